// SPDX-License-Identifier: GPL-2.0
#include <linux/pid.h>

#include "netlink/family.h"
#include "resume.h"

#define EVENTS_PER_SECOND 20
/* Room for the attributes of any question or event. */
#define NOTICE_SIZE 512

void unisec_agent_init(struct unisec_agent *agent)
{
	ratelimit_state_init(&agent->events, HZ, EVENTS_PER_SECOND);
	/* Keeps the limiter itself out of the kernel log. */
	ratelimit_set_flags(&agent->events, RATELIMIT_MSG_ON_RELEASE);
}

void unisec_agent_detach(struct unisec_net *un)
{
	lockdep_assert_held(&un->mutex);
	WRITE_ONCE(un->agent.port, 0);
	put_pid(un->agent.pid);
	un->agent.pid = NULL;
	unisec_resume_orphans(un);
}

struct notice {
	struct sk_buff *skb;
	void *header;
	u32 port;
};

static enum unisec_outcome begin(struct notice *n, struct unisec_net *un,
				 u8 cmd)
{
	n->port = READ_ONCE(un->agent.port);
	if (!n->port)
		return UNISEC_NO_AGENT;
	n->skb = genlmsg_new(NOTICE_SIZE, GFP_ATOMIC | __GFP_NOWARN);
	n->header = n->skb ? genlmsg_put(n->skb, 0, 0, &unisec_family, 0, cmd) :
			     NULL;
	if (n->header)
		return UNISEC_CONTINUE;
	nlmsg_free(n->skb);
	return UNISEC_NO_MEMORY;
}

static enum unisec_outcome send(struct notice *n, struct unisec_net *un,
				bool put_failed)
{
	int err;

	if (put_failed) {
		nlmsg_free(n->skb);
		return UNISEC_NO_MEMORY;
	}
	genlmsg_end(n->skb, n->header);
	err = genlmsg_unicast(un->net, n->skb, n->port);
	if (!err)
		return UNISEC_CONTINUE;
	return err == -ECONNREFUSED ? UNISEC_NO_AGENT : UNISEC_QUEUE_FULL;
}

enum unisec_outcome unisec_agent_ask(struct unisec_net *un,
				     const struct unisec_wait *wait)
{
	bool key = wait->verdict.outcome == UNISEC_HELD_KEY;
	enum unisec_outcome out;
	struct notice n;

	out = begin(&n, un, key ? UNISEC_CMD_KEY_ASK : UNISEC_CMD_POLICY_ASK);
	if (out)
		return out;
	return send(&n, un,
		    unisec_put_u64(n.skb, UNISEC_A_GENERATION,
				   wait->generation) ||
			    unisec_put_tna(n.skb, UNISEC_A_PEER,
					   &wait->verdict.peer) ||
			    (key && nla_put_u8(n.skb, UNISEC_A_INDEX,
					       wait->verdict.index)));
}

enum unisec_outcome unisec_agent_ask_signature(struct unisec_net *un, u64 id,
					       const struct unisec_seal *seal)
{
	enum unisec_outcome out;
	struct notice n;

	out = begin(&n, un, UNISEC_CMD_SIGN_ASK);
	if (out)
		return out;
	return send(&n, un,
		    unisec_put_u64(n.skb, UNISEC_A_ID, id) ||
			    unisec_put_identity(n.skb, &seal->identity) ||
			    nla_put(n.skb, UNISEC_A_DIGEST,
				    seal->identity.suite->digest_len,
				    seal->digest));
}

static bool is_notable(const struct unisec_verdict *verdict)
{
	return unisec_verdict_kind(verdict) == UNISEC_KIND_DROP ||
	       verdict->outcome == UNISEC_TOLERATED ||
	       verdict->outcome == UNISEC_NETWORK_ERROR ||
	       verdict->outcome == UNISEC_NETWORK_TEARDOWN;
}

static bool put_event(struct sk_buff *skb, const struct unisec_wait *wait,
		      const struct unisec_passage *passage)
{
	const struct unisec_verdict *v = &wait->verdict;

	return unisec_put_outcome(skb, v->cause ?: v->outcome) ||
	       (unisec_verdict_kind(v) == UNISEC_KIND_PASS &&
		nla_put_flag(skb, UNISEC_A_DELIVERED)) ||
	       (passage->outgoing && nla_put_flag(skb, UNISEC_A_OUTGOING)) ||
	       nla_put_u8(skb, UNISEC_A_MESSAGE_TYPE, wait->type) ||
	       unisec_put_tna(skb, UNISEC_A_NEIGHBOUR, &passage->neighbour) ||
	       unisec_put_tna(skb, UNISEC_A_PEER, &v->peer) ||
	       (v->class && nla_put_u8(skb, UNISEC_A_CLASS, v->class)) ||
	       (v->detail && nla_put_string(skb, UNISEC_A_DETAIL, v->detail));
}

void unisec_agent_report(struct unisec_net *un, const struct unisec_wait *wait,
			 const struct unisec_passage *passage)
{
	struct notice n;

	if (!is_notable(&wait->verdict) || !READ_ONCE(un->agent.port))
		return;
	if (!__ratelimit(&un->agent.events) ||
	    begin(&n, un, UNISEC_CMD_EVENT) ||
	    send(&n, un, put_event(n.skb, wait, passage)))
		unisec_count(un, UNISEC_EVENT_LOST);
}
