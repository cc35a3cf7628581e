// SPDX-License-Identifier: GPL-2.0
#include "crypto/dsa.h"
#include "crypto/dss.h"

#define P_LIMBS UNISEC_DSA_P_LIMBS
#define Q_LIMBS UNISEC_DSA_Q_LIMBS

/*
 * v = g^u1 * y^u2 mod p, plain, for exponents of 160 bits. The two powers
 * share their squarings.
 */
static void power_by_bits(const struct unisec_dsa *key, u64 *v, const u64 *u1,
			  const u64 *u2)
{
	const struct unisec_mod *p = &key->p;
	unsigned int bit = 8 * UNISEC_DSA_Q_BYTES;
	u64 both[P_LIMBS];

	unisec_mod_mul(p, both, key->g, key->y);
	unisec_bn_copy(v, p->one, P_LIMBS);
	while (bit--) {
		bool by_g = unisec_bn_bits(u1, Q_LIMBS, bit, 1);
		bool by_y = unisec_bn_bits(u2, Q_LIMBS, bit, 1);

		unisec_mod_mul(p, v, v, v);
		if (by_g && by_y)
			unisec_mod_mul(p, v, v, both);
		else if (by_g || by_y)
			unisec_mod_mul(p, v, v, by_g ? key->g : key->y);
	}
	unisec_mod_leave(p, v, v);
}

/* The same from the tables. A plain 1 to start with makes the result plain. */
static void power_by_tables(const struct unisec_dsa *key, u64 *v, const u64 *u1,
			    const u64 *u2)
{
	memset(v, 0, P_LIMBS * sizeof(*v));
	v[0] = 1;
	unisec_dsa_table_mul(key->g_table, &key->p, v, u1);
	unisec_dsa_table_mul(key->y_table, &key->p, v, u2);
}

/* An odd number that fills its @len bytes to the top bit. */
static bool load_modulus(struct unisec_mod *mod, const u8 *bytes, size_t len)
{
	return (bytes[0] & 0x80) && unisec_mod_init(mod, bytes, len);
}

/* A number in (1, p), to Montgomery form. The order test refuses 0. */
static bool load_element(const struct unisec_mod *p, u64 *r, const u8 *bytes)
{
	if (!unisec_mod_load(p, r, bytes, UNISEC_DSA_P_BYTES) ||
	    unisec_bn_is(r, 1, P_LIMBS))
		return false;
	unisec_mod_enter(p, r, r);
	return true;
}

static bool q_divides_p_minus_1(const struct unisec_dsa *key)
{
	u64 remainder[Q_LIMBS];

	unisec_mod_reduce(&key->q, remainder, key->p.m, P_LIMBS);
	return unisec_bn_is(remainder, 1, Q_LIMBS);
}

static bool power_is_one(const struct unisec_dsa *key, const u64 *u1,
			 const u64 *u2)
{
	u64 v[P_LIMBS];

	power_by_bits(key, v, u1, u2);
	return unisec_bn_is(v, 1, P_LIMBS);
}

static bool load_key(struct unisec_dsa *key, const u8 *material)
{
	static const u64 zero[Q_LIMBS];
	const u8 *p = material;
	const u8 *q = p + UNISEC_DSA_P_BYTES;
	const u8 *g = q + UNISEC_DSA_Q_BYTES;
	const u8 *y = g + UNISEC_DSA_P_BYTES;

	return load_modulus(&key->p, p, UNISEC_DSA_P_BYTES) &&
	       load_modulus(&key->q, q, UNISEC_DSA_Q_BYTES) &&
	       q_divides_p_minus_1(key) && load_element(&key->p, key->g, g) &&
	       load_element(&key->p, key->y, y) &&
	       power_is_one(key, key->q.m, zero) &&
	       power_is_one(key, zero, key->q.m);
}

int unisec_dsa_init(struct unisec_dsa *key, const u8 *material, bool tables)
{
	if (!load_key(key, material))
		return -EINVAL;
	if (!tables)
		return 0;

	key->g_table = unisec_dsa_table_new(&key->p, key->g);
	key->y_table = unisec_dsa_table_new(&key->p, key->y);
	return key->g_table && key->y_table ? 0 : -ENOMEM;
}

void unisec_dsa_destroy(struct unisec_dsa *key)
{
	kvfree(key->g_table);
	kvfree(key->y_table);
}

size_t unisec_dsa_table_bytes(void)
{
	return 2 * sizeof(struct unisec_dsa_table);
}

bool unisec_dsa_verify(const struct unisec_dsa *key,
		       const struct unisec_suite *suite, const u8 *digest,
		       const u8 *signature)
{
	struct unisec_dss dss;
	u64 v[P_LIMBS];

	if (!unisec_dss_begin(&dss, suite, &key->q, digest, signature))
		return false;

	if (key->y_table)
		power_by_tables(key, v, dss.u1, dss.u2);
	else
		power_by_bits(key, v, dss.u1, dss.u2);
	return unisec_dss_matches(&dss, &key->q, v, P_LIMBS);
}
