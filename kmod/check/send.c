// SPDX-License-Identifier: GPL-2.0
/*
 * A receiver takes a signature again only if it accepted it the first time. If
 * the first copy was lost and a later timestamp got through, every copy is
 * stale for ever. So a stored signature is reused only while no later
 * timestamp exists, or once a reply proves that this very signature arrived.
 */
#include "check/block.h"
#include "check/cover.h"
#include "check/party.h"
#include "check/send.h"
#include "table/summary.h"
#include "wire/timestamp.h"

/**
 * struct draft - a message that is to be signed
 * @party: whom it is for
 * @seal: its subobject
 * @e2e: the parts of that
 * @block: its signature block
 * @content: the digest of what it says
 * @identity: for struct unisec_sent
 */
struct draft {
	struct unisec_party party;
	struct unisec_seal *seal;
	struct unisec_e2e e2e;
	struct unisec_block block;
	u8 content[UNISEC_DIGEST_MAX];
	u64 identity;
};

static bool takes_signature(const struct unisec_message *msg)
{
	return unisec_message_is_signable(msg) && msg->type != RSVP_RESV_ERR;
}

static const char *obstacle(const struct draft *d)
{
	const struct unisec_config *config = d->party.state->config;
	const struct unisec_message *msg = d->party.msg;

	if (!config->identity.suite)
		return "the node has no key";
	if (msg->ambiguous)
		return "it can be read in more than one way";
	if (msg->type == RSVP_PATH && !msg->source.type)
		return "it has no GENERALIZED_UNI";
	if (msg->type == RSVP_PATH &&
	    !unisec_config_has_name(config, &msg->source))
		return "its source TNA is not ours";
	return NULL;
}

static enum unisec_outcome build(struct draft *d, u8 null_len)
{
	struct unisec_verdict *verdict = d->party.verdict;
	const struct unisec_message *msg = d->party.msg;
	struct unisec_seal *seal = d->seal;
	const char *why = obstacle(d);

	if (why)
		return unisec_because(verdict, UNISEC_UNSIGNABLE, 0, why);
	if (msg->integrity)
		return UNISEC_INTEGRITY;

	seal->identity = d->party.state->config->identity;
	unisec_cover_build(&seal->sub, msg, &seal->identity, null_len);
	why = seal->sub.overflow ? "the subobject would be over 252 bytes" :
				   unisec_e2e_parse(&d->e2e, seal->sub.data);
	if (why)
		return unisec_because(verdict, UNISEC_UNSIGNABLE, 0, why);

	/* A daemon may echo the subobject of a message that it received. */
	verdict->strip = msg->carrier;
	d->identity = get_unaligned_be64(seal->identity.cert_hash);
	return unisec_outcome_of(unisec_block_content(&d->block, d->content));
}

static u8 *value_of(struct draft *d, enum e2e_part type)
{
	u8 *data = d->seal->sub.data;

	return data + (unisec_part_value(d->e2e.part[type]) - data);
}

static bool is_unchanged(const struct draft *d, const struct unisec_sent *sent)
{
	return sent && sent->identity == d->identity &&
	       !memcmp(sent->content, d->content, sizeof(sent->content));
}

static bool may_reuse(const struct draft *d, const struct unisec_sent *sent)
{
	if (!is_unchanged(d, sent) || sent->time == UNISEC_NO_TIME)
		return false;
	/* Without an agent, a signature that may be stale beats none. */
	return (sent->answered && !sent->unsure) ||
	       sent->time == d->party.state->last_stamp ||
	       d->party.passage->no_agent || d->party.passage->agent_stalled;
}

static int start_content(struct draft *d, struct unisec_sent **slot, s64 time)
{
	u8 len = d->seal->identity.suite->signature_len;
	const struct unisec_message *msg = d->party.msg;
	struct unisec_sent *sent, *old = *slot;

	sent = kzalloc(sizeof(*sent) + len, GFP_ATOMIC | __GFP_NOWARN);
	if (!sent)
		return -ENOMEM;
	memcpy(sent->content, d->content, sizeof(sent->content));
	sent->identity = d->identity;
	if (msg->type == RSVP_PATH && msg->call_id &&
	    unisec_call_id_is_null(msg->call_id))
		sent->null_len = unisec_object_len(msg->call_id);
	sent->signature_len = len;
	sent->since = time;
	sent->time = UNISEC_NO_TIME;
	/* The next reply may be to the old content. */
	sent->unsure = old && !old->answered;
	*slot = sent;
	kfree(old);
	return 0;
}

static enum unisec_outcome reuse(struct draft *d,
				 const struct unisec_sent *sent)
{
	unisec_timestamp_format(value_of(d, E2E_TIMESTAMP), sent->time);
	memcpy(value_of(d, E2E_SIGNATURE), sent->signature,
	       sent->signature_len);
	return UNISEC_REUSED;
}

static struct unisec_sent **slot_of(struct unisec_connection *conn,
				    const struct unisec_message *msg)
{
	return &conn->sent[unisec_call_slot(conn, msg)];
}

static enum unisec_outcome stamp(struct draft *d)
{
	struct unisec_connection *conn = d->party.conn;
	struct unisec_sent **slot = conn ? slot_of(conn, d->party.msg) : NULL;
	struct unisec_state *state = d->party.state;
	/* IA 4.3: later than the last, even if the clock has gone back. */
	s64 time = max(d->party.passage->time, state->last_stamp + 1);
	int err;

