/* SPDX-License-Identifier: GPL-2.0 */
/* Which packets a configuration applies to. */
#ifndef UNISEC_GUARD_H
#define UNISEC_GUARD_H

#include <linux/netfilter.h>

#include "table/config.h"

/*
 * Call it under RCU; @config may be NULL. Return: the enum unisec_signatures of
 * the packet's interface, or -1 if unisec does not look at the packet here.
 */
int unisec_guard_of(const struct unisec_config *config,
		    const struct nf_hook_state *hook);

#endif
