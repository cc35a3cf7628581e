// SPDX-License-Identifier: GPL-2.0
#include "check/block.h"
#include "check/content.h"
#include "check/receive.h"
#include "check/send.h"
#include "check/unsigned.h"

/* Not a verdict: the signature must be verified, which is done unlocked. */
#define UNVERIFIED UNISEC_OUTCOME_COUNT

/**
 * struct receipt - one message on its way through the steps
 * @party: whom it is from
 * @block: its signature block
 * @suite: its signature method, or NULL for an unknown one
 * @verifier: the key that step 4 found
 * @peer: the signer's replay state, or NULL
 * @block_err: why there is no @digest
 * @digest: of the block, padded with zeros
 * @content: for a reply, a hash of what it says
 * @proof: for struct unisec_seen
 * @tried_key: the id of the key that @valid is about, or 0
 * @valid: the signature verified
 * @repeat: the block is the last one accepted on the connection
 */
struct receipt {
	struct unisec_party party;
	struct unisec_block block;
	const struct unisec_suite *suite;
	const struct unisec_verifier *verifier;
	struct unisec_peer *peer;
	int block_err;
	u8 digest[UNISEC_DIGEST_MAX];
	u64 content;
	u64 proof;
	u64 tried_key;
	bool valid;
	bool repeat;
};

static bool is_signed(const struct unisec_message *msg)
{
	return msg->carrier && unisec_message_is_signable(msg);
}

static const u8 *signature_of(const struct receipt *r)
{
	return r->party.msg->e2e.part[E2E_SIGNATURE];
}

static enum unisec_outcome
refuse(struct receipt *r, enum unisec_outcome outcome, const char *detail)
{
	return unisec_because(r->party.verdict, outcome, 0, detail);
}

static enum unisec_outcome check_signer(struct receipt *r)
{
	if (r->party.msg->e2e_fault)
		return refuse(r, UNISEC_BAD_SUBOBJECT, r->party.msg->e2e_fault);
	if (!r->party.remote.type)
		return UNISEC_UNKNOWN_SIGNER;
	if (!r->suite ||
	    !(r->party.standing.policy.stypes & BIT(r->suite->stype)))
		return UNISEC_STYPE_REFUSED;
	return UNISEC_CONTINUE;
}

/* Nothing is fetched, so a pointer must be to the installed certificate. */
static bool points_to(const u8 *cert, const struct unisec_key *key)
{
	const u8 *value = unisec_part_value(cert);

	return !(cert[2] & E2E_CERT_CACHE) ||
	       (unisec_part_value_len(cert) > E2E_CERT_HASH_LEN &&
		value[0] == E2E_CERT_HASH_AND_URL &&
		!memcmp(value + 1, key->cert_hash, E2E_CERT_HASH_LEN));
}

static enum unisec_outcome find_key(struct receipt *r)
{
	const u8 *cert = r->party.msg->e2e.part[E2E_CERT];
	const struct unisec_rule *rule = r->party.standing.rule;
	u8 index = unisec_part_code(cert);
	const struct unisec_key *key;
	bool expired;

	r->party.verdict->index = index;
	if ((cert[2] & ~E2E_CERT_CACHE) != E2E_CETYPE_IKEV2)
		return refuse(r, UNISEC_NO_KEY, "the CE-Type is unknown");
	if (!rule || !unisec_rule_has_index(rule, index))
		return UNISEC_NO_KEY;

	key = unisec_rule_key(rule, index);
	if (!key || unisec_party_is_paused(&r->party, &rule->tna))
		return UNISEC_HELD_KEY;
	expired = r->party.passage->seconds >= key->expires;
	if (expired && key->error)
		return UNISEC_HELD_KEY;
	if (key->error == UNISEC_ERROR_UNAUTHORIZED_SIGNER)
		return UNISEC_WRONG_NAME;
	if (key->error == UNISEC_ERROR_NO_KEY)
		return UNISEC_NO_KEY;
	if (key->error || expired)
		return refuse(r, UNISEC_INVALID_CERT,
			      expired ? "it has expired" : NULL);
	if (!points_to(cert, key))
		return refuse(r, UNISEC_NO_KEY, "another one has its index");
	r->verifier = key->verifier;
	return UNISEC_CONTINUE;
}

