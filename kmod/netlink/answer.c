// SPDX-License-Identifier: GPL-2.0
/* What the agent tells the kernel. */
#include <linux/pid.h>

#include "netlink/family.h"
#include "resume.h"

int unisec_nl_agent_attach(struct unisec_net *un, struct genl_info *info)
{
	const struct nlattr *address = info->attrs[UNISEC_A_AGENT_ADDRESS];
	const struct nlattr *port = info->attrs[UNISEC_A_CONFIG_PORT];
	struct unisec_agent *agent = &un->agent;

	if (agent->port)
		return unisec_refuse(
			info, -EBUSY,
			"An agent already runs in this network namespace");
	/* From now on the agent alone decides what is loaded. */
	unisec_net_unstage(un);
	agent->config_port = port ? nla_get_u32(port) : 0;
	agent->address_len = address ? nla_memcpy(agent->address, address,
						  sizeof(agent->address)) :
				       0;
	agent->pid = get_pid(task_tgid(current));
	WRITE_ONCE(agent->stalled, false);
	WRITE_ONCE(agent->port, info->snd_portid);
	return 0;
}

/* Even an answer that comes too late shows that the agent is back. */
static int hear_agent(struct unisec_net *un, struct genl_info *info)
{
	if (!un->agent.port || info->snd_portid != un->agent.port)
		return unisec_refuse(info, -EPERM,
				     "Only the attached agent may answer");
	WRITE_ONCE(un->agent.stalled, false);
	return 0;
}

static int check_decision(struct unisec_net *un, struct genl_info *info)
{
	const struct unisec_config *config = unisec_net_config(un);
	int err = hear_agent(un, info) ?:
			  unisec_require(info, UNISEC_BIT(GENERATION));

	if (err)
		return err;
	if (!config ||
	    config->generation != nla_get_u64(info->attrs[UNISEC_A_GENERATION]))
		return unisec_refuse(
			info, -ESTALE,
			"The configuration has changed since the question");
	return 0;
}

int unisec_nl_policy_answer(struct unisec_net *un, struct genl_info *info)
{
	struct unisec_rule *rule, *evicted;
	struct unisec_tna tna;
	int err;

	err = check_decision(un, info) ?: unisec_get_rule(&rule, info);
	if (err)
		return err;
	rule->learned = true;
	tna = rule->tna;

	/* Rules and keys change only under the mutex, so reading needs no lock. */
	if (!unisec_config_rule(un->state->config, &tna))
		unisec_resume_pause(un, &tna);
	spin_lock_bh(&un->state->lock);
	err = unisec_config_add_rule(un->state->config, rule, &evicted);
	spin_unlock_bh(&un->state->lock);
	/* An evicted rule has no key that a packet could be using. */
	unisec_rule_free(err ? rule : evicted);
	unisec_resume_peer(un, &tna);

	/* A name can be asked about twice, and the first answer stands. */
	if (err == -ENOSPC)
		return unisec_refuse(
			info, err,
			"Too many peers without a section of their own have keys");
	return 0;
}

int unisec_nl_key_answer(struct unisec_net *un, struct genl_info *info)
{
	struct unisec_key *key, *old;
	struct unisec_rule *rule;
	int err;

	err = check_decision(un, info) ?:
		      unisec_get_key_owner(&rule, un->state->config, info);
	err = err ?: unisec_get_key(&key, info);
	if (err)
		return err;

	/* A pause can raise a question, so an answer to that must not pause. */
	old = unisec_rule_key(rule, key->index);
	if (!old || old->verifier != key->verifier)
		unisec_resume_pause(un, &rule->tna);
	spin_lock_bh(&un->state->lock);
	unisec_rule_set_key(rule, key);
	spin_unlock_bh(&un->state->lock);
	unisec_resume_peer(un, &rule->tna);

	if (old && old->verifier && old->verifier != key->verifier)
		synchronize_net();
	unisec_key_free(old);
	return 0;
}

int unisec_nl_sign_answer(struct unisec_net *un, struct genl_info *info)
{
	const struct nlattr *signature = info->attrs[UNISEC_A_SIGNATURE];
	int err = hear_agent(un, info) ?: unisec_require(info, UNISEC_BIT(ID));

	if (err)
		return err;
	err = unisec_resume_signed(un, nla_get_u64(info->attrs[UNISEC_A_ID]),
				   signature ? nla_data(signature) : NULL,
				   signature ? nla_len(signature) : 0);
	if (err == -ENOENT)
		return unisec_refuse(info, err,
				     "No message waits for this signature");
	return err ? unisec_refuse(info, err,
				   "The signature has a wrong length") :
		     0;
}
