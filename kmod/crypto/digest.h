/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The hash of a signature method. The module takes it from the kernel crypto
 * API and userspace from OpenSSL.
 */
#ifndef UNISEC_CRYPTO_DIGEST_H
#define UNISEC_CRYPTO_DIGEST_H

#include "crypto/suite.h"

struct unisec_hash {
#ifdef __KERNEL__
	u8 desc[sizeof(struct shash_desc) + HASH_MAX_DESCSIZE] __aligned(
		__alignof__(struct shash_desc));
#else
	void *context;
#endif
	int err;
};

/* These never sleep. The last reports a failure of any; always call it. */
void unisec_hash_begin(struct unisec_hash *hash,
		       const struct unisec_suite *suite);
void unisec_hash_add(struct unisec_hash *hash, const u8 *data, size_t len);
int unisec_hash_end(struct unisec_hash *hash, u8 *digest);

#ifdef __KERNEL__
int unisec_hash_init(void);
void unisec_hash_exit(void);
#endif

#endif
