/* SPDX-License-Identifier: GPL-2.0 */
/* The receiver's steps (IA 5.3). */
#ifndef UNISEC_CHECK_RECEIVE_H
#define UNISEC_CHECK_RECEIVE_H

#include "check/verdict.h"

/**
 * unisec_receive() - judge an incoming message
 * @state: the tables, which change only if the message passes
 * @msg: the message; parsing it was step 1
 * @passage: its circumstances
 * @verdict: the result
 *
 * Never sleeps. In the kernel, the caller's RCU read section keeps the keys
 * alive. After a hold, judge the message again.
 */
void unisec_receive(struct unisec_state *state,
		    const struct unisec_message *msg,
		    const struct unisec_passage *passage,
		    struct unisec_verdict *verdict);

#endif
