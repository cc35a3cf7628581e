// SPDX-License-Identifier: GPL-2.0
#include "crypto/bignum.h"

void unisec_bn_load(u64 *r, unsigned int n, const u8 *bytes, size_t len)
{
	size_t i;

	memset(r, 0, n * sizeof(*r));
	for (i = 0; i < len; i++)
		r[i / 8] |= (u64)bytes[len - 1 - i] << (8 * (i % 8));
}

unsigned int unisec_bn_bits(const u64 *a, unsigned int n, unsigned int pos,
			    unsigned int width)
{
	unsigned int limb = pos / UNISEC_LIMB_BITS;
	unsigned int shift = pos % UNISEC_LIMB_BITS;
	u64 bits = a[limb] >> shift;

	if (shift + width > UNISEC_LIMB_BITS && limb + 1 < n)
		bits |= a[limb + 1] << (UNISEC_LIMB_BITS - shift);
	return bits & (BIT(width) - 1);
}

bool unisec_bn_is(const u64 *a, u64 word, unsigned int n)
{
	while (--n) {
		if (a[n])
			return false;
	}
	return a[0] == word;
}
