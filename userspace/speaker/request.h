/* SPDX-License-Identifier: GPL-2.0 */
/* What a speaker does for each command of the operator. */
#ifndef UNISEC_SPEAKER_REQUEST_H
#define UNISEC_SPEAKER_REQUEST_H

#include "speaker/connection.h"
#include "speaker/field.h"

#define REQUEST_TIMEOUT_MAX_MS 86400000

/* What a request waits for. An @id of 0 is nothing. */
struct goal {
	u32 id;
	enum state state;
};

/**
 * request_run() - carry out a request
 * @request: whatever JSON came in, or NULL
 * @goal: set if the reply has to wait; it may be reached before this returns
 *
 * Return: the reply, or NULL if request_outcome() is to give it.
 */
struct json_object *request_run(struct json_object *request, struct goal *goal);

/* The reply, if this change of state decides @goal; or NULL. */
struct json_object *request_outcome(const struct goal *goal,
				    const struct connection *connection);

/* A reply that reports a failure, or success if there is no @reason. */
struct json_object *request_reply(const char *reason);

#endif
