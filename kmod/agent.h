/* SPDX-License-Identifier: GPL-2.0 */
/* The namespace's agent, and what the kernel sends to it. */
#ifndef UNISEC_AGENT_H
#define UNISEC_AGENT_H

#include <linux/ratelimit.h>

#include "hold.h"

/**
 * struct unisec_agent - the attached agent
 * @port: the netlink port that gets questions; 0 if there is no agent
 * @config_port: the only other port that may change the configuration
 * @stalled: a question has timed out since its last answer
 * @pid: its process
 * @events: limits the events that it is sent
 * @address_len: the length of @address
 * @address: where the CLI finds it; the kernel only passes this on
 *
 * The packet path reads @port and @stalled without a lock.
 */
struct unisec_agent {
	u32 port;
	u32 config_port;
	bool stalled;
	struct pid *pid;
	struct ratelimit_state events;
	u8 address_len;
	u8 address[UNISEC_AGENT_ADDRESS_MAX];
};

void unisec_agent_init(struct unisec_agent *agent);

/* Needs the mutex. */
void unisec_agent_detach(struct unisec_net *un);

/* These never sleep. Return: UNISEC_CONTINUE if the question went out. */
enum unisec_outcome unisec_agent_ask(struct unisec_net *un,
				     const struct unisec_wait *wait);
enum unisec_outcome unisec_agent_ask_signature(struct unisec_net *un, u64 id,
					       const struct unisec_seal *seal);

/* Tell the agent of a verdict, if it is one that an operator should see. */
void unisec_agent_report(struct unisec_net *un, const struct unisec_wait *wait,
			 const struct unisec_passage *passage);

#endif
