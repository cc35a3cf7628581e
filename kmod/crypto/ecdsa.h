/* SPDX-License-Identifier: GPL-2.0 */
/* ECDSA on P-256, P-384 and P-521. The contracts are in pubkey.h. */
#ifndef UNISEC_CRYPTO_ECDSA_H
#define UNISEC_CRYPTO_ECDSA_H

#include "crypto/ecdsa_table.h"
#include "crypto/suite.h"

/**
 * struct unisec_ecdsa - a public key
 * @curve: the curve
 * @p: its prime
 * @n: its order
 * @g: its generator, an affine point
 * @q: the public key, an affine point
 * @g_table: the multiples of @g, or NULL
 * @q_table: the multiples of @q, or NULL
 */
struct unisec_ecdsa {
	const struct unisec_curve *curve;
	struct unisec_mod p;
	struct unisec_mod n;
	u64 g[2 * UNISEC_POINT_LIMBS];
	u64 q[2 * UNISEC_POINT_LIMBS];
	u64 *g_table;
	u64 *q_table;
};

/* @key starts zeroed, and needs unisec_ecdsa_destroy() even after a failure. */
int unisec_ecdsa_init(struct unisec_ecdsa *key,
		      const struct unisec_suite *suite, const u8 *material,
		      bool tables);
void unisec_ecdsa_destroy(struct unisec_ecdsa *key);
size_t unisec_ecdsa_table_bytes(const struct unisec_suite *suite);
bool unisec_ecdsa_verify(const struct unisec_ecdsa *key,
			 const struct unisec_suite *suite, const u8 *digest,
			 const u8 *signature);

#endif
