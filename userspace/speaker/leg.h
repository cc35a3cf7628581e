/* SPDX-License-Identifier: GPL-2.0 */
/* One RSVP session with one neighbour, and its soft state. */
#ifndef UNISEC_SPEAKER_LEG_H
#define UNISEC_SPEAKER_LEG_H

#include "speaker/draft.h"
#include "speaker/neighbour.h"

struct connection;

/*
 * On an upstream leg we receive the Path and send the Resv; on a downstream
 * leg it is the other way round.
 */
struct leg {
	const struct connection *connection;
	/* NULL if the connection ends here, and has no such leg. */
	const struct neighbour *neighbour;
	/* The bodies of SESSION and SENDER_TEMPLATE. */
	u8 session[SESSION_LEN];
	u8 sender[SENDER_LEN];
	/* The label that we give the neighbour. */
	u32 label;

	/* The neighbour's last Path or Resv, and when it runs out. */
	u8 *received;
	u64 expires_at;

	/* What each refresh repeats. A ResvConf only while one is asked for. */
	u8 *sent;
	u8 *confirmation;
	u64 refresh_at;
};

void leg_init(struct leg *leg, const struct connection *connection, u32 label);
void leg_free(struct leg *leg);

/* Join the session of a neighbour's Path. */
void leg_accept(struct leg *leg, const struct neighbour *from, const u8 *path);

/* Start a session of our own. */
void leg_start(struct leg *leg, const struct neighbour *to, u16 tunnel);
u16 leg_tunnel(const struct leg *leg);

bool leg_has_session(const struct leg *leg, const struct neighbour *neighbour,
		     const u8 *msg);

/* Whether @msg names the leg's sender, or none. */
bool leg_has_sender(const struct leg *leg, const u8 *msg);

/* Add the leg's own object for each of these local classes. */
void leg_put(const struct leg *leg, struct draft *draft, const u8 *classes);

/* Keep the neighbour's Path or Resv, and start its lifetime again. */
void leg_hold(struct leg *leg, const u8 *msg);

/* Send a message once. */
void leg_send(const struct leg *leg, struct draft *draft);

/* Make a message the one to refresh, and send it now if that is a change. */
void leg_maintain(struct leg *leg, struct draft *draft);
void leg_stop_confirming(struct leg *leg);

/* Send the refresh if it is due. Returns when the leg next needs attention. */
u64 leg_tick(struct leg *leg, u64 now);

#endif