static enum unisec_outcome refuse_block(struct receipt *r)
{
	const char *detail;

	if (r->block_err == -ENOENT)
		detail = "was signed and is missing";
	else if (r->block_err == -EEXIST)
		detail = "was signed once and is there twice";
	else
		return unisec_outcome_of(r->block_err);
	return unisec_because(r->party.verdict, UNISEC_BAD_SIGNATURE,
			      r->block.class, detail);
}

static struct unisec_seen *seen_of(const struct receipt *r)
{
	return &r->party.conn->seen[unisec_call_slot(r->party.msg->type)];
}

static bool is_repeat(const struct receipt *r)
{
	const struct unisec_connection *conn = r->party.conn;
	const struct unisec_message *msg = r->party.msg;

	if (!conn || !seen_of(r)->signed_block ||
	    memcmp(seen_of(r)->digest, r->digest, UNISEC_SEEN_DIGEST_LEN) != 0)
		return false;
	return conn->rank != UNISEC_RANK_CLOSED || unisec_message_closes(msg) ||
	       unisec_message_releases(msg);
}

static enum unisec_outcome check_signature(struct receipt *r)
{
	const u8 *signature = signature_of(r);

	if (r->suite != r->verifier->suite)
		return refuse(r, UNISEC_BAD_SIGNATURE,
			      "the certificate's key is of another type");
	if (unisec_part_value_len(signature) != r->suite->signature_len)
		return refuse(r, UNISEC_BAD_SIGNATURE, "it has a wrong length");
	if (r->block_err)
		return refuse_block(r);

	r->repeat = is_repeat(r);
	r->proof = r->verifier->id ^ siphash(unisec_part_value(signature),
					     r->suite->signature_len,
					     &r->party.state->secret);
	if (r->repeat && seen_of(r)->proof == r->proof)
		return UNISEC_CONTINUE;
	if (r->tried_key != r->verifier->id)
		return UNVERIFIED;
	return r->valid ? UNISEC_CONTINUE : UNISEC_BAD_SIGNATURE;
}

static enum unisec_outcome check_context(struct receipt *r)
{
	const struct unisec_message *msg = r->party.msg;
	struct unisec_state *state = r->party.state;

	if (r->party.conflict)
		return UNISEC_CALL_MISMATCH;
	if (msg->type == RSVP_PATH &&
	    !unisec_config_has_name(state->config, &msg->destination))
		return UNISEC_WRONG_DESTINATION;
	if (r->repeat)
		return UNISEC_CONTINUE;
	r->peer = unisec_peer_lookup(&state->peers, &r->party.remote);
	if (r->peer && msg->e2e.time <= r->peer->last_time)
		return UNISEC_REPLAYED;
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

static void remember(struct receipt *r)
{
	struct unisec_connection *conn = r->party.conn;
	struct unisec_seen *seen = seen_of(r);

	/* A refresh that was signed anew answers nothing. */
	if (!seen->signed_block || seen->content != r->content)
		unisec_send_note_reply(conn, r->party.msg);
	if (r->party.msg->type != RSVP_PATH)
		conn->reply_mark = ++r->party.state->calls.last_mark;

	memcpy(seen->digest, r->digest, sizeof(seen->digest));
	seen->proof = r->proof;
	seen->content = r->content;
	seen->signed_block = true;
	seen->any = true;
	r->peer->last_time = r->party.msg->e2e.time;
	r->peer->verified++;
}

/* Whatever can fail comes first, so that a refusal leaves no trace. */
static enum unisec_outcome commit(struct receipt *r)
{
	struct unisec_index *peers = &r->party.state->peers;
	struct unisec_credentials *credentials = NULL;
	struct unisec_peer *new_peer = NULL;
	enum unisec_outcome out;
	int err = 0;

	if (r->repeat) {
		seen_of(r)->proof = r->proof;
		return unisec_party_track(&r->party, true) ?: UNISEC_REFRESHED;
	}

