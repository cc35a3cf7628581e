// SPDX-License-Identifier: GPL-2.0
/* crypto/digest.h on the kernel crypto API. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include "crypto/digest.h"

static struct crypto_shash *transforms[UNISEC_SUITE_COUNT] __read_mostly;

static struct shash_desc *desc_of(struct unisec_hash *hash)
{
	return (struct shash_desc *)hash->desc;
}

void unisec_hash_begin(struct unisec_hash *hash,
		       const struct unisec_suite *suite)
{
	desc_of(hash)->tfm = transforms[suite - unisec_suites];
	hash->err = crypto_shash_init(desc_of(hash));
}

void unisec_hash_add(struct unisec_hash *hash, const u8 *data, size_t len)
{
	if (!hash->err)
		hash->err = crypto_shash_update(desc_of(hash), data, len);
}

int unisec_hash_end(struct unisec_hash *hash, u8 *digest)
{
	return hash->err ?: crypto_shash_final(desc_of(hash), digest);
}

/*
 * The crypto API loads the hashes' modules. Naming them in a softdep would make
 * "modprobe -r unisec" fail whenever something else uses one.
 */
int __init unisec_hash_init(void)
{
	unsigned int i;

	for (i = 0; i < UNISEC_SUITE_COUNT; i++) {
		const char *name = unisec_suites[i].hash;
		struct crypto_shash *tfm = crypto_alloc_shash(name, 0, 0);

		if (IS_ERR(tfm)) {
			pr_err("this kernel has no %s hash: %pe\n", name, tfm);
			unisec_hash_exit();
			return PTR_ERR(tfm);
		}
		transforms[i] = tfm;
	}
	return 0;
}

void unisec_hash_exit(void)
{
	unsigned int i;

	for (i = 0; i < UNISEC_SUITE_COUNT && transforms[i]; i++)
		crypto_free_shash(transforms[i]);
}
