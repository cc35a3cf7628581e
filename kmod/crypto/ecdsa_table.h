/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The multiples of one point of a curve.
 *
 * A table is an array of affine points. With w the curve's window, row i holds
 * d * 2^(w * i) * base for 0 < d < 2^w.
 */
#ifndef UNISEC_CRYPTO_ECDSA_TABLE_H
#define UNISEC_CRYPTO_ECDSA_TABLE_H

#include "crypto/curve.h"
#include "crypto/point.h"

/* The size of one table in bytes. */
size_t unisec_ecdsa_table_size(const struct unisec_curve *curve);

/*
 * May sleep. @base is an affine point of the curve, and @p the curve's prime.
 * Return: a table for kvfree(), or NULL if memory is short.
 */
u64 *unisec_ecdsa_table_new(const struct unisec_curve *curve,
			    const struct unisec_mod *p, const u64 *base);

/* acc = acc + scalar * base, for a plain @scalar of the curve's size. */
void unisec_ecdsa_table_add(const u64 *table, const struct unisec_curve *curve,
			    const struct unisec_mod *p,
			    struct unisec_point *acc, const u64 *scalar);

#endif
