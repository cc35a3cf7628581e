// SPDX-License-Identifier: GPL-2.0
#include "table/peer.h"

#define PEER_INDEX_BITS 14

int unisec_peers_init(struct unisec_index *peers)
{
	return unisec_index_init(peers, PEER_INDEX_BITS);
}

void unisec_peers_destroy(struct unisec_index *peers)
{
	struct unisec_cursor cursor = {};
	struct unisec_entry *entry;

	while ((entry = unisec_index_next(peers, &cursor))) {
		unisec_index_del(peers, entry);
		kfree(container_of(entry, struct unisec_peer, entry));
		cond_resched();
	}
	unisec_index_destroy(peers);
}

struct unisec_peer *unisec_peer_lookup(const struct unisec_index *peers,
				       const struct unisec_tna *tna)
{
	struct hlist_head *chain = unisec_index_chain(peers, tna, sizeof(*tna));
	struct unisec_peer *peer;

	hlist_for_each_entry(peer, chain, entry.node) {
		if (unisec_tna_equal(&peer->tna, tna))
			return peer;
	}
	return NULL;
}

int unisec_peer_get(struct unisec_peer **peer, const struct unisec_index *peers,
		    const struct unisec_tna *tna)
{
	*peer = unisec_peer_lookup(peers, tna);
	if (*peer)
		return 0;
	if (peers->count >= UNISEC_PEERS_MAX)
		return -ENOSPC;
	*peer = kzalloc_obj(**peer, GFP_ATOMIC | __GFP_NOWARN);
	if (!*peer)
		return -ENOMEM;
	(*peer)->tna = *tna;
	return 0;
}

void unisec_peer_advance(struct unisec_index *peers, struct unisec_peer *peer,
			 s64 time)
{
	if (!peer->verified++)
		unisec_index_add(peers, &peer->entry, &peer->tna,
				 sizeof(peer->tna));
	peer->last_time = time;
}

void unisec_peer_abandon(struct unisec_peer *peer)
{
	if (peer && !peer->verified)
		kfree(peer);
}
