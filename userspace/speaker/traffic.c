// SPDX-License-Identifier: GPL-2.0
#include <strings.h>

#include "speaker/traffic.h"

#define SIGNAL_STS_1 5
#define SIGNAL_STS_3C 6

#define ENCODING_SONET 5
#define SWITCHING_TDM 100
/* Packet over SONET, scrambled, with a 32-bit CRC. */
#define PAYLOAD_POS 31

struct traffic {
	const char *name;
	u8 signal_type;
	/* How many are contiguously concatenated. */
	u16 components;
};

/* Where two names have one encoding, the first is the one shown. */
static const struct traffic signals[] = {
	{ "sts-1", SIGNAL_STS_1, 0 },	   { "sts-3c", SIGNAL_STS_3C, 1 },
	{ "sts-12c", SIGNAL_STS_3C, 4 },   { "sts-48c", SIGNAL_STS_3C, 16 },
	{ "sts-192c", SIGNAL_STS_3C, 64 }, { "sts-768c", SIGNAL_STS_3C, 256 },
	{ "vc-3", SIGNAL_STS_1, 0 },	   { "vc-4", SIGNAL_STS_3C, 0 },
	{ "vc-4-4c", SIGNAL_STS_3C, 4 },   { "vc-4-16c", SIGNAL_STS_3C, 16 },
	{ "vc-4-64c", SIGNAL_STS_3C, 64 }, { "vc-4-256c", SIGNAL_STS_3C, 256 },
};

static void encode(const struct traffic *traffic, u8 *body)
{
	memset(body, 0, SONET_LEN);
	body[0] = traffic->signal_type;
	body[1] = traffic->components != 0;
	put_unaligned_be16(traffic->components, body + 2);
	put_unaligned_be16(1, body + 6);
}

const struct traffic *traffic_find(const char *name)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(signals); i++) {
		if (!strcasecmp(signals[i].name, name))
			return &signals[i];
	}
	return NULL;
}

const char *traffic_name(const u8 *obj)
{
	u8 body[SONET_LEN];
	size_t i;

	for (i = 0; i < ARRAY_SIZE(signals); i++) {
		encode(&signals[i], body);
		if (!memcmp(body, unisec_object_body(obj), sizeof(body)))
			return signals[i].name;
	}
	return NULL;
}

void traffic_put(const struct traffic *traffic, struct draft *draft)
{
	u32 request = ENCODING_SONET << 24 | SWITCHING_TDM << 16 | PAYLOAD_POS;

	draft_put_word(draft, RSVP_LABEL_REQUEST, CTYPE_LABEL_REQUEST, request);
	encode(traffic,
	       draft_put(draft, RSVP_SENDER_TSPEC, CTYPE_SONET, SONET_LEN));
}
