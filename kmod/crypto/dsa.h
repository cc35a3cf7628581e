/* SPDX-License-Identifier: GPL-2.0 */
/* DSA with a 1024-bit p and a 160-bit q. The contracts are in pubkey.h. */
#ifndef UNISEC_CRYPTO_DSA_H
#define UNISEC_CRYPTO_DSA_H

#include "crypto/dsa_table.h"
#include "crypto/suite.h"

/**
 * struct unisec_dsa - a public key
 * @p: the modulus
 * @q: the order of the group
 * @g: the generator, in Montgomery form
 * @y: the public value, in Montgomery form
 * @g_table: the powers of @g, or NULL
 * @y_table: the powers of @y, or NULL
 */
struct unisec_dsa {
	struct unisec_mod p;
	struct unisec_mod q;
	u64 g[UNISEC_DSA_P_LIMBS];
	u64 y[UNISEC_DSA_P_LIMBS];
	struct unisec_dsa_table *g_table;
	struct unisec_dsa_table *y_table;
};

/* @key starts zeroed, and needs unisec_dsa_destroy() even after a failure. */
int unisec_dsa_init(struct unisec_dsa *key, const u8 *material, bool tables);
void unisec_dsa_destroy(struct unisec_dsa *key);
size_t unisec_dsa_table_bytes(void);
bool unisec_dsa_verify(const struct unisec_dsa *key,
		       const struct unisec_suite *suite, const u8 *digest,
		       const u8 *signature);

#endif
