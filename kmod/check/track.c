// SPDX-License-Identifier: GPL-2.0
/* What a message that passes does to its connection. */
#include "check/party.h"

/* RFC 2205 3.7: state lasts (K + 0.5) * 1.5 refresh periods, with K = 3. */
static u32 lifetime_of(const u8 *time_values)
{
	u32 period = get_unaligned_be32(unisec_object_body(time_values)) / 1000;

	return max((period + 1) * 21 / 4, (u32)UNISEC_LIFETIME_MIN);
}

static enum unisec_outcome open_connection(struct unisec_party *party,
					   enum unisec_rank rank)
{
	const struct unisec_passage *passage = party->passage;
	struct unisec_connection *conn;
	int err;

	err = unisec_call_add(&conn, &party->state->calls, &party->session,
			      &passage->neighbour, rank, passage->uptime);
	if (err)
		return unisec_outcome_of(err);
	conn->local = party->local;
	conn->remote = party->remote;
	conn->source = party->source;
	party->conn = conn;
	return UNISEC_CONTINUE;
}

static void advance(struct unisec_connection *conn,
		    const struct unisec_message *msg, bool outgoing)
{
	if (msg->type == RSVP_RESV)
		conn->established = true;
	if (unisec_message_releases(msg))
		conn->releasing = true;
	if (outgoing && msg->time_values)
		conn->lifetime = lifetime_of(msg->time_values);

	/* Nothing but this teardown may be repeated from now on. */
	if (!outgoing && unisec_message_closes(msg)) {
		conn->seen[UNISEC_SLOT_STATE].signed_block = false;
		conn->seen[UNISEC_SLOT_CONFIRM].signed_block = false;
	}
}

enum unisec_outcome unisec_party_track(struct unisec_party *party,
				       bool verified)
{
	const struct unisec_standing *standing = &party->standing;
	const struct unisec_message *msg = party->msg;
	bool outgoing = party->passage->outgoing;
	bool opens = msg->type == RSVP_PATH;
	enum unisec_rank rank = UNISEC_RANK_PLAIN;
	struct unisec_connection *conn;
	bool believed;

	lockdep_assert_held(&party->state->lock);
	if (party->conflict || !party->remote.type ||
	    (!party->conn && !opens && !verified && !outgoing))
		return UNISEC_CONTINUE;

	if (verified || (outgoing && opens))
		rank = UNISEC_RANK_TRUSTED;
	if (!party->conn) {
		enum unisec_outcome out = open_connection(party, rank);

		if (out)
			return out;
	}
	conn = party->conn;
	conn->verified |= verified;
	conn->policy = standing->kept;
	conn->match = standing->match;
	advance(conn, msg, outgoing);

	/* Only our own retransmissions make a closed connection linger on. */
	if (conn->rank == UNISEC_RANK_CLOSED && !outgoing)
		return UNISEC_CONTINUE;
	if (conn->rank == UNISEC_RANK_CLOSED || unisec_message_closes(msg))
		rank = UNISEC_RANK_CLOSED;
	else if (conn->rank == UNISEC_RANK_TRUSTED)
		rank = UNISEC_RANK_TRUSTED;

	/* An error from the network does not get to say which call this is. */
	believed = verified || outgoing || opens || msg->type == RSVP_RESV;
	unisec_call_update(&party->state->calls, conn, rank,
			   believed ? &party->call_id : NULL,
			   party->passage->uptime);
	return UNISEC_CONTINUE;
}
