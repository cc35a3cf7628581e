/* SPDX-License-Identifier: GPL-2.0 */
/* Ranges of TNA names: TNA[/BITS]. */
#ifndef UNISEC_SPEAKER_PREFIX_H
#define UNISEC_SPEAKER_PREFIX_H

#include "lib/error.h"
#include "wire/tna.h"

struct prefix {
	struct unisec_tna tna;
	u32 bits;
};

/* Read the first @len characters of @text. Return: 0 or -1. */
int prefix_parse(struct prefix *prefix, const char *text, size_t len,
		 struct unisec_err *err);

bool prefix_covers(const struct prefix *prefix, const struct unisec_tna *tna);

#endif
