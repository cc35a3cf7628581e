/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The replay state of each signer (IA 4.3). Only a verified message makes an
 * entry, and no change of configuration removes one.
 */
#ifndef UNISEC_TABLE_PEER_H
#define UNISEC_TABLE_PEER_H

#include "table/index.h"
#include "wire/tna.h"

#define UNISEC_PEERS_MAX 131072

/**
 * struct unisec_peer - a signer
 * @entry: in the table
 * @last_time: its latest accepted timestamp
 * @verified: the number of its signatures that were accepted
 * @tna: its name
 */
struct unisec_peer {
	struct unisec_entry entry;
	s64 last_time;
	u64 verified;
	struct unisec_tna tna;
};

/* Both may sleep. */
int unisec_peers_init(struct unisec_index *peers);
void unisec_peers_destroy(struct unisec_index *peers);

struct unisec_peer *unisec_peer_lookup(const struct unisec_index *peers,
				       const struct unisec_tna *tna);

/*
 * Adding takes two steps, so that a message that fails in between leaves
 * nothing behind. Return: 0, -ENOSPC or -ENOMEM.
 */
int unisec_peer_new(struct unisec_peer **peer, const struct unisec_index *peers,
		    const struct unisec_tna *tna);
void unisec_peer_add(struct unisec_index *peers, struct unisec_peer *peer);

#endif
