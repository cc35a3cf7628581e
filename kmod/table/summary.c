// SPDX-License-Identifier: GPL-2.0
#include "table/summary.h"

/* Both objects start with a byte of flags and three of epoch. */
#define EPOCH_LEN 3
#define ID_LEN 4

static void make_key(u8 *key, const u8 *body, const u8 *id)
{
	memcpy(key, body + 1, EPOCH_LEN);
	memcpy(key + EPOCH_LEN, id, ID_LEN);
}

void unisec_summary_note(struct unisec_calls *calls,
			 struct unisec_connection *conn, unsigned int lsp,
			 const u8 *message_id)
{
	struct unisec_summary *summary = &conn->summary[lsp];
	const u8 *body;

	if (summary->conn)
		unisec_index_del(&calls->by_message, &summary->entry);
	summary->conn = NULL;
	if (!message_id || unisec_object_body_len(message_id) < 2 * ID_LEN)
		return;
	body = unisec_object_body(message_id);
	make_key(summary->key, body, body + ID_LEN);
	summary->conn = conn;
	unisec_index_add(&calls->by_message, &summary->entry, summary->key,
			 sizeof(summary->key));
}

static void refresh_one(struct unisec_calls *calls, const u8 *body,
			const u8 *id, const struct unisec_tna *neighbour,
			s64 now)
{
	struct unisec_summary *summary;
	u8 key[sizeof(summary->key)];
	struct hlist_head *chain;

	make_key(key, body, id);
	chain = unisec_index_chain(&calls->by_message, key, sizeof(key));
	hlist_for_each_entry(summary, chain, entry.node) {
		struct unisec_connection *conn = summary->conn;

		if (!memcmp(summary->key, key, sizeof(key)) &&
		    unisec_tna_equal(&conn->neighbour, neighbour) &&
		    conn->rank != UNISEC_RANK_CLOSED) {
			unisec_call_update(calls, conn, conn->rank, NULL, now);
			return;
		}
	}
}

void unisec_summary_refresh(struct unisec_calls *calls, const u8 *msg,
			    const struct unisec_tna *neighbour, s64 now)
{
	const u8 *obj;

	unisec_for_each_object(obj, msg) {
		const u8 *body = unisec_object_body(obj);
		unsigned int at;

		/* The other C-Types are for multicast. */
		if (unisec_object_class(obj) != RSVP_MESSAGE_ID_LIST ||
		    unisec_object_ctype(obj) != 1)
			continue;
		for (at = ID_LEN; at < unisec_object_body_len(obj);
		     at += ID_LEN)
			refresh_one(calls, body, body + at, neighbour, now);
	}
}
