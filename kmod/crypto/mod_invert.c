// SPDX-License-Identifier: GPL-2.0
/*
 * The modular inverse by Kaliski's method: a binary GCD that yields 2^k / a
 * with no reduction in its loop, then a division by 2^k.
 */
#include "crypto/mod.h"

/* Both shifts take 0 < @bits < 64. */
static __always_inline void shift_down(u64 *a, unsigned int bits,
				       unsigned int n)
{
	unsigned int i;

#pragma GCC unroll 4
	for (i = 0; i + 1 < n; i++)
		a[i] = a[i] >> bits | a[i + 1] << (UNISEC_LIMB_BITS - bits);
	a[n - 1] >>= bits;
}

static __always_inline void shift_up(u64 *a, unsigned int bits, unsigned int n)
{
	unsigned int i;

#pragma GCC unroll 4
	for (i = n - 1; i > 0; i--)
		a[i] = a[i] << bits | a[i - 1] >> (UNISEC_LIMB_BITS - bits);
	a[0] <<= bits;
}

/* Make a nonzero @a odd and scale @b up to match. Return: the bits shifted. */
static __always_inline unsigned int move_twos(u64 *a, u64 *b, unsigned int n)
{
	unsigned int total = 0;

	while (!(a[0] & 1)) {
		unsigned int bits = __builtin_ctzll(a[0] | BIT(63));

		shift_down(a, bits, n);
		shift_up(b, bits, n);
		total += bits;
	}
	return total;
}

/*
 * r = 2^k / a, for a nonzero @a. Return: k, or -1 if a and m share a factor.
 *
 * At the top of the loop u and v are odd, and
 *
 *	gcd(u, v) = gcd(m, a)		a * x = -u * 2^k (mod m)
 *	u * y + v * x = m		a * y =  v * 2^k (mod m)
 *
 * The sum keeps x and y from passing m.
 */
static __always_inline int almost_invert(const u64 *m, u64 *r, const u64 *a,
					 unsigned int n)
{
	u64 x[UNISEC_LIMBS_MAX] = {}, y[UNISEC_LIMBS_MAX] = { 1 };
	u64 u[UNISEC_LIMBS_MAX], v[UNISEC_LIMBS_MAX];
	int k, order;

	unisec_bn_copy(u, m, n);
	unisec_bn_copy(v, a, n);
	k = move_twos(v, x, n);
	while ((order = unisec_bn_cmp(u, v, n))) {
		if (order > 0) {
			unisec_bn_sub(u, u, v, n);
			unisec_bn_add(x, x, y, n);
			k += move_twos(u, y, n);
		} else {
			unisec_bn_sub(v, v, u, n);
			unisec_bn_add(y, y, x, n);
			k += move_twos(v, x, n);
		}
	}
	unisec_bn_copy(r, y, n);
	return unisec_bn_is(v, 1, n) ? k : -1;
}

/* a = a / 2^k. A product with R / 2^step divides by 2^step. */
static void divide_by_twos(const struct unisec_mod *mod, u64 *a, unsigned int k)
{
	unsigned int r_bits = mod->limbs * UNISEC_LIMB_BITS;

	while (k) {
		unsigned int step = min(k, r_bits), bit = r_bits - step;
		u64 factor[UNISEC_LIMBS_MAX] = {};

		factor[bit / UNISEC_LIMB_BITS] = BIT(bit % UNISEC_LIMB_BITS);
		unisec_mod_mul(mod, a, a, factor);
		k -= step;
	}
}

bool unisec_mod_invert(const struct unisec_mod *mod, u64 *r, const u64 *a)
{
	int k;

	if (unisec_bn_is(a, 0, mod->limbs))
		return false;

	/* Beside DSA's few products the inverse counts, so unroll for its q. */
	if (mod->limbs == 3)
		k = almost_invert(mod->m, r, a, 3);
	else
		k = almost_invert(mod->m, r, a, mod->limbs);
	if (k < 0)
		return false;

	divide_by_twos(mod, r, k);
	unisec_mod_enter(mod, r, r);
	return true;
}
