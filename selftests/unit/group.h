/* SPDX-License-Identifier: GPL-2.0 */
/* The groups of DSA and ECDSA by OpenSSL's arithmetic, to make keys from. */
#ifndef UNISEC_UNIT_GROUP_H
#define UNISEC_UNIT_GROUP_H

#include "oracle.h"

#include <openssl/core_names.h>
#include <openssl/objects.h>

/**
 * struct group - DSA parameters or a curve
 * @suite: the method
 * @p: the modulus
 * @order: q or n
 * @g: DSA's generator
 * @curve: NULL for DSA
 */
struct group {
	const struct unisec_suite *suite;
	const BIGNUM *p;
	const BIGNUM *order;
	const BIGNUM *g;
	EC_GROUP *curve;
};

/* The first probable prime from about @start up that is 1 modulo 2 * @factor. */
static inline BIGNUM *prime_from(const BIGNUM *start, const BIGNUM *factor)
{
	BIGNUM *step = add(factor, factor);
	BIGNUM *p = add(sub(start, rem(start, step)), num(1));

	do {
		assert_true(BN_add(p, p, step));
	} while (!BN_is_one(power(num(2), sub(p, num(1)), p)));
	return p;
}

/* A number of exactly @bits bits that stays so when nearly doubled. */
static inline BIGNUM *low_in(unsigned int bits)
{
	return add(two_to(bits - 1), from_words(random_word, bits - 8));
}

/* DSA parameters of any size, with p from @start up. */
static inline struct group dsa_group(const BIGNUM *start, const BIGNUM *q)
{
	const BIGNUM *p = prime_from(start, q);

	return (struct group){
		.suite = unisec_suite_find(UNISEC_STYPE_DSA1024),
		.p = p,
		.order = q,
		.g = power(random_below(p), quotient(p, q), p),
	};
}

/* For DSA, new parameters each time. Free a curve with EC_GROUP_free(). */
static inline struct group group_of(const struct unisec_suite *suite)
{
	struct group group = { .suite = suite };
	char name[8];

	if (suite->stype == UNISEC_STYPE_DSA1024)
		return dsa_group(add(two_to(1023), random_below(two_to(1023))),
				 prime_from(low_in(160), num(1)));

	snprintf(name, sizeof(name), "P-%s", suite->name + 1);
	group.curve = EC_GROUP_new_by_curve_name(EC_curve_nist2nid(name));
	assert_non_null(group.curve);
	group.p = EC_GROUP_get0_field(group.curve);
	group.order = EC_GROUP_get0_order(group.curve);
	return group;
}

static inline void dsa_material(u8 *material, const struct group *group,
				const BIGNUM *y)
{
	material = put_number(material, 128, group->p);
	material = put_number(material, 20, group->order);
	material = put_number(material, 128, group->g);
	put_number(material, 128, y);
}

static inline void open_dsa(struct oracle *oracle, const struct group *group,
			    const BIGNUM *y)
{
	OSSL_PARAM_BLD *builder = OSSL_PARAM_BLD_new();
	u8 material[UNISEC_PUBKEY_MAX];

	oracle->suite = *group->suite;
	oracle->order = group->order;
	dsa_material(material, group, y);
	OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_FFC_P, group->p);
	OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_FFC_Q, group->order);
	OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_FFC_G, group->g);
	OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_PUB_KEY, y);
	oracle_open(oracle, material, "DSA", builder);
}

static inline void open_ecdsa(struct oracle *oracle, const struct group *group,
			      const EC_POINT *point)
{
	const char *name = OBJ_nid2sn(EC_GROUP_get_curve_name(group->curve));
	OSSL_PARAM_BLD *builder = OSSL_PARAM_BLD_new();
	u8 octets[UNISEC_PUBKEY_MAX];
	size_t len;

	oracle->suite = *group->suite;
	oracle->order = group->order;
	len = EC_POINT_point2oct(group->curve, point,
				 POINT_CONVERSION_UNCOMPRESSED, octets,
				 sizeof(octets), scratch);
	assert_int_equal(len, 1 + group->suite->pubkey_len);
	OSSL_PARAM_BLD_push_utf8_string(builder, OSSL_PKEY_PARAM_GROUP_NAME,
					name, 0);
	OSSL_PARAM_BLD_push_octet_string(builder, OSSL_PKEY_PARAM_PUB_KEY,
					 octets, len);
	oracle_open(oracle, octets + 1, "EC", builder);
}

static inline EC_POINT *times_g(const struct group *group, const BIGNUM *k)
{
	EC_POINT *point = EC_POINT_new(group->curve);

	assert_true(EC_POINT_mul(group->curve, point, k, NULL, NULL, scratch));
	return point;
}

/* Load the public half of the private key @x. */
static inline void open_key(struct oracle *oracle, const struct group *group,
			    const BIGNUM *x)
{
	EC_POINT *point;

	if (!group->curve) {
		open_dsa(oracle, group, power(group->g, x, group->p));
		return;
	}
	point = times_g(group, x);
	open_ecdsa(oracle, group, point);
	EC_POINT_free(point);
}

/* The r of a signature with the nonce @k; 0 for the point at infinity. */
static inline BIGNUM *r_of(const struct group *group, const BIGNUM *k)
{
	BIGNUM *x = num(0);
	EC_POINT *point;

	if (!group->curve)
		return rem(power(group->g, k, group->p), group->order);
	point = times_g(group, k);
	EC_POINT_get_affine_coordinates(group->curve, point, x, NULL, scratch);
	EC_POINT_free(point);
	return rem(x, group->order);
}

#endif
