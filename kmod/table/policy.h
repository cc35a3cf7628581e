/* SPDX-License-Identifier: GPL-2.0 */
/* What the operator wants done with one peer's messages. */
#ifndef UNISEC_TABLE_POLICY_H
#define UNISEC_TABLE_POLICY_H

#include "base.h"
#include "uapi/unisec.h"

/* The S-Types 3, 9, 10 and 11, as bits. */
#define UNISEC_STYPES_ALL 0x0e08

/**
 * struct unisec_policy - the settings of a [peer] section
 * @incoming: an enum unisec_incoming; a greater value is stricter
 * @outgoing: an enum unisec_outgoing
 * @on_error: an enum unisec_on_error
 * @network_teardown: an enum unisec_network_teardown
 * @stypes: bit n is set if S-Type n is acceptable
 * @listed: a section names the peer; otherwise this is the unlisted policy
 */
struct unisec_policy {
	u8 incoming;
	u8 outgoing;
	u8 on_error;
	u8 network_teardown;
	u16 stypes;
	bool listed;
};

#endif
