/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Summary refresh (RFC 2961). A daemon may keep a connection alive by listing
 * the MESSAGE_ID of its last Path or Resv in an Srefresh.
 */
#ifndef UNISEC_TABLE_SUMMARY_H
#define UNISEC_TABLE_SUMMARY_H

#include "table/call.h"

/* Note the MESSAGE_ID, or the lack of one, of our own Path or Resv. */
void unisec_summary_note(struct unisec_calls *calls,
			 struct unisec_connection *conn, unsigned int lsp,
			 const u8 *message_id);

/* Count our own Srefresh as activity on the connections that it lists. */
void unisec_summary_refresh(struct unisec_calls *calls, const u8 *msg,
			    const struct unisec_tna *neighbour, s64 now);

#endif
