// SPDX-License-Identifier: GPL-2.0
#include "speaker/config.h"
#include "speaker/leg.h"
#include "speaker/output.h"
#include "speaker/system.h"

#define SESSION_TUNNEL 6
#define SESSION_SOURCE 8
#define SENDER_LSP 6

void leg_init(struct leg *leg, const struct connection *connection, u32 label)
{
	*leg = (struct leg){ .connection = connection,
			     .label = label,
			     .expires_at = NEVER,
			     .refresh_at = NEVER };
}

void leg_free(struct leg *leg)
{
	free(leg->received);
	free(leg->sent);
	free(leg->confirmation);
}

static const u8 *body_of(const u8 *msg, u8 class)
{
	return unisec_object_body(message_get(msg, class));
}

void leg_accept(struct leg *leg, const struct neighbour *from, const u8 *path)
{
	leg->neighbour = from;
	memcpy(leg->session, body_of(path, RSVP_SESSION), SESSION_LEN);
	memcpy(leg->sender, body_of(path, RSVP_SENDER_TEMPLATE), SENDER_LEN);
}

void leg_start(struct leg *leg, const struct neighbour *to, u16 tunnel)
{
	leg->neighbour = to;
	memcpy(leg->session, &to->address, sizeof(to->address));
	put_unaligned_be16(tunnel, leg->session + SESSION_TUNNEL);
	memcpy(leg->session + SESSION_SOURCE, &to->local, sizeof(to->local));
	memcpy(leg->sender, &to->local, sizeof(to->local));
	put_unaligned_be16(1, leg->sender + SENDER_LSP);
}

u16 leg_tunnel(const struct leg *leg)
{
	return get_unaligned_be16(leg->session + SESSION_TUNNEL);
}

bool leg_has_session(const struct leg *leg, const struct neighbour *neighbour,
		     const u8 *msg)
{
	const u8 *obj;

	if (leg->neighbour != neighbour)
		return false;
	obj = message_get(msg, RSVP_SESSION);
	return obj &&
	       !memcmp(unisec_object_body(obj), leg->session, SESSION_LEN);
}

static bool is_sender(const struct leg *leg, const u8 *obj)
{
	return !obj ||
	       !memcmp(unisec_object_body(obj), leg->sender, SENDER_LEN);
}

bool leg_has_sender(const struct leg *leg, const u8 *msg)
{
	return is_sender(leg, message_get(msg, RSVP_SENDER_TEMPLATE)) &&
	       is_sender(leg, message_get(msg, RSVP_FILTER_SPEC));
}

/* A Resv returns the logical interface handle of the Path (RFC 2205 3.1.3). */
static void put_hop(const struct leg *leg, struct draft *draft)
{
	u8 *body = draft_put(draft, RSVP_HOP, CTYPE_IPV4, 8);

	memcpy(body, &leg->neighbour->local, 4);
	if (draft->type == RSVP_RESV)
		memcpy(body + 4, body_of(leg->received, RSVP_HOP) + 4, 4);
}

static void put_one(const struct leg *leg, struct draft *draft, u8 class)
{
	switch (class) {
	case RSVP_SESSION:
		memcpy(draft_put(draft, class, CTYPE_UNI_SESSION, SESSION_LEN),
		       leg->session, SESSION_LEN);
		break;
	case RSVP_HOP:
		put_hop(leg, draft);
		break;
	case RSVP_TIME_VALUES:
		draft_put_word(draft, class, 1, config.refresh_ms);
		break;
	case RSVP_RESV_CONFIRM:
		draft_put_word(draft, class, CTYPE_IPV4,
			       ntohl(leg->neighbour->local.s_addr));
		break;
	case RSVP_SENDER_TEMPLATE:
	case RSVP_FILTER_SPEC:
		memcpy(draft_put(draft, class, CTYPE_LSP_TUNNEL, SENDER_LEN),
		       leg->sender, SENDER_LEN);
		break;
	case RSVP_LABEL:
	case RSVP_UPSTREAM_LABEL:
		draft_put_word(draft, class, CTYPE_LABEL, leg->label);
		break;
	default:
		break;
	}
}

void leg_put(const struct leg *leg, struct draft *draft, const u8 *classes)
{
	for (; *classes; classes++)
		put_one(leg, draft, *classes);
}

void leg_hold(struct leg *leg, const u8 *msg)
{
	u64 period = message_word(msg, RSVP_TIME_VALUES);

	message_store(&leg->received, msg);
	/* (K + 0.5) * 1.5 * R, with K = 3 (RFC 2205 3.7). */
	leg->expires_at = system_now() + period * 21 / 4;
}

void leg_send(const struct leg *leg, struct draft *draft)
{
	output_send(leg->neighbour, draft_finish(draft), leg->connection,
		    false);
}

void leg_maintain(struct leg *leg, struct draft *draft)
{
	const u8 *msg = draft_finish(draft);
	u8 **slot = &leg->sent;

	if (draft->type == RSVP_RESV_CONF)
		slot = &leg->confirmation;
	if (message_equal(*slot, msg))
		return;
	message_store(slot, msg);
	output_send(leg->neighbour, msg, leg->connection, false);
	if (slot == &leg->sent)
		leg->refresh_at = system_now() + config.refresh_ms;
}

void leg_stop_confirming(struct leg *leg)
{
	message_store(&leg->confirmation, NULL);
}

u64 leg_tick(struct leg *leg, u64 now)
{
	if (now >= leg->refresh_at) {
		if (leg->confirmation)
			output_send(leg->neighbour, leg->confirmation,
				    leg->connection, true);
		output_send(leg->neighbour, leg->sent, leg->connection, true);
		leg->refresh_at = now + config.refresh_ms;
	}
	return min(leg->refresh_at, leg->expires_at);
}
