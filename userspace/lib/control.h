/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How the CLI reaches the agent; private to the two.
 *
 * The agent listens on an abstract Unix socket that the kernel names, and
 * leaves its address and a random ticket with the module, where only
 * CAP_NET_ADMIN can read them. A request is one packet: the ticket, then the
 * path of a configuration to apply. The reply is one packet of JSON, with
 * "error" (null on success), "bad_input" and "warnings".
 */
#ifndef UNISEC_LIB_CONTROL_H
#define UNISEC_LIB_CONTROL_H

#include "base.h"
#include "uapi/unisec.h"

#define UNISEC_TICKET_LEN 16
#define UNISEC_CONTROL_REPLY_MAX (128 << 10)
/* As many warnings as are sure to fit a reply. */
#define UNISEC_CONTROL_WARNINGS 20

/* The agent-address attribute; only the used part of @path is sent. */
struct unisec_control_address {
	u8 ticket[UNISEC_TICKET_LEN];
	char path[UNISEC_AGENT_ADDRESS_MAX - UNISEC_TICKET_LEN];
};

struct unisec_control_request {
	u8 ticket[UNISEC_TICKET_LEN];
	char path[PATH_MAX];
};

#endif
