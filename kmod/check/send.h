/* SPDX-License-Identifier: GPL-2.0 */
/* The sender's steps (IA 5.3), all but the signing itself. None sleeps. */
#ifndef UNISEC_CHECK_SEND_H
#define UNISEC_CHECK_SEND_H

#include "check/verdict.h"

/**
 * struct unisec_seal - the subobject for an outgoing message
 * @sub: the subobject
 * @identity: whose signature it takes
 * @digest: what to sign, if @sub still lacks its signature
 */
struct unisec_seal {
	struct unisec_e2e_builder sub;
	struct unisec_identity identity;
	u8 digest[UNISEC_DIGEST_MAX];
};

/**
 * unisec_send() - judge an outgoing message, and enter it in the call table
 * @state: the tables
 * @msg: the message
 * @passage: its circumstances
 * @verdict: the result
 * @seal: set for UNISEC_REUSED and UNISEC_HELD_SIGNATURE; NULL to leave the
 *	message as it is, whatever the policy
 *
 * Messages that are held for a signature must leave in the order of these
 * calls, which is the order of their timestamps.
 */
void unisec_send(struct unisec_state *state, const struct unisec_message *msg,
		 const struct unisec_passage *passage,
		 struct unisec_verdict *verdict, struct unisec_seal *seal);

/* A held message has its signature now: store it for the refreshes. */
void unisec_send_note_signed(struct unisec_state *state,
			     const struct unisec_message *msg,
			     const struct unisec_passage *passage);

/* The far end has said something new. Needs the state's lock. */
void unisec_send_note_reply(struct unisec_connection *conn,
			    const struct unisec_message *msg);

#endif
