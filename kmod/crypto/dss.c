// SPDX-License-Identifier: GPL-2.0
#include "crypto/dss.h"

static bool load_scalar(const struct unisec_mod *order, u64 *r, const u8 *bytes,
			size_t len)
{
	return unisec_mod_load(order, r, bytes, len) &&
	       !unisec_bn_is(r, 0, order->limbs);
}

bool unisec_dss_begin(struct unisec_dss *dss, const struct unisec_suite *suite,
		      const struct unisec_mod *order, const u8 *digest,
		      const u8 *signature)
{
	u64 s[UNISEC_DSS_LIMBS], w[UNISEC_DSS_LIMBS], z[UNISEC_DSS_LIMBS];
	size_t half = suite->signature_len / 2;

	if (!load_scalar(order, dss->r, signature, half) ||
	    !load_scalar(order, s, signature + half, half) ||
	    !unisec_mod_invert(order, w, s))
		return false;

	/*
	 * No suite's digest has more bits than its order, so none is cut. z may
	 * still exceed the order, and the product reduces it.
	 */
	unisec_bn_load(z, order->limbs, digest, suite->digest_len);
	unisec_mod_mul(order, dss->u1, z, w);
	unisec_mod_mul(order, dss->u2, dss->r, w);
	return true;
}

bool unisec_dss_matches(const struct unisec_dss *dss,
			const struct unisec_mod *order, const u64 *v,
			unsigned int n)
{
	u64 reduced[UNISEC_DSS_LIMBS];

	unisec_mod_reduce(order, reduced, v, n);
	return !unisec_bn_cmp(reduced, dss->r, order->limbs);
}
