// SPDX-License-Identifier: GPL-2.0
#include "speaker/config.h"
#include "speaker/destination.h"
#include "speaker/fault.h"
#include "speaker/teardown.h"

#define STYLE_FIXED_FILTER 0x0a

static void update_resv(struct connection *connection)
{
	struct leg *leg = &connection->upstream;
	u32 admin = message_reflection(leg->received);
	struct draft draft;

	draft_init(&draft, RSVP_RESV);
	leg_put(leg, &draft,
		CLASSES(RSVP_SESSION, RSVP_HOP, RSVP_TIME_VALUES,
			RSVP_FILTER_SPEC, RSVP_LABEL));
	/* For as long as this is there, the source repeats its ResvConf. */
	if (!connection->confirmed)
		leg_put(leg, &draft, CLASSES(RSVP_RESV_CONFIRM));
	draft_take(&draft, connection->call_id);
	draft_put_word(&draft, RSVP_ADMIN_STATUS, 1,
		       connection->releasing ? ADMIN_RELEASE : admin);
	draft_put_word(&draft, RSVP_STYLE, 1, STYLE_FIXED_FILTER);
	draft_put_copy(&draft, RSVP_FLOWSPEC,
		       message_get(leg->received, RSVP_SENDER_TSPEC));
	leg_maintain(leg, &draft);
	connection_settle(connection);
}

static void receive(struct connection *connection, const u8 *msg)
{
	u32 admin = message_word(msg, RSVP_ADMIN_STATUS);

	switch (unisec_rsvp_type(msg)) {
	case RSVP_PATH:
		if ((admin & ADMIN_RELEASE) == ADMIN_RELEASE)
			teardown(connection, CAUSE_RELEASED, FAULT_NONE);
		else
			update_resv(connection);
		break;
	case RSVP_RESV_CONF:
		connection->confirmed = true;
		update_resv(connection);
		break;
	default:
		connection_end_by(connection, msg);
	}
}

static const struct role role = { "destination", receive, update_resv };

struct connection *destination_admit(const struct unisec_tna *source,
				     const struct unisec_tna *destination,
				     u32 *fault)
{
	if (!config_owns(destination)) {
		*fault = FAULT_RECEIVER;
		return NULL;
	}
	if (!config_accepts(source)) {
		*fault = FAULT_SENDER;
		return NULL;
	}
	*fault = FAULT_NO_ROOM;
	return connection_new(&role, source, destination);
}
