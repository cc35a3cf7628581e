/* SPDX-License-Identifier: GPL-2.0 */
/* The powers of one base modulo DSA's p, for exponents of 160 bits. */
#ifndef UNISEC_CRYPTO_DSA_TABLE_H
#define UNISEC_CRYPTO_DSA_TABLE_H

#include "crypto/mod.h"

#define UNISEC_DSA_P_BYTES 128
#define UNISEC_DSA_Q_BYTES 20
#define UNISEC_DSA_P_LIMBS UNISEC_LIMBS(UNISEC_DSA_P_BYTES)
#define UNISEC_DSA_Q_LIMBS UNISEC_LIMBS(UNISEC_DSA_Q_BYTES)

/**
 * struct unisec_dsa_table - one row for each byte of an exponent
 * @power: [i][d] is base^(d * 256^i) in Montgomery form
 */
struct unisec_dsa_table {
	u64 power[UNISEC_DSA_Q_BYTES][256][UNISEC_DSA_P_LIMBS];
};

/*
 * May sleep. @base is in Montgomery form.
 * Return: a table for kvfree(), or NULL if memory is short.
 */
struct unisec_dsa_table *unisec_dsa_table_new(const struct unisec_mod *p,
					      const u64 *base);

/* acc = acc * base^exponent mod p. @acc keeps its form, plain or Montgomery. */
void unisec_dsa_table_mul(const struct unisec_dsa_table *table,
			  const struct unisec_mod *p, u64 *acc,
			  const u64 *exponent);

#endif
