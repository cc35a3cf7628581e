/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The first and last steps of a verification, which DSA and ECDSA share (FIPS
 * 186-4, 4.7 and 6.4). Both work modulo the order of the group, DSA's q or the
 * curve's n.
 */
#ifndef UNISEC_CRYPTO_DSS_H
#define UNISEC_CRYPTO_DSS_H

#include "crypto/mod.h"
#include "crypto/suite.h"

#define UNISEC_DSS_LIMBS UNISEC_LIMBS(UNISEC_SIGNATURE_MAX / 2)

/**
 * struct unisec_dss - a verification under way; plain numbers below the order
 * @r: the first half of the signature
 * @u1: digest / s, the exponent of the generator
 * @u2: r / s, the exponent of the public key
 */
struct unisec_dss {
	u64 r[UNISEC_DSS_LIMBS];
	u64 u1[UNISEC_DSS_LIMBS];
	u64 u2[UNISEC_DSS_LIMBS];
};

/* Return: false unless r and s lie in (0, order) and s has an inverse. */
bool unisec_dss_begin(struct unisec_dss *dss, const struct unisec_suite *suite,
		      const struct unisec_mod *order, const u8 *digest,
		      const u8 *signature);

/* Return: whether @v, a plain number of @n limbs, is r modulo the order. */
bool unisec_dss_matches(const struct unisec_dss *dss,
			const struct unisec_mod *order, const u64 *v,
			unsigned int n);

#endif
