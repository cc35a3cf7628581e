// SPDX-License-Identifier: GPL-2.0
#include "lib/conf_match.h"

/* Entries compare as memory, up to @peer. */
struct entry {
	struct unisec_tna tna;
	u8 bits;
	const struct unisec_conf_peer *peer;
};

#define ENTRY_KEY_LEN (offsetof(struct entry, bits) + sizeof(u8))

/* A lookup is one binary search for each prefix length that is in use. */
struct unisec_conf_index {
	bool in_use[UNISEC_TNA_NSAP + 1][8 * UNISEC_TNA_MAX + 1];
	struct entry sorted[];
};

void unisec_conf_mask(struct unisec_tna *tna, unsigned int bits)
{
	size_t whole = bits / 8;

	if (whole >= UNISEC_TNA_MAX)
		return;
	tna->value[whole] &= 0xff00 >> bits % 8;
	memset(tna->value + whole + 1, 0, UNISEC_TNA_MAX - whole - 1);
}

static int by_name(const void *a, const void *b)
{
	return memcmp(a, b, ENTRY_KEY_LEN);
}

static int by_name_and_line(const void *a, const void *b)
{
	const struct entry *x = a, *y = b;

	return by_name(a, b) ?: (int)x->peer->line - (int)y->peer->line;
}

static int check_repeats(const struct entry *sorted, size_t count,
			 unsigned int *line, struct unisec_err *err)
{
	size_t i;

	for (i = 1; i < count; i++) {
		if (by_name(&sorted[i - 1], &sorted[i]))
			continue;
		*line = sorted[i].peer->line;
		return unisec_fail(err, "this section repeats line %u",
				   sorted[i - 1].peer->line);
	}
	return 0;
}

int unisec_conf_index(struct unisec_conf *conf, unsigned int *line,
		      struct unisec_err *err)
{
	size_t i, count = conf->peer_count;
	struct unisec_conf_index *index;

	index = calloc(1, sizeof(*index) + count * sizeof(struct entry));
	if (!index)
		return unisec_fail(err, "out of memory");
	for (i = 0; i < count; i++) {
		const struct unisec_conf_peer *peer = &conf->peers[i];

		index->in_use[peer->tna.type][peer->bits] = true;
		index->sorted[i].tna = peer->tna;
		index->sorted[i].bits = peer->bits;
		index->sorted[i].peer = peer;
	}
	qsort(index->sorted, count, sizeof(struct entry), by_name_and_line);
	conf->index = index;
	return check_repeats(index->sorted, count, line, err);
}

const struct unisec_conf_peer *unisec_conf_match(const struct unisec_conf *conf,
						 const struct unisec_tna *tna)
{
	int bits = 8 * (int)unisec_tna_len(tna->type);
	struct entry key = { .tna = *tna };
	const struct entry *found = NULL;

	if (!bits)
		return NULL;
	for (; bits >= 0 && !found; bits--) {
		if (!conf->index->in_use[tna->type][bits])
			continue;
		key.bits = bits;
		unisec_conf_mask(&key.tna, bits);
		found = bsearch(&key, conf->index->sorted, conf->peer_count,
				sizeof(key), by_name);
	}
	return found ? found->peer : NULL;
}
