/* SPDX-License-Identifier: GPL-2.0 */
/* What a signature covers (IA 4.7), for the sender and for the receiver. */
#ifndef UNISEC_CHECK_COVER_H
#define UNISEC_CHECK_COVER_H

#include "check/verdict.h"

/* Whether objects of a class must be signed in a type of message. */
bool unisec_cover_wants(u8 type, u8 class);

/**
 * unisec_cover_build() - write the subobject for a message
 * @b: the result; check its overflow flag
 * @msg: the message
 * @identity: whose signature it will take
 * @null_len: 0, or the length of a null CALL_ID to cover in place of the real one
 *
 * The timestamp is the start of 1970, and the signature is zeros.
 */
void unisec_cover_build(struct unisec_e2e_builder *b,
			const struct unisec_message *msg,
			const struct unisec_identity *identity, u8 null_len);

#endif