	unisec_timestamp_format(value_of(d, E2E_TIMESTAMP), time);
	err = unisec_block_digest(&d->block, d->seal->identity.suite,
				  d->seal->digest);
	if (!err && slot && !is_unchanged(d, *slot))
		err = start_content(d, slot, time);
	if (err)
		return unisec_outcome_of(err);
	state->last_stamp = time;
	return UNISEC_HELD_SIGNATURE;
}

/* Write the subobject, and say what it lacks. This changes no table. */
static enum unisec_outcome plan(struct draft *d)
{
	struct unisec_party *party = &d->party;
	const struct unisec_message *msg = party->msg;
	const struct unisec_sent *sent = NULL;
	enum unisec_outcome out;

	if (!d->seal || !takes_signature(msg) ||
	    party->standing.policy.outgoing != UNISEC_OUTGOING_SIGN)
		return UNISEC_SENT_PLAIN;
	if (party->conn && !unisec_party_is_forgotten(party))
		sent = *slot_of(party->conn, msg);
	/*
	 * Learning the CALL_ID is no change: the far end has seen it all along,
	 * and would not answer a new signature.
	 */
	if (sent && sent->null_len && unisec_message_names_call(msg) &&
	    !build(d, sent->null_len) && may_reuse(d, sent))
		return reuse(d, sent);

	out = build(d, 0);
	if (out)
		return out;
	if (may_reuse(d, sent))
		return reuse(d, sent);
	return party->passage->no_agent ? UNISEC_NO_AGENT :
					  UNISEC_HELD_SIGNATURE;
}

static enum unisec_outcome judge(struct draft *d)
{
	const struct unisec_passage *passage = d->party.passage;
	const struct unisec_message *msg = d->party.msg;
	enum unisec_outcome out;

	if (msg->type == RSVP_SREFRESH)
		unisec_summary_refresh(&d->party.state->calls, msg->data,
				       &passage->neighbour, passage->uptime);
	if (!unisec_message_has_party(msg))
		return UNISEC_SENT_PLAIN;

	out = unisec_verdict_limit(d->party.verdict, msg) ?:
		      unisec_party_find(&d->party);
	if (out)
		return out;
	out = plan(d);
	if (unisec_outcomes[out].kind == UNISEC_KIND_DROP)
		return out;
	out = unisec_party_track(&d->party, false) ?: out;
	return out == UNISEC_HELD_SIGNATURE ? stamp(d) : out;
}

void unisec_send(struct unisec_state *state, const struct unisec_message *msg,
		 const struct unisec_passage *passage,
		 struct unisec_verdict *verdict, struct unisec_seal *seal)
{
	struct draft d = {
		.party = { .state = state,
			   .msg = msg,
			   .passage = passage,
			   .verdict = verdict },
		.seal = seal,
		.block = { .msg = msg, .e2e = &d.e2e },
	};

	*verdict = (struct unisec_verdict){};
	if (passage->transit) {
		verdict->outcome = unisec_verdict_transit(verdict, msg,
							  passage);
		return;
	}
	spin_lock_bh(&state->lock);
	verdict->outcome = judge(&d);
	spin_unlock_bh(&state->lock);
}

static void store(struct unisec_sent *sent, const struct unisec_e2e *e2e)
{
	const u8 *signature = e2e->part[E2E_SIGNATURE];

	/* Timestamps from @since on were all given to this content and key. */
	if (!sent || e2e->time < sent->since || e2e->time <= sent->time ||
	    unisec_part_value_len(signature) != sent->signature_len)
		return;
	if (sent->time != UNISEC_NO_TIME)
		sent->unsure = true;
	sent->time = e2e->time;
	memcpy(sent->signature, unisec_part_value(signature),
	       sent->signature_len);
}

void unisec_send_note_signed(struct unisec_state *state,
			     const struct unisec_message *msg,
			     const struct unisec_passage *passage)
{
	struct unisec_connection *conn;
	struct unisec_session session;

	if (unisec_session_read(&session, msg->session))
		return;
	spin_lock_bh(&state->lock);
	conn = unisec_call_find(&state->calls, &session, &passage->neighbour,
				passage->uptime);
	if (conn) {
		conn->signed_out = true;
		store(*slot_of(conn, msg), &msg->e2e);
	}
	spin_unlock_bh(&state->lock);
}

static void mark_answered(struct unisec_sent *sent)
{
	if (sent && sent->time != UNISEC_NO_TIME)
		sent->answered = true;
}

void unisec_send_note_reply(struct unisec_connection *conn,
			    const struct unisec_message *msg)
{
	unsigned int i;
	u8 named;

	if (msg->type == RSVP_RESV_CONF ||
	    (msg->type == RSVP_PATH_TEAR && !conn->lsps.live))
		mark_answered(conn->sent[UNISEC_SLOT_RESV]);
	/* A security error says that the signature was not accepted. */
	if (msg->type != RSVP_RESV &&
	    (msg->type != RSVP_PATH_ERR || msg->user_error))
		return;
	named = unisec_lsps_named(&conn->lsps, msg);
	for (i = 0; i < UNISEC_LSPS; i++) {
		if (named & BIT(i))
			mark_answered(conn->sent[UNISEC_SLOT_PATH + i]);
	}
}
