/* SPDX-License-Identifier: GPL-2.0 */
/* unisecd: the kernel's source of decisions and signatures. */
#ifndef UNISEC_AGENT_AGENT_H
#define UNISEC_AGENT_AGENT_H

#include "lib/control.h"
#include "lib/stage.h"

/**
 * struct unisec_agent - the agent
 * @questions: the attached socket, which the kernel may fill at any time
 * @requests: the socket for loading configurations
 * @setup: the configuration in force
 * @previous: the one before, for messages that were prepared under it; or NULL
 * @control: the socket that the CLI connects to
 * @address: where that is
 * @address_len: the used part of @address
 */
struct unisec_agent {
	struct unisec_nl *questions;
	struct unisec_nl *requests;
	struct unisec_setup *setup;
	struct unisec_setup *previous;
	int control;
	struct unisec_control_address address;
	size_t address_len;
};

/* answer.c. Deal with one datagram from the kernel. */
void unisec_agent_answer(struct unisec_agent *agent);

/* event.c */
void unisec_agent_log_event(const struct unisec_reply *event);
/* Limits the other lines that a remote party can cause. */
bool unisec_agent_may_log(void);

/* apply.c. Put @setup in force, or free it. Return: 0 or -1. */
int unisec_agent_apply(struct unisec_agent *agent, struct unisec_setup *setup,
		       struct unisec_err *err);
/* Read the file of the configuration in force again. */
void unisec_agent_reload(struct unisec_agent *agent);
int unisec_agent_listen(struct unisec_agent *agent, struct unisec_err *err);
/* Serve one connection from the CLI. */
void unisec_agent_serve(struct unisec_agent *agent);

#endif
