/* SPDX-License-Identifier: GPL-2.0 */
/* TNA names as text: an IPv4 or IPv6 address, or "nsap:" and 40 hex digits. */
#ifndef UNISEC_LIB_NAME_H
#define UNISEC_LIB_NAME_H

#include "wire/tna.h"

struct unisec_name_text {
	char text[48];
};

/* Return: 0, or -EINVAL. */
int unisec_name_parse(struct unisec_tna *tna, const char *text);

/* Writes to @buf and returns it as a string; "-" stands for no name. */
const char *unisec_name_format(const struct unisec_tna *tna,
			       struct unisec_name_text *buf);

/* The text lasts until the end of the caller's block. */
#define unisec_name(tna) unisec_name_format(tna, &(struct unisec_name_text){})

/* Writes 2 * @len digits and a NUL to @text, and returns it. */
char *unisec_hex(char *text, const u8 *data, size_t len);

#endif
