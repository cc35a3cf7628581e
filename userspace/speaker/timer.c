// SPDX-License-Identifier: GPL-2.0
#include "speaker/fault.h"
#include "speaker/system.h"
#include "speaker/teardown.h"
#include "speaker/timer.h"

static u64 run_one(struct connection *connection, u64 now)
{
	u64 upstream, downstream;

	if (now >= connection->deadline) {
		teardown(connection, CAUSE_TIMEOUT, FAULT_NONE);
		return NEVER;
	}
	if (now >= connection->upstream.expires_at ||
	    now >= connection->downstream.expires_at) {
		teardown(connection, CAUSE_EXPIRED, FAULT_SILENCE);
		return NEVER;
	}
	upstream = leg_tick(&connection->upstream, now);
	downstream = leg_tick(&connection->downstream, now);
	return min(connection->deadline, min(upstream, downstream));
}

u64 timer_run(u64 now)
{
	struct connection *connection;
	u64 next = NEVER;
	size_t slot = 0;

	while ((connection = connection_next(&slot))) {
		u64 due = run_one(connection, now);

		next = min(next, due);
	}
	return next;
}
