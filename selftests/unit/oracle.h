/* SPDX-License-Identifier: GPL-2.0 */
/* One key in three verifiers: ours with tables, ours without, and OpenSSL. */
#ifndef UNISEC_UNIT_ORACLE_H
#define UNISEC_UNIT_ORACLE_H

#include "crypto/pubkey.h"
#include "number.h"

#include <openssl/ec.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>

/* Run a test for each curve or each suite, with the suite as its state. */
#define curve_tests(function)                                      \
	number_test(function, " p256", &unisec_suites[1]),         \
		number_test(function, " p384", &unisec_suites[2]), \
		number_test(function, " p521", &unisec_suites[3])
#define suite_tests(function)                                 \
	number_test(function, " dsa1024", &unisec_suites[0]), \
		curve_tests(function)

/**
 * struct oracle - a key under test
 * @suite: the method; a copy, which a test may alter
 * @order: the order of the group
 * @ours: without tables, and with them
 * @theirs: OpenSSL's verifier
 */
struct oracle {
	struct unisec_suite suite;
	const BIGNUM *order;
	struct unisec_pubkey *ours[2];
	EVP_PKEY_CTX *theirs;
};

/* @builder describes @material to OpenSSL, and is freed. */
static inline void oracle_open(struct oracle *oracle, const u8 *material,
			       const char *type, OSSL_PARAM_BLD *builder)
{
	EVP_PKEY_CTX *ctx = EVP_PKEY_CTX_new_from_name(NULL, type, NULL);
	OSSL_PARAM *params = OSSL_PARAM_BLD_to_param(builder);
	EVP_PKEY *key = NULL;
	int tables;

	for (tables = 0; tables < 2; tables++)
		assert_false(unisec_pubkey_new(&oracle->ours[tables],
					       &oracle->suite, material,
					       tables));

	assert_int_equal(EVP_PKEY_fromdata_init(ctx), 1);
	EVP_PKEY_fromdata(ctx, &key, EVP_PKEY_PUBLIC_KEY, params);
	assert_non_null(key);
	oracle->theirs = EVP_PKEY_CTX_new(key, NULL);
	assert_int_equal(EVP_PKEY_verify_init(oracle->theirs), 1);

	EVP_PKEY_free(key);
	EVP_PKEY_CTX_free(ctx);
	OSSL_PARAM_free(params);
	OSSL_PARAM_BLD_free(builder);
}

static inline void oracle_close(struct oracle *oracle)
{
	unisec_pubkey_free(oracle->ours[0]);
	unisec_pubkey_free(oracle->ours[1]);
	EVP_PKEY_CTX_free(oracle->theirs);
}

/* DSA's DER is the same as ECDSA's. OpenSSL takes z from the leftmost bits. */
static inline bool openssl_accepts(const struct oracle *oracle, const BIGNUM *z,
				   const BIGNUM *r, const BIGNUM *s)
{
	unsigned int width = BN_num_bytes(oracle->order);
	unsigned int spare = 8 * width - BN_num_bits(oracle->order);
	u8 digest[UNISEC_SIGNATURE_MAX / 2], *der = NULL;
	ECDSA_SIG *signature = ECDSA_SIG_new();
	int len, result;

	put_number(digest, width, mul(z, two_to(spare)));
	assert_true(ECDSA_SIG_set0(signature, BN_dup(r), BN_dup(s)));
	len = i2d_ECDSA_SIG(signature, &der);
	result = EVP_PKEY_verify(oracle->theirs, der, len, digest, width);
	OPENSSL_free(der);
	ECDSA_SIG_free(signature);
	return result == 1;
}

/* The verdict on a signature of the digest @z. All three must agree on it. */
static inline bool accepts(const struct oracle *oracle, const BIGNUM *z,
			   const BIGNUM *r, const BIGNUM *s)
{
	u8 digest[UNISEC_SIGNATURE_MAX / 2], signature[UNISEC_SIGNATURE_MAX];
	bool verdict = openssl_accepts(oracle, z, r, s);
	size_t half = oracle->suite.signature_len / 2;
	int tables;

	put_number(digest, oracle->suite.digest_len, z);
	put_number(put_number(signature, half, r), half, s);
	for (tables = 0; tables < 2; tables++)
		assert_int_equal(unisec_pubkey_verify(oracle->ours[tables],
						      digest, signature),
				 verdict);
	return verdict;
}

/* Whether we take a key. Tables make no difference to that. */
static inline bool key_loads(const struct unisec_suite *suite,
			     const u8 *material)
{
	struct unisec_pubkey *bare = NULL, *full = NULL;
	int err = unisec_pubkey_new(&bare, suite, material, false);

	assert_true(!err || err == -EINVAL);
	assert_int_equal(unisec_pubkey_new(&full, suite, material, true), err);
	unisec_pubkey_free(bare);
	unisec_pubkey_free(full);
	return !err;
}

#endif
