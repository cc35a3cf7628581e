// SPDX-License-Identifier: GPL-2.0
/* What a message that passes does to its connection. */
#include "check/party.h"
#include "table/summary.h"

/* RFC 2205 3.7: state lasts (K + 0.5) * 1.5 refresh periods, with K = 3. */
static u32 lifetime_of(const u8 *time_values)
{
	u32 period = get_unaligned_be32(unisec_object_body(time_values)) / 1000;

	return max_t(u32, (period + 1) * 21 / 4, UNISEC_LIFETIME_MIN);
}

static int open_connection(struct unisec_party *party, enum unisec_rank rank)
{
	const struct unisec_passage *passage = party->passage;
	struct unisec_connection *conn;
	int err;

	err = unisec_call_add(&conn, &party->state->calls, &party->session,
			      &passage->neighbour, rank, passage->uptime);
	if (err)
		return err;
	conn->local = party->local;
	conn->remote = party->remote;
	conn->source = party->source;
	party->conn = conn;
	return 0;
}

static bool has_lapsed(const struct unisec_party *party)
{
	return unisec_call_has_lapsed(party->conn, party->passage->uptime);
}

/* Our own Path, without the CALL_ID that its connection has. */
static bool lacks_call_id(const struct unisec_party *party)
{
	return party->passage->outgoing && party->msg->type == RSVP_PATH &&
	       !party->call_id.ctype && party->conn->call_id.ctype;
}

/*
 * Such a Path asks for a new call if the daemon has restarted, or tries again
 * after a refusal. Otherwise the daemon has just not used the CALL_ID yet.
 */
static bool starts_over(const struct unisec_party *party)
{
	const struct unisec_connection *conn = party->conn;

	return lacks_call_id(party) &&
	       (conn->call_known || !conn->lsps.established ||
		has_lapsed(party));
}

bool unisec_party_is_forgotten(const struct unisec_party *party)
{
	return has_lapsed(party) || starts_over(party) ||
	       (party->msg->type == RSVP_PATH &&
		unisec_lsps_is_new(&party->conn->lsps, party->msg));
}

static void follow_lsps(struct unisec_party *party)
{
	struct unisec_connection *conn = party->conn;
	const struct unisec_message *msg = party->msg;
	unsigned int i;

	if (msg->type == RSVP_PATH && unisec_lsps_is_new(&conn->lsps, msg))
		unisec_call_clear_lsp(conn,
				      unisec_lsps_start(&conn->lsps, msg));
	unisec_lsps_advance(&conn->lsps, msg);
	if (party->passage->outgoing || !unisec_message_closes(msg))
		return;

	/* What this teardown has ended may not be repeated any more. */
	for (i = 0; i < UNISEC_LSPS; i++) {
		if (!(conn->lsps.live & BIT(i)))
			conn->seen[UNISEC_SLOT_PATH + i].signed_block = false;
	}
	if (!conn->lsps.live)
		conn->seen[UNISEC_SLOT_RESV].signed_block = false;
}

static void prepare_own(struct unisec_party *party)
{
	if (has_lapsed(party) || starts_over(party))
		unisec_call_forget_sent(party->conn);
	if (starts_over(party))
		unisec_call_unbind(&party->state->calls, party->conn);
}

static void follow_own(struct unisec_party *party)
{
	struct unisec_connection *conn = party->conn;
	const struct unisec_message *msg = party->msg;

	if (conn->source &&
	    (party->call_id.ctype || msg->type == RSVP_RESV_CONF))
		conn->call_known = true;
	if (msg->type != RSVP_PATH && msg->type != RSVP_RESV)
		return;
	if (msg->time_values)
		conn->lifetime = lifetime_of(msg->time_values);
	unisec_summary_note(&party->state->calls, conn,
			    msg->type == RSVP_PATH ?
				    unisec_call_slot(conn, msg) -
					    UNISEC_SLOT_PATH :
				    0,
			    msg->message_id);
}

static void note_activity(struct unisec_party *party, enum unisec_rank rank,
			  bool verified)
{
	const struct unisec_message *msg = party->msg;
	struct unisec_connection *conn = party->conn;
	bool outgoing = party->passage->outgoing;
	bool vouched = verified || outgoing;

	/* Only our own retransmissions make a closed connection linger on. */
	if (conn->rank == UNISEC_RANK_CLOSED && !outgoing)
		return;
	/* If no reply to it passes, the connection must lapse and start over. */
	if (lacks_call_id(party))
		return;

	if (conn->rank == UNISEC_RANK_CLOSED) {
		rank = UNISEC_RANK_CLOSED;
	} else if (unisec_message_closes(msg) && !conn->lsps.live) {
		conn->doubted = !vouched && conn->rank == UNISEC_RANK_TRUSTED;
		rank = UNISEC_RANK_CLOSED;
	} else if (conn->rank == UNISEC_RANK_TRUSTED) {
		rank = UNISEC_RANK_TRUSTED;
	}
	/* An error from the network does not get to say which call this is. */
	unisec_call_update(&party->state->calls, conn, rank,
			   vouched || msg->type == RSVP_PATH ||
					   msg->type == RSVP_RESV ?
				   &party->call_id :
				   NULL,
			   party->passage->uptime);
}

enum unisec_outcome unisec_party_track(struct unisec_party *party,
				       bool verified)
{
	bool outgoing = party->passage->outgoing;
	bool opens = party->msg->type == RSVP_PATH;
	enum unisec_rank rank = UNISEC_RANK_PLAIN;
	int err = 0;

	lockdep_assert_held(&party->state->lock);
	if (party->conflict || !party->remote.type ||
	    (!party->conn && !opens && !verified && !outgoing))
		return UNISEC_CONTINUE;

	if (verified || (outgoing && opens))
		rank = UNISEC_RANK_TRUSTED;
	if (!party->conn)
		err = open_connection(party, rank);
	if (err)
		return unisec_outcome_of(err);
	party->conn->verified |= verified;
	party->conn->policy = party->standing.kept;
	party->conn->match = party->standing.match;
	party->conn->generation = party->state->config->generation;

	if (outgoing)
		prepare_own(party);
	follow_lsps(party);
	if (outgoing)
		follow_own(party);
	note_activity(party, rank, verified);
	return UNISEC_CONTINUE;
}
