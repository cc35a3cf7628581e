/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Every prepared public key, each held once however many names, namespaces
 * and configurations use it. Both functions may sleep.
 */
#ifndef UNISEC_TABLE_KEYRING_H
#define UNISEC_TABLE_KEYRING_H

#include "crypto/pubkey.h"

/* Keys get tables until these fill the budget; later keys go without. */
#define UNISEC_TABLE_BUDGET (64UL << 20)

/**
 * struct unisec_verifier - a shared key
 * @node: in the keyring, under its mutex
 * @users: the number of references, under the keyring's mutex
 * @id: never 0, and never used for another key
 * @table_bytes: what the key takes of the budget
 * @suite: the method
 * @pubkey: the prepared key
 * @material: the key as it was given
 */
struct unisec_verifier {
	struct hlist_node node;
	unsigned long users;
	u64 id;
	size_t table_bytes;
	const struct unisec_suite *suite;
	struct unisec_pubkey *pubkey;
	u8 material[];
};

/* Return: as unisec_pubkey_new(). */
int unisec_keyring_get(struct unisec_verifier **verifier,
		       const struct unisec_suite *suite, const u8 *material);

/* No packet may still be using this reference. @verifier may be NULL. */
void unisec_keyring_put(struct unisec_verifier *verifier);

#endif
