/* SPDX-License-Identifier: GPL-2.0 */
/* Connections: the table of them, their state and their end. */
#ifndef UNISEC_SPEAKER_CONNECTION_H
#define UNISEC_SPEAKER_CONNECTION_H

#include "speaker/leg.h"

#define CONNECTION_MAX 8192

enum state {
	STATE_NEW,
	STATE_REQUESTED,
	STATE_RESERVED,
	STATE_UP,
	STATE_RELEASING,
	STATE_DOWN,
};

enum cause {
	CAUSE_RELEASED,
	CAUSE_REFUSED,
	CAUSE_TORN_DOWN,
	CAUSE_EXPIRED,
	CAUSE_TIMEOUT,
	CAUSE_MISMATCH,
};

/* The part that this node plays in a connection. Either call may end it. */
struct role {
	const char *name;
	/* Act on a message. A Path or Resv is already held in its leg. */
	void (*receive)(struct connection *connection, const u8 *msg);
	/* Begin the release that the operator has asked for. */
	void (*release)(struct connection *connection);
};

struct connection {
	/* What the operator calls it. */
	u32 id;
	const struct role *role;
	enum state state;
	struct leg upstream;
	struct leg downstream;
	struct unisec_tna source;
	struct unisec_tna destination;
	/* The whole object, which is null until the network has assigned it. */
	u8 call_id[RSVP_OBJECT_HEADER_LEN + CALL_ID_MAX];
	/* A ResvConf has passed. */
	bool confirmed;
	/* This node has asked for the release. */
	bool releasing;
	/* When the operator's connect or release is given up. */
	u64 deadline;

	/* Set for STATE_DOWN: why, and the ERROR_SPEC that said so or NULL. */
	enum cause cause;
	const u8 *error;
};

/* @changed hears of each new state. After STATE_DOWN the memory is freed. */
void connection_watch(void (*changed)(const struct connection *connection));

/* NULL if the table is full. */
struct connection *connection_new(const struct role *role,
				  const struct unisec_tna *source,
				  const struct unisec_tna *destination);

/* Open the downstream leg, with a tunnel ID that no other has. */
void connection_extend(struct connection *connection,
		       const struct neighbour *to);

/* Walk the table, from *@slot = 0. The connection returned may be ended. */
struct connection *connection_next(size_t *slot);
struct connection *connection_by_id(u32 id);
struct connection *connection_by_session(const struct neighbour *from,
					 const u8 *msg);

/* The leg on which a message of this type arrives. */
struct leg *connection_leg_in(struct connection *connection, const u8 *msg);

/* The connection's current Path. */
const u8 *connection_path(const struct connection *connection);

bool connection_has_call_id(const struct connection *connection);

/* Work the state out from the stored messages, and announce any change. */
void connection_settle(struct connection *connection);

/* Forget the connection, and send nothing. */
void connection_end(struct connection *connection, enum cause cause,
		    const u8 *error);

/* End it on a PathErr that removes the state, or on a PathTear. */
void connection_end_by(struct connection *connection, const u8 *msg);

void connection_free_all(void);

#endif
