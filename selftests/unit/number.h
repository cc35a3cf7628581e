/* SPDX-License-Identifier: GPL-2.0 */
/*
 * OpenSSL's integers as values, and a seeded source of them. Numbers last until
 * the end of the test, which must run as a number_test().
 */
#ifndef UNISEC_UNIT_NUMBER_H
#define UNISEC_UNIT_NUMBER_H

#include "base.h"

#include <setjmp.h>
#include <stdarg.h>
#include <cmocka.h>
#include <openssl/bn.h>

static BN_CTX *numbers, *scratch;
static u64 seed;

/* UNISEC_SEED picks other inputs. */
static inline int numbers_open(void **state)
{
	const char *text = getenv("UNISEC_SEED");

	seed = text ? strtoull(text, NULL, 0) : 1;
	numbers = BN_CTX_new();
	scratch = BN_CTX_new();
	if (!numbers || !scratch)
		return -1;
	BN_CTX_start(numbers);
	return 0;
}

static inline int numbers_close(void **state)
{
	BN_CTX_free(numbers);
	BN_CTX_free(scratch);
	return 0;
}

#define number_test(function, label, state)                             \
	{                                                               \
#function label, function, numbers_open, numbers_close, \
			(void *)(state)                                 \
	}

static inline BIGNUM *num(u64 value)
{
	BIGNUM *r = BN_CTX_get(numbers);

	assert_true(r && BN_set_word(r, value));
	return r;
}

static inline BIGNUM *two_to(unsigned int bit)
{
	BIGNUM *r = num(0);

	assert_true(BN_set_bit(r, bit));
	return r;
}

static inline BIGNUM *add(const BIGNUM *a, const BIGNUM *b)
{
	BIGNUM *r = num(0);

	assert_true(BN_add(r, a, b));
	return r;
}

static inline BIGNUM *sub(const BIGNUM *a, const BIGNUM *b)
{
	BIGNUM *r = num(0);

	assert_true(BN_sub(r, a, b));
	return r;
}

static inline BIGNUM *mul(const BIGNUM *a, const BIGNUM *b)
{
	BIGNUM *r = num(0);

	assert_true(BN_mul(r, a, b, scratch));
	return r;
}

static inline BIGNUM *quotient(const BIGNUM *a, const BIGNUM *b)
{
	BIGNUM *r = num(0);

	assert_true(BN_div(r, NULL, a, b, scratch));
	return r;
}

static inline BIGNUM *rem(const BIGNUM *a, const BIGNUM *m)
{
	BIGNUM *r = num(0);

	assert_true(BN_nnmod(r, a, m, scratch));
	return r;
}

/* a / b mod m */
static inline BIGNUM *divide(const BIGNUM *a, const BIGNUM *b, const BIGNUM *m)
{
	BIGNUM *inverse = BN_mod_inverse(num(0), b, m, scratch);

	assert_non_null(inverse);
	return rem(mul(a, inverse), m);
}

static inline BIGNUM *power(const BIGNUM *a, const BIGNUM *e, const BIGNUM *m)
{
	BIGNUM *r = num(0);

	assert_true(BN_mod_exp(r, a, e, m, scratch));
	return r;
}

static inline BIGNUM *all_ones(unsigned int bits)
{
	return sub(two_to(bits), num(1));
}

/* Write @len big-endian bytes. Return: the end of them. */
static inline u8 *put_number(u8 *bytes, size_t len, const BIGNUM *a)
{
	assert_int_equal(BN_bn2binpad(a, bytes, len), len);
	return bytes + len;
}

/* SplitMix64 */
static inline u64 random_word(void)
{
	u64 z;

	seed += 0x9e3779b97f4a7c15;
	z = (seed ^ seed >> 30) * 0xbf58476d1ce4e5b9;
	z = (z ^ z >> 27) * 0x94d049bb133111eb;
	return z ^ z >> 31;
}

/* The words that start and stop carries, with some ordinary ones. */
static inline u64 awkward_word(void)
{
	const u64 words[] = { 0, 0, 1, BIT(63), -1, -1, -2, random_word() };

	return words[random_word() % ARRAY_SIZE(words)];
}

/* A number below 2^bits, made of what @word returns. */
static inline BIGNUM *from_words(u64 (*word)(void), unsigned int bits)
{
	BIGNUM *r = num(0);
	unsigned int i;

	for (i = 0; i < bits; i += 64)
		assert_true(BN_lshift(r, r, 64) && BN_add_word(r, word()));
	return rem(r, two_to(bits));
}

/* A number in (0, limit). */
static inline BIGNUM *random_below(const BIGNUM *limit)
{
	BIGNUM *wide = from_words(random_word, BN_num_bits(limit) + 64);

	return add(rem(wide, sub(limit, num(1))), num(1));
}

#endif
