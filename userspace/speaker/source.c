// SPDX-License-Identifier: GPL-2.0
#include "speaker/config.h"
#include "speaker/fault.h"
#include "speaker/source.h"
#include "speaker/teardown.h"

/* Complete a Path that holds the order, and send it if it has changed. */
static void offer_path(struct connection *connection, struct draft *draft)
{
	struct leg *leg = &connection->downstream;
	u32 admin = message_reflection(leg->received);

	leg_put(leg, draft,
		CLASSES(RSVP_SESSION, RSVP_HOP, RSVP_TIME_VALUES,
			RSVP_SENDER_TEMPLATE, RSVP_UPSTREAM_LABEL));
	draft_take(draft, connection->call_id);
	draft_put_word(draft, RSVP_ADMIN_STATUS, 1,
		       connection->releasing ? ADMIN_RELEASE : admin);
	leg_maintain(leg, draft);
	connection_settle(connection);
}

static void update_path(struct connection *connection)
{
	struct draft draft;

	draft_init(&draft, RSVP_PATH);
	draft_take_from(&draft, connection_path(connection),
			CLASSES(RSVP_LABEL_REQUEST, RSVP_SESSION_ATTRIBUTE,
				RSVP_GENERALIZED_UNI, RSVP_SENDER_TSPEC));
	offer_path(connection, &draft);
}

static void confirm(struct connection *connection, const u8 *resv)
{
	struct leg *leg = &connection->downstream;
	struct draft draft;

	if (!message_get(resv, RSVP_RESV_CONFIRM)) {
		leg_stop_confirming(leg);
		return;
	}
	draft_init(&draft, RSVP_RESV_CONF);
	leg_put(leg, &draft, CLASSES(RSVP_SESSION, RSVP_FILTER_SPEC));
	draft_take_from(&draft, resv,
			CLASSES(RSVP_RESV_CONFIRM, RSVP_STYLE, RSVP_FLOWSPEC));
	draft_put_error(&draft, leg->neighbour->local, 0, FAULT_NONE);
	leg_maintain(leg, &draft);
	connection->confirmed = true;
}

static void receive_resv(struct connection *connection, const u8 *resv)
{
	const u8 *path = connection_path(connection);

	if (message_word(resv, RSVP_ADMIN_STATUS) & RSVP_ADMIN_DELETE) {
		teardown(connection, CAUSE_RELEASED, FAULT_NONE);
	} else if (!object_same_body(message_get(resv, RSVP_FLOWSPEC),
				     message_get(path, RSVP_SENDER_TSPEC))) {
		teardown(connection, CAUSE_MISMATCH, FAULT_NONE);
	} else {
		confirm(connection, resv);
		update_path(connection);
	}
}

/* An error that leaves the state in place ends only a call that is not up. */
static void receive_error(struct connection *connection, const u8 *msg)
{
	const u8 *error = message_get(msg, RSVP_ERROR_SPEC);

	if (fault_flags(error) & RSVP_ERROR_PATH_STATE_REMOVED) {
		connection_end_by(connection, msg);
	} else if (connection->state == STATE_REQUESTED) {
		teardown_downstream(connection);
		connection_end(connection, CAUSE_REFUSED, error);
	}
}

static void receive(struct connection *connection, const u8 *msg)
{
	if (unisec_rsvp_type(msg) == RSVP_RESV)
		receive_resv(connection, msg);
	else
		receive_error(connection, msg);
}

static void release(struct connection *connection)
{
	if (connection->state == STATE_REQUESTED)
		teardown(connection, CAUSE_RELEASED, FAULT_NONE);
	else
		update_path(connection);
}

static const struct role role = { "source", receive, release };

struct connection *source_connect(const struct order *order)
{
	struct connection *connection;
	struct draft draft;

	connection = connection_new(&role, &order->source, &order->destination);
	if (!connection)
		return NULL;
	connection_extend(connection, config.network);

	draft_init(&draft, RSVP_PATH);
	traffic_put(order->traffic, &draft);
	draft_put_name(&draft, order->name);
	draft_put_tnas(&draft, &order->source, &order->destination);
	offer_path(connection, &draft);
	return connection;
}
