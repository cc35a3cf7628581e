// SPDX-License-Identifier: GPL-2.0
#include "speaker/fault.h"
#include "speaker/message.h"
#include "speaker/system.h"

static const u8 *const required[U8_MAX + 1] = {
	[RSVP_PATH] = CLASSES(RSVP_SESSION, RSVP_HOP, RSVP_TIME_VALUES,
			      RSVP_LABEL_REQUEST, RSVP_GENERALIZED_UNI,
			      RSVP_SENDER_TEMPLATE, RSVP_SENDER_TSPEC),
	[RSVP_RESV] = CLASSES(RSVP_SESSION, RSVP_HOP, RSVP_TIME_VALUES,
			      RSVP_STYLE, RSVP_FLOWSPEC, RSVP_FILTER_SPEC,
			      RSVP_LABEL),
	[RSVP_RESV_CONF] = CLASSES(RSVP_SESSION, RSVP_ERROR_SPEC,
				   RSVP_RESV_CONFIRM, RSVP_STYLE, RSVP_FLOWSPEC,
				   RSVP_FILTER_SPEC),
	[RSVP_PATH_ERR] = CLASSES(RSVP_SESSION, RSVP_ERROR_SPEC),
	[RSVP_PATH_TEAR] = CLASSES(RSVP_SESSION, RSVP_HOP),
};

bool message_is_spoken(const u8 *msg)
{
	return required[unisec_rsvp_type(msg)];
}

bool message_goes_downstream(const u8 *msg)
{
	u8 type = unisec_rsvp_type(msg);

	return type != RSVP_RESV && type != RSVP_PATH_ERR;
}

static bool is_read(u8 class)
{
	enum object_reach reach = object_reach(class);

	return reach == OBJECT_LOCAL || reach == OBJECT_END_TO_END;
}

static int fail_object(struct unisec_err *err, const u8 *msg, const char *how,
		       u8 class)
{
	return unisec_fail(err, "a %s with %s %s",
			   unisec_rsvp_type_name(unisec_rsvp_type(msg)), how,
			   unisec_rsvp_class_name(class));
}

static int check_objects(const u8 *msg, struct unisec_err *err)
{
	bool seen[U8_MAX + 1] = {};
	const u8 *obj, *needed;

	unisec_for_each_object(obj, msg) {
		u8 class = unisec_object_class(obj);

		if (!is_read(class))
			continue;
		if (seen[class])
			return fail_object(err, msg, "a second", class);
		if (object_check(obj) == -EBADMSG)
			return fail_object(err, msg, "a malformed", class);
		seen[class] = true;
	}
	for (needed = required[unisec_rsvp_type(msg)]; *needed; needed++) {
		if (!seen[*needed])
			return fail_object(err, msg, "no", *needed);
	}
	return 0;
}

int message_check(const u8 *msg, size_t len, struct unisec_err *err)
{
	int framing;

	if (len > MESSAGE_MAX)
		return unisec_fail(err, "longer than %d bytes", MESSAGE_MAX);
	framing = unisec_rsvp_check(msg, len);
	if (framing == -EILSEQ)
		return unisec_fail(err, "a wrong checksum");
	if (framing)
		return unisec_fail(err, "a wrong version or length");
	return message_is_spoken(msg) ? check_objects(msg, err) : 0;
}

u32 message_fault(const u8 *msg)
{
	const u8 *obj;

	unisec_for_each_object(obj, msg) {
		u8 class = unisec_object_class(obj);

		if (object_reach(class) == OBJECT_UNKNOWN)
			return FAULT_CLASS(class, unisec_object_ctype(obj));
		if (is_read(class) && object_check(obj))
			return FAULT_CTYPE(class, unisec_object_ctype(obj));
	}
	return FAULT_NONE;
}

const u8 *message_get(const u8 *msg, u8 class)
{
	const u8 *obj = msg ? unisec_rsvp_find(msg, class) : NULL;

	return obj && !object_check(obj) ? obj : NULL;
}

u32 message_word(const u8 *msg, u8 class)
{
	const u8 *obj = message_get(msg, class);

	if (!obj || !unisec_object_body_len(obj))
		return 0;
	return get_unaligned_be32(unisec_object_body(obj));
}

const u8 *message_call_id(const u8 *msg)
{
	const u8 *obj = message_get(msg, RSVP_CALL_ID);

	return obj && unisec_object_ctype(obj) != CTYPE_NULL_CALL ? obj : NULL;
}

u32 message_reflection(const u8 *msg)
{
	u32 admin = message_word(msg, RSVP_ADMIN_STATUS);

	return admin & RSVP_ADMIN_REFLECT ? admin & ~RSVP_ADMIN_REFLECT : 0;
}

bool message_equal(const u8 *stored, const u8 *msg)
{
	return stored && unisec_rsvp_len(stored) == unisec_rsvp_len(msg) &&
	       !memcmp(stored, msg, unisec_rsvp_len(msg));
}

void message_store(u8 **slot, const u8 *msg)
{
	u8 *copy = NULL;

	if (msg) {
		copy = system_need(malloc(unisec_rsvp_len(msg)));
		memcpy(copy, msg, unisec_rsvp_len(msg));
	}
	free(*slot);
	*slot = copy;
}