	if (!r->peer)
		err = unisec_peer_new(&new_peer, peers, &r->party.remote);
	err = err ?: copy_credentials(&credentials, &r->party.msg->e2e);
	out = unisec_outcome_of(err) ?: unisec_party_track(&r->party, true);
	if (out) {
		kfree(credentials);
		kfree(new_peer);
		return out;
	}

	if (new_peer) {
		unisec_peer_add(peers, new_peer);
		r->peer = new_peer;
	}
	if (credentials) {
		kfree(r->party.conn->credentials);
		r->party.conn->credentials = credentials;
	}
	remember(r);
	return UNISEC_VERIFIED;
}

static enum unisec_outcome judge(struct receipt *r)
{
	const struct unisec_policy *policy = &r->party.standing.policy;
	struct unisec_verdict *verdict = r->party.verdict;
	const struct unisec_message *msg = r->party.msg;
	enum unisec_outcome out = unisec_party_find(&r->party);

	if (out)
		return out;
	if (policy->incoming == UNISEC_INCOMING_BLOCK)
		return UNISEC_BLOCKED;

	/* 2. Whether policy wants a signature, and whether there is one. */
	if (policy->incoming == UNISEC_INCOMING_ALLOW || !is_signed(msg))
		return unisec_unsigned_judge(&r->party);
	/* 3. The signing key is appropriate. */
	out = check_signer(r);
	/* 4. The verification key. */
	out = out ?: find_key(r);
	/* 5. The signature. */
	out = out ?: check_signature(r);
	/* 6. What must be signed is signed. */
	out = out ?: unisec_content_covered(msg, verdict);
	/* 7. The message is what was signed, belongs here, and is fresh. */
	out = out ?: unisec_content_intact(msg, verdict);
	out = out ?: check_context(r);
	/* 8 and 9. Record the credentials, and update the tables. */
	if (!out)
		return commit(r);
	return out == UNVERIFIED ? out : unisec_unsigned_excuse(&r->party, out);
}

/* The part of step 5 that needs no table, and so no lock. */
static void hash_block(struct receipt *r)
{
	const struct unisec_message *msg = r->party.msg;
	u8 content[UNISEC_DIGEST_MAX];

	if (!is_signed(msg) || msg->e2e_fault)
		return;
	r->suite = unisec_suite_find(unisec_part_code(signature_of(r)));
	if (!r->suite)
		return;
	r->block_err = unisec_block_digest(&r->block, r->suite, r->digest);
	if (r->block_err || msg->type == RSVP_PATH)
		return;
	r->block_err = unisec_block_content(&r->block, content);
	r->content = get_unaligned_be64(content);
}

/*
 * After a verification every step is taken again, since another CPU may have
 * changed the tables meanwhile. Of two copies of one message, the first to
 * come back raises the signer's timestamp and the second is a replay. Only a
 * change of key can cause a third round.
 */
static enum unisec_outcome take_steps(struct receipt *r)
{
	struct unisec_state *state = r->party.state;
	enum unisec_outcome out;

	hash_block(r);
	for (;;) {
		spin_lock_bh(&state->lock);
		out = judge(r);
		spin_unlock_bh(&state->lock);
		if (out != UNVERIFIED)
			return out;
		r->valid = unisec_pubkey_verify(
			r->verifier->pubkey, r->digest,
			unisec_part_value(signature_of(r)));
		r->tried_key = r->verifier->id;
	}
}

void unisec_receive(struct unisec_state *state,
		    const struct unisec_message *msg,
		    const struct unisec_passage *passage,
		    struct unisec_verdict *verdict)
{
	struct receipt r = {
		.party = { .state = state,
			   .msg = msg,
			   .passage = passage,
			   .verdict = verdict },
		.block = { .msg = msg, .e2e = &msg->e2e },
	};

	*verdict = (struct unisec_verdict){};
	if (passage->transit)
		verdict->outcome = unisec_verdict_transit(verdict, msg,
							  passage);
	else if (!unisec_message_has_party(msg))
		verdict->outcome = unisec_unsigned_hop_only(&r.party);
	else
		verdict->outcome = unisec_verdict_limit(verdict, msg) ?:
					   take_steps(&r);
}
