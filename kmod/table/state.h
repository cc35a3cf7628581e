/* SPDX-License-Identifier: GPL-2.0 */
/* Everything that a verdict depends on, for one namespace or one capture. */
#ifndef UNISEC_TABLE_STATE_H
#define UNISEC_TABLE_STATE_H

#include "table/call.h"
#include "table/config.h"
#include "table/peer.h"

/**
 * struct unisec_state - the tables
 * @lock: guards the rest; it is never held while a signature is verified
 * @config: the configuration in force, which the state does not own
 * @calls: the call table
 * @peers: every struct unisec_peer
 * @last_stamp: the latest timestamp that we have given to a message
 * @paused: NULL, or a name whose held messages are being resumed; newer ones
 *	must queue behind those, or their timestamps would make them stale
 * @secret: keys the proofs in struct unisec_seen
 */
struct unisec_state {
	spinlock_t lock; /* see above */
	struct unisec_config *config;
	struct unisec_calls calls;
	struct unisec_index peers;
	s64 last_stamp;
	const struct unisec_tna *paused;
	siphash_key_t secret;
};

/* Both may sleep. */
struct unisec_state *unisec_state_new(struct unisec_config *config);
void unisec_state_free(struct unisec_state *state);

#endif
