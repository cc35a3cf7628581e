/* SPDX-License-Identifier: GPL-2.0 */
/* The signature block (IA 5.1.7). It is hashed in place, never assembled. */
#ifndef UNISEC_CHECK_BLOCK_H
#define UNISEC_CHECK_BLOCK_H

#include "check/verdict.h"

/**
 * struct unisec_block - a signature block
 * @msg: the message that holds the immutable objects
 * @e2e: the subobject, which need not be in @msg yet
 * @class: after a failure, the class of the object that caused it
 */
struct unisec_block {
	const struct unisec_message *msg;
	const struct unisec_e2e *e2e;
	u8 class;
};

/*
 * The digest that is signed. Return: 0; -ENOENT if an immutable object is
 * missing; -EEXIST if there are two; -E2BIG if the list repeats objects past
 * the size of any message; or an error from the hash.
 */
int unisec_block_digest(struct unisec_block *block,
			const struct unisec_suite *suite, u8 *digest);

/* Likewise, without the timestamp: SHA-256 of what the message says. */
int unisec_block_content(struct unisec_block *block, u8 *digest);

/*
 * An object as signatures see it: @head, then the two spans. The object that
 * carries the subobject is seen without it (IA 5.1.2).
 */
struct unisec_view {
	u8 head[RSVP_OBJECT_HEADER_LEN];
	const u8 *span[2];
	unsigned int len[2];
};

void unisec_block_view(struct unisec_view *view,
		       const struct unisec_message *msg, const u8 *obj);

#endif
