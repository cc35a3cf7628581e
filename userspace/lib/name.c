// SPDX-License-Identifier: GPL-2.0
#include <arpa/inet.h>
#include <strings.h>

#include "lib/name.h"

#define NSAP_PREFIX "nsap:"
#define NSAP_PREFIX_LEN (sizeof(NSAP_PREFIX) - 1)
#define NSAP_DIGITS ((size_t)2 * UNISEC_TNA_MAX)

static bool parse_nsap(u8 *value, const char *text)
{
	size_t i;

	if (strncasecmp(text, NSAP_PREFIX, NSAP_PREFIX_LEN) != 0)
		return false;
	text += NSAP_PREFIX_LEN;
	if (strspn(text, "0123456789abcdefABCDEF") != NSAP_DIGITS ||
	    text[NSAP_DIGITS])
		return false;
	for (i = 0; i < UNISEC_TNA_MAX; i++) {
		char pair[] = { text[2 * i], text[2 * i + 1], 0 };

		value[i] = strtoul(pair, NULL, 16);
	}
	return true;
}

int unisec_name_parse(struct unisec_tna *tna, const char *text)
{
	u8 value[UNISEC_TNA_MAX];
	u8 type = UNISEC_TNA_NONE;

	if (inet_pton(AF_INET, text, value) == 1)
		type = UNISEC_TNA_IPV4;
	else if (inet_pton(AF_INET6, text, value) == 1)
		type = UNISEC_TNA_IPV6;
	else if (parse_nsap(value, text))
		type = UNISEC_TNA_NSAP;
	return unisec_tna_set(tna, type, value, unisec_tna_len(type));
}

const char *unisec_name_format(const struct unisec_tna *tna,
			       struct unisec_name_text *buf)
{
	switch (tna->type) {
	case UNISEC_TNA_IPV4:
		return inet_ntop(AF_INET, tna->value, buf->text, sizeof(*buf));
	case UNISEC_TNA_IPV6:
		return inet_ntop(AF_INET6, tna->value, buf->text, sizeof(*buf));
	case UNISEC_TNA_NSAP:
		memcpy(buf->text, NSAP_PREFIX, NSAP_PREFIX_LEN);
		unisec_hex(buf->text + NSAP_PREFIX_LEN, tna->value,
			   UNISEC_TNA_MAX);
		return buf->text;
	default:
		return "-";
	}
}

char *unisec_hex(char *text, const u8 *data, size_t len)
{
	static const char digits[] = "0123456789abcdef";
	size_t i;

	for (i = 0; i < len; i++) {
		text[2 * i] = digits[data[i] >> 4];
		text[2 * i + 1] = digits[data[i] & 0xf];
	}
	text[2 * len] = '\0';
	return text;
}
