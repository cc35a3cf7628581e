// SPDX-License-Identifier: GPL-2.0
#include "crypto/pubkey.h"
#include "crypto/dsa.h"
#include "crypto/ecdsa.h"

struct unisec_pubkey {
	const struct unisec_suite *suite;
	union {
		struct unisec_dsa dsa;
		struct unisec_ecdsa ecdsa;
	};
};

static bool is_dsa(const struct unisec_suite *suite)
{
	return suite->stype == UNISEC_STYPE_DSA1024;
}

int unisec_pubkey_new(struct unisec_pubkey **key,
		      const struct unisec_suite *suite, const u8 *material,
		      bool tables)
{
	struct unisec_pubkey *new = kzalloc(sizeof(*new), GFP_KERNEL);
	int err;

	if (!new)
		return -ENOMEM;

	new->suite = suite;
	if (is_dsa(suite))
		err = unisec_dsa_init(&new->dsa, material, tables);
	else
		err = unisec_ecdsa_init(&new->ecdsa, suite, material, tables);
	if (err) {
		unisec_pubkey_free(new);
		return err;
	}
	*key = new;
	return 0;
}

void unisec_pubkey_free(struct unisec_pubkey *key)
{
	if (!key)
		return;

	if (is_dsa(key->suite))
		unisec_dsa_destroy(&key->dsa);
	else
		unisec_ecdsa_destroy(&key->ecdsa);
	kfree(key);
}

size_t unisec_pubkey_table_bytes(const struct unisec_suite *suite)
{
	if (is_dsa(suite))
		return unisec_dsa_table_bytes();
	return unisec_ecdsa_table_bytes(suite);
}

bool unisec_pubkey_verify(const struct unisec_pubkey *key, const u8 *digest,
			  const u8 *signature)
{
	const struct unisec_suite *suite = key->suite;

	if (is_dsa(suite))
		return unisec_dsa_verify(&key->dsa, suite, digest, signature);
	return unisec_ecdsa_verify(&key->ecdsa, suite, digest, signature);
}
