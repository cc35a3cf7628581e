// SPDX-License-Identifier: GPL-2.0
#include "check/cover.h"
#include "wire/timestamp.h"

bool unisec_cover_wants(u8 type, u8 class)
{
	switch (class) {
	case RSVP_ADMIN_STATUS:
		return type == RSVP_PATH || type == RSVP_RESV;
	case RSVP_CALL_ID:
		return type != RSVP_RESV_CONF && type != RSVP_RESV_ERR;
	case RSVP_LABEL_REQUEST:
	case RSVP_GENERALIZED_UNI:
	case RSVP_SESSION_ATTRIBUTE:
		return type == RSVP_PATH;
	case RSVP_SENDER_TSPEC:
		return type == RSVP_PATH || type == RSVP_PATH_ERR;
	case RSVP_FLOWSPEC:
		return type == RSVP_RESV || type == RSVP_RESV_CONF;
	case RSVP_STYLE:
		return type == RSVP_RESV || type == RSVP_RESV_CONF ||
		       type == RSVP_PATH_TEAR;
	case RSVP_ERROR_SPEC:
		return type == RSVP_RESV_CONF || type == RSVP_PATH_ERR ||
		       type == RSVP_RESV_ERR;
	default:
		return false;
	}
}

enum coverage {
	UNCOVERED,
	IMMUTABLE,
	ORIGINAL
};

static bool has_twin(const struct unisec_message *msg, const u8 *obj)
{
	const u8 *other;

	unisec_for_each_object(other, msg->data) {
		if (other != obj && unisec_object_is(other, obj + 2))
			return true;
	}
	return false;
}

static enum coverage coverage_of(const struct unisec_message *msg,
				 const u8 *obj, u8 null_len)
{
	u8 class = unisec_object_class(obj);

	if (!unisec_cover_wants(msg->type, class) &&
	    class != RSVP_USER_ERROR_SPEC)
		return UNCOVERED;
	/* The network rewrites these, and a list cannot tell twins apart. */
	if (class == RSVP_GENERALIZED_UNI || class == RSVP_ERROR_SPEC ||
	    (class == RSVP_CALL_ID &&
	     (null_len || unisec_call_id_is_null(obj))) ||
	    has_twin(msg, obj))
		return ORIGINAL;
	return IMMUTABLE;
}

static void add_immutables(struct unisec_e2e_builder *b,
			   const struct unisec_message *msg, u8 null_len)
{
	unsigned int part = 0;
	const u8 *obj;

	unisec_for_each_object(obj, msg->data) {
		if (coverage_of(msg, obj, null_len) != IMMUTABLE)
			continue;
		if (!part)
			part = unisec_e2e_open(b, E2E_IMMUTABLE);
		unisec_e2e_append(b, obj + 2, 2);
	}
	if (part)
		unisec_e2e_close(b, part);
}

/* IA 4.7.1: only the two names have an end-to-end meaning. */
static void add_names(struct unisec_e2e_builder *b, const u8 *uni)
{
	const u8 *sub, *end = uni + unisec_object_len(uni);
	unsigned int part = unisec_e2e_open(b, E2E_ORIGINAL);

	unisec_e2e_append(b, NULL, 2);
	unisec_e2e_append(b, uni, RSVP_OBJECT_HEADER_LEN);
	for (sub = unisec_object_body(uni); sub < end;
	     sub += unisec_object_len(sub)) {
		if (unisec_object_class(sub) == RSVP_UNI_SOURCE_TNA ||
		    unisec_object_class(sub) == RSVP_UNI_DESTINATION_TNA)
			unisec_e2e_append(b, sub, unisec_object_len(sub));
	}
	unisec_e2e_close(b, part);
	if (!b->overflow)
		put_unaligned_be16(b->len - part - E2E_HEADER_LEN,
				   b->data + part + E2E_HEADER_LEN);
}

static void add_null_call_id(struct unisec_e2e_builder *b, u8 len)
{
	const u8 start[] = { 0, 0, 0, len, RSVP_CALL_ID, 0 };
	unsigned int part = unisec_e2e_open(b, E2E_ORIGINAL);

	unisec_e2e_append(b, start, sizeof(start));
	unisec_e2e_append(b, NULL, len - RSVP_OBJECT_HEADER_LEN);
	unisec_e2e_close(b, part);
}

static void add_originals(struct unisec_e2e_builder *b,
			  const struct unisec_message *msg, u8 null_len)
{
	const u8 *obj;

	unisec_for_each_object(obj, msg->data) {
		if (coverage_of(msg, obj, null_len) != ORIGINAL)
			continue;
		if (unisec_object_class(obj) == RSVP_GENERALIZED_UNI)
			add_names(b, obj);
		else if (obj == msg->call_id && null_len)
			add_null_call_id(b, null_len);
		else
			unisec_e2e_add(b, E2E_ORIGINAL, 0, obj,
				       unisec_object_len(obj));
	}
}

void unisec_cover_build(struct unisec_e2e_builder *b,
			const struct unisec_message *msg,
			const struct unisec_identity *identity, u8 null_len)
{
	u8 time[UNISEC_TIMESTAMP_LEN];

	unisec_timestamp_format(time, 0);
	unisec_e2e_begin(b);
	unisec_e2e_add(b, E2E_MESSAGE_TYPE, msg->type, NULL, 0);
	add_immutables(b, msg, null_len);
	add_originals(b, msg, null_len);
	/* Or the network could add one that deletes the connection. */
	if (unisec_cover_wants(msg->type, RSVP_ADMIN_STATUS) &&
	    !unisec_rsvp_find(msg->data, RSVP_ADMIN_STATUS))
		unisec_e2e_add(b, E2E_ABSENT_CLASSES, RSVP_ADMIN_STATUS << 8,
			       NULL, 0);
	unisec_e2e_add(b, E2E_TIMESTAMP, E2E_TTYPE_SYSLOG, time, sizeof(time));
	unisec_e2e_add(b, E2E_SIGNATURE, identity->suite->stype, NULL,
		       identity->suite->signature_len);
	unisec_e2e_add(b, E2E_CERT, E2E_CETYPE_IKEV2 << 8 | identity->index,
		       NULL, 0);
}
