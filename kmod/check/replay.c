// SPDX-License-Identifier: GPL-2.0
#include "check/content.h"
#include "check/replay.h"
#include "check/send.h"

/*
 * The network may set the sender and Path_State_Removed, but only once. On a
 * repeat they would make an old message start or end another LSP.
 */
static u64 context_of(const struct unisec_receipt *r)
{
	struct {
		struct unisec_sender sender;
		u8 state_removed;
	} context = { .state_removed = r->party.msg->state_removed };

	unisec_sender_read(&context.sender, r->party.msg->sender);
	return siphash(&context, sizeof(context), &r->party.state->secret);
}

static struct unisec_seen *seen_of(const struct unisec_party *party)
{
	return &party->conn->seen[unisec_call_slot(party->conn, party->msg)];
}

struct unisec_seen *unisec_replay_find(const struct unisec_receipt *r)
{
	const struct unisec_connection *conn = r->party.conn;
	const struct unisec_message *msg = r->party.msg;
	struct unisec_seen *seen = conn ? seen_of(&r->party) : NULL;

	if (!seen || !seen->signed_block ||
	    memcmp(seen->digest, r->digest, sizeof(seen->digest)) != 0 ||
	    seen->context != context_of(r))
		return NULL;
	/* After a teardown, only the teardown may come again. */
	if (unisec_message_closes(msg) || unisec_message_releases(msg))
		return seen;
	if (msg->type == RSVP_PATH && unisec_lsps_is_new(&conn->lsps, msg))
		return NULL;
	return conn->rank == UNISEC_RANK_CLOSED ? NULL : seen;
}

/*
 * The signers whose clocks a message must be ahead of. Only a Path says which of
 * a certificate's names it is from; any other could pass once under each.
 */
static unsigned int signers_of(const struct unisec_receipt *r,
			       const struct unisec_tna **names)
{
	names[0] = &r->party.remote;
	names[1] = &r->cert;
	return r->party.msg->type == RSVP_PATH ? 1 : 2;
}

enum unisec_outcome unisec_replay_check(const struct unisec_receipt *r)
{
	const struct unisec_tna *names[2];
	const struct unisec_peer *peer;
	unsigned int i, count = r->repeat ? 0 : signers_of(r, names);

	for (i = 0; i < count; i++) {
		peer = unisec_peer_lookup(&r->party.state->peers, names[i]);
		if (peer && r->party.msg->e2e.time <= peer->last_time)
			return UNISEC_REPLAYED;
	}
	return UNISEC_CONTINUE;
}

static int copy_credentials(struct unisec_credentials **copy,
			    const struct unisec_e2e *e2e)
{
	struct unisec_credentials *credentials;
	const u8 *part;

	if (!e2e->part[E2E_CREDENTIALS])
		return 0;
	credentials =
		kzalloc(sizeof(*credentials) + unisec_object_len(e2e->data),
			GFP_ATOMIC | __GFP_NOWARN);
	if (!credentials)
		return -ENOMEM;
	unisec_for_each_part(part, e2e, E2E_CREDENTIALS) {
		memcpy(credentials->parts + credentials->len, part,
		       unisec_part_len(part));
		credentials->len += unisec_part_len(part);
	}
	*copy = credentials;
	return 0;
}

static void remember(struct unisec_receipt *r)
{
	const struct unisec_message *msg = r->party.msg;
	struct unisec_connection *conn = r->party.conn;
	struct unisec_seen *seen = seen_of(&r->party);

	/* A refresh that was signed anew answers nothing. */
	if (!seen->signed_block || seen->content != r->content)
		unisec_send_note_reply(conn, msg);
	if (msg->type != RSVP_PATH)
		conn->reply_mark = ++r->party.state->calls.last_mark;
	if (!conn->source &&
	    (msg->type == RSVP_RESV_CONF || unisec_content_names_call(msg)))
		conn->call_known = true;

	memcpy(seen->digest, r->digest, sizeof(seen->digest));
	seen->proof = r->proof;
	seen->context = context_of(r);
	seen->content = r->content;
	seen->signed_block = true;
	seen->any = true;
}

/* Whatever can fail comes first. */
static enum unisec_outcome commit_new(struct unisec_receipt *r)
{
	struct unisec_index *table = &r->party.state->peers;
	struct unisec_credentials *credentials = NULL;
	struct unisec_peer *peers[2] = {};
	const struct unisec_tna *names[2];
	unsigned int i, count = signers_of(r, names);
	int err = copy_credentials(&credentials, &r->party.msg->e2e);
	enum unisec_outcome out;

	for (i = 0; i < count && !err; i++)
		err = unisec_peer_get(&peers[i], table, names[i]);
	out = unisec_outcome_of(err) ?: unisec_party_track(&r->party, true);
	for (i = 0; i < count; i++) {
		if (out)
			unisec_peer_abandon(peers[i]);
		else
			unisec_peer_advance(table, peers[i],
					    r->party.msg->e2e.time);
	}
	if (out) {
		kfree(credentials);
		return out;
	}

	if (credentials) {
		kfree(r->party.conn->credentials);
		r->party.conn->credentials = credentials;
	}
	remember(r);
	return UNISEC_VERIFIED;
}

enum unisec_outcome unisec_replay_commit(struct unisec_receipt *r)
{
	if (!r->repeat)
		return commit_new(r);
	r->repeat->proof = r->proof;
	return unisec_party_track(&r->party, true) ?: UNISEC_REFRESHED;
}
