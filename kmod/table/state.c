// SPDX-License-Identifier: GPL-2.0
#include "table/state.h"

struct unisec_state *unisec_state_new(struct unisec_config *config)
{
	struct unisec_state *state;

	state = kzalloc_obj(*state, GFP_KERNEL_ACCOUNT);
	if (!state)
		return NULL;
	spin_lock_init(&state->lock);
	state->config = config;
	get_random_bytes(&state->secret, sizeof(state->secret));
	if (unisec_calls_init(&state->calls) ||
	    unisec_peers_init(&state->peers)) {
		unisec_state_free(state);
		return NULL;
	}
	return state;
}

void unisec_state_free(struct unisec_state *state)
{
	if (!state)
		return;
	unisec_peers_destroy(&state->peers);
	unisec_calls_destroy(&state->calls);
	kfree(state);
}
