/* SPDX-License-Identifier: GPL-2.0 */
/* A public key that is ready to verify signatures. */
#ifndef UNISEC_CRYPTO_PUBKEY_H
#define UNISEC_CRYPTO_PUBKEY_H

#include "crypto/suite.h"

struct unisec_pubkey;

/**
 * unisec_pubkey_new() - check a key and prepare it; may sleep
 * @key: set to the new key
 * @suite: the method
 * @material: @suite->pubkey_len bytes
 * @tables: whether to precompute; a key without tables verifies more slowly
 *
 * Return: 0, -EINVAL for a key that fails the range or group checks, or
 * -ENOMEM.
 */
int unisec_pubkey_new(struct unisec_pubkey **key,
		      const struct unisec_suite *suite, const u8 *material,
		      bool tables);

/* May sleep. @key may be NULL. */
void unisec_pubkey_free(struct unisec_pubkey *key);

/* The memory that the tables of one key take. */
size_t unisec_pubkey_table_bytes(const struct unisec_suite *suite);

/**
 * unisec_pubkey_verify() - verify a signature
 * @key: the key, which is only read
 * @digest: digest_len bytes
 * @signature: signature_len bytes
 *
 * Allocates nothing and never sleeps. Its timing depends on its inputs, all
 * of which are public.
 */
bool unisec_pubkey_verify(const struct unisec_pubkey *key, const u8 *digest,
			  const u8 *signature);

#endif
