// SPDX-License-Identifier: GPL-2.0
#include "crypto/ecdsa.h"
#include "crypto/dss.h"

/* A number below p, to Montgomery form. */
static bool load_element(const struct unisec_ecdsa *key, u64 *r,
			 const u8 *bytes)
{
	if (!unisec_mod_load(&key->p, r, bytes, key->curve->bytes))
		return false;
	unisec_mod_enter(&key->p, r, r);
	return true;
}

/* A point of the curve has order n, so there is no subgroup to test for. */
static bool load_point(const struct unisec_ecdsa *key, u64 *affine,
		       const u8 *bytes)
{
	const struct unisec_curve *curve = key->curve;
	u64 b[UNISEC_POINT_LIMBS];

	return load_element(key, b, curve->b) &&
	       load_element(key, affine, bytes) &&
	       load_element(key, affine + key->p.limbs, bytes + curve->bytes) &&
	       unisec_point_on_curve(&key->p, b, affine);
}

int unisec_ecdsa_init(struct unisec_ecdsa *key,
		      const struct unisec_suite *suite, const u8 *material,
		      bool tables)
{
	const struct unisec_curve *curve = unisec_curve_find(suite->stype);

	key->curve = curve;
	if (!unisec_mod_init(&key->p, curve->p, curve->bytes) ||
	    !unisec_mod_init(&key->n, curve->n, curve->bytes) ||
	    !load_point(key, key->g, curve->g) ||
	    !load_point(key, key->q, material))
		return -EINVAL;
	if (!tables)
		return 0;

	key->g_table = unisec_ecdsa_table_new(curve, &key->p, key->g);
	key->q_table = unisec_ecdsa_table_new(curve, &key->p, key->q);
	return key->g_table && key->q_table ? 0 : -ENOMEM;
}

void unisec_ecdsa_destroy(struct unisec_ecdsa *key)
{
	kvfree(key->g_table);
	kvfree(key->q_table);
}

size_t unisec_ecdsa_table_bytes(const struct unisec_suite *suite)
{
	return 2 * unisec_ecdsa_table_size(unisec_curve_find(suite->stype));
}

/* sum = u1 * G + u2 * Q, from infinity. The terms share their doublings. */
static void sum_by_bits(const struct unisec_ecdsa *key,
			struct unisec_point *sum, const u64 *u1, const u64 *u2)
{
	const struct unisec_mod *p = &key->p;
	unsigned int bit = key->curve->bits;

	while (bit--) {
		unisec_point_double(p, sum);
		if (unisec_bn_bits(u1, key->n.limbs, bit, 1))
			unisec_point_add(p, sum, key->g);
		if (unisec_bn_bits(u2, key->n.limbs, bit, 1))
			unisec_point_add(p, sum, key->q);
	}
}

static void sum_by_tables(const struct unisec_ecdsa *key,
			  struct unisec_point *sum, const u64 *u1,
			  const u64 *u2)
{
	unisec_ecdsa_table_add(key->g_table, key->curve, &key->p, sum, u1);
	unisec_ecdsa_table_add(key->q_table, key->curve, &key->p, sum, u2);
}

bool unisec_ecdsa_verify(const struct unisec_ecdsa *key,
			 const struct unisec_suite *suite, const u8 *digest,
			 const u8 *signature)
{
	u64 affine[2 * UNISEC_POINT_LIMBS];
	struct unisec_point sum = {};
	struct unisec_dss dss;

	if (!unisec_dss_begin(&dss, suite, &key->n, digest, signature))
		return false;

	if (key->q_table)
		sum_by_tables(key, &sum, dss.u1, dss.u2);
	else
		sum_by_bits(key, &sum, dss.u1, dss.u2);
	if (!unisec_point_to_affine(&key->p, affine, &sum, 1))
		return false;

	unisec_mod_leave(&key->p, affine, affine);
	return unisec_dss_matches(&dss, &key->n, affine, key->p.limbs);
}
