// SPDX-License-Identifier: GPL-2.0
#include "speaker/fault.h"
#include "wire/rsvp.h"

u32 fault_of(const u8 *error_spec)
{
	const u8 *body = unisec_object_body(error_spec);

	return FAULT(body[5], get_unaligned_be16(body + 6));
}

u8 fault_flags(const u8 *error_spec)
{
	return unisec_object_body(error_spec)[4];
}

static const char *code_text(u8 code)
{
	static const char *const texts[U8_MAX + 1] = {
		[0] = "no error",
		[1] = "admission control failure",
		[2] = "policy control failure",
		[12] = "service preempted",
		[13] = "unknown object class",
		[14] = "unknown object C-Type",
		[21] = "traffic control error",
		[23] = "RSVP system error",
		[24] = "routing problem",
		[25] = "notification",
		[33] = "user-defined error",
	};

	return texts[code] ? texts[code] : "unknown error";
}

const char *fault_text(u32 fault)
{
	switch (fault) {
	case FAULT_NO_ROOM:
		return "bandwidth unavailable";
	case FAULT_SENDER:
		return "unauthorized sender";
	case FAULT_RECEIVER:
		return "unauthorized receiver";
	case FAULT_UNSUPPORTED:
		return "service unsupported";
	case FAULT_SILENCE:
		return "a neighbour fell silent";
	case FAULT_NO_ROUTE:
		return "no route to the destination";
	case FAULT_CALL_ID:
		return "invalid call ID";
	default:
		return code_text(FAULT_CODE(fault));
	}
}
