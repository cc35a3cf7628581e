// SPDX-License-Identifier: GPL-2.0
#include "speaker/option.h"
#include "speaker/prefix.h"
#include "speaker/system.h"

static int parse(struct prefix *prefix, char *text, struct unisec_err *err)
{
	if (option_tna(&prefix->tna, strsep(&text, "/"), err))
		return -1;
	prefix->bits = 8 * unisec_tna_len(prefix->tna.type);
	if (!text)
		return 0;
	return option_number(&prefix->bits, text, 0, prefix->bits, err);
}

int prefix_parse(struct prefix *prefix, const char *text, size_t len,
		 struct unisec_err *err)
{
	char *copy = system_need(strndup(text, len));
	int result = parse(prefix, copy, err);

	free(copy);
	return result;
}

bool prefix_covers(const struct prefix *prefix, const struct unisec_tna *tna)
{
	u32 bytes = prefix->bits / 8, rest = prefix->bits % 8;
	const u8 *value = prefix->tna.value;

	if (tna->type != prefix->tna.type ||
	    memcmp(tna->value, value, bytes) != 0)
		return false;
	return !rest || !((tna->value[bytes] ^ value[bytes]) >> (8 - rest));
}
