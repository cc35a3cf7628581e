// SPDX-License-Identifier: GPL-2.0
#include "speaker/draft.h"
#include "speaker/event.h"
#include "speaker/link.h"
#include "speaker/output.h"

void output_send(const struct neighbour *to, const u8 *msg,
		 const struct connection *connection, bool refresh)
{
	if (link_send(to, msg))
		event_drop(SENT, to->address, "a %s that cannot be sent: %m",
			   unisec_rsvp_type_name(unisec_rsvp_type(msg)));
	else
		event_message(SENT, to->address, msg, connection, refresh);
}

void output_refuse(const struct neighbour *to, const u8 *path,
		   const struct connection *connection, u32 fault)
{
	u8 flags = connection ? 0 : RSVP_ERROR_PATH_STATE_REMOVED;
	struct draft draft;

	draft_init(&draft, RSVP_PATH_ERR);
	draft_take_from(&draft, path,
			CLASSES(RSVP_SESSION, RSVP_CALL_ID,
				RSVP_SENDER_TEMPLATE, RSVP_SENDER_TSPEC));
	draft_put_error(&draft, to->local, flags, fault);
	output_send(to, draft_finish(&draft), connection, false);
}
