/* SPDX-License-Identifier: GPL-2.0 */
/* What the checks are told about a message, and what they answer. */
#ifndef UNISEC_CHECK_VERDICT_H
#define UNISEC_CHECK_VERDICT_H

#include "check/outcome.h"
#include "table/state.h"
#include "wire/message.h"

/* The most objects in a message that a client has to judge. */
#define UNISEC_OBJECTS_MAX 512
/* The most verifications that the messages of one Bundle may waste. */
#define UNISEC_WASTED_MAX 8
/* The most messages that may wait for one kind of thing. */
#define UNISEC_HOLD_PACKETS 1024
/* How long an unsigned error waits, in milliseconds. */
#define UNISEC_GRACE_MS 2000

/**
 * struct unisec_passage - the circumstances of a message
 * @time: microseconds since 1970, for the timestamp of an outgoing message
 * @seconds: seconds since 1970, for the validity of keys
 * @uptime: seconds on a clock that does not step
 * @waited: 0, or the reply_mark of the verdict that made this error wait
 * @wasted: how many verdicts on this datagram so far had that flag
 * @neighbour: the IP source of an incoming message, or else its destination
 * @outgoing: the message is leaving
 * @transit: this is a network node
 * @strip: with @transit, the interface does not allow the subobject
 * @resumed: the message was held
 * @no_agent: no agent runs
 * @agent_stalled: the agent has stopped answering
 */
struct unisec_passage {
	s64 time;
	s64 seconds;
	s64 uptime;
	u64 waited;
	unsigned int wasted;
	struct unisec_tna neighbour;
	bool outgoing;
	bool transit;
	bool strip;
	bool resumed;
	bool no_agent;
	bool agent_stalled;
};

/**
 * struct unisec_verdict - the judgement on one message
 * @outcome: what becomes of it
 * @cause: with UNISEC_TOLERATED, what would have become of it
 * @detail: NULL, or a constant phrase that adds to the outcome's meaning
 * @reply_mark: with UNISEC_HELD_ERROR, the value for unisec_passage.waited
 * @peer: the far end, if known; for a hold, the name to ask about
 * @index: the certificate index, once step 4 is reached
 * @class: 0, or the class of the object that @detail is about
 * @strip: take the subobject out before passing the message
 * @wasted: a signature was verified, and the message failed a check
 */
struct unisec_verdict {
	enum unisec_outcome outcome;
	enum unisec_outcome cause;
	const char *detail;
	u64 reply_mark;
	struct unisec_tna peer;
	u8 index;
	u8 class;
	bool strip;
	bool wasted;
};

static inline enum unisec_kind
unisec_verdict_kind(const struct unisec_verdict *v)
{
	return unisec_outcomes[v->outcome].kind;
}

/* Add the particulars to an outcome, and return it. */
static inline enum unisec_outcome unisec_because(struct unisec_verdict *verdict,
						 enum unisec_outcome outcome,
						 u8 class, const char *detail)
{
	verdict->class = class;
	verdict->detail = detail;
	return outcome;
}

static inline enum unisec_outcome
unisec_verdict_limit(struct unisec_verdict *verdict,
		     const struct unisec_message *msg)
{
	if (msg->objects <= UNISEC_OBJECTS_MAX)
		return UNISEC_CONTINUE;
	return unisec_because(verdict, UNISEC_OVER_LIMIT, 0,
			      "it has too many objects");
}

/* Have the subobject stripped, if there is one and that can be done. */
static inline enum unisec_outcome
unisec_verdict_strip(struct unisec_verdict *verdict,
		     const struct unisec_message *msg)
{
	if (msg->carrier && msg->integrity)
		return UNISEC_INTEGRITY;
	verdict->strip = msg->carrier;
	return UNISEC_CONTINUE;
}

/* All that a network node does, in either direction (IA 5, rule 1). */
static inline enum unisec_outcome
unisec_verdict_transit(struct unisec_verdict *verdict,
		       const struct unisec_message *msg,
		       const struct unisec_passage *passage)
{
	if (!passage->strip)
		return UNISEC_TRANSIT;
	return unisec_verdict_strip(verdict, msg) ?: UNISEC_TRANSIT;
}

#endif
