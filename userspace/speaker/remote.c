// SPDX-License-Identifier: GPL-2.0
#include <sys/socket.h>
#include <unistd.h>

#include "speaker/endpoint.h"
#include "speaker/remote.h"
#include "speaker/system.h"

/* The speaker keeps the request's timeout. This is for one that hangs. */
#define GRACE_MS 5000
#define REPLY_MAX (64 << 20)

static struct json_object *read_reply(int fd, struct json_tokener *tokener,
				      struct unisec_err *err)
{
	struct json_object *reply;
	size_t total = 0;
	char chunk[16384];

	do {
		ssize_t got =
			TEMP_FAILURE_RETRY(read(fd, chunk, sizeof(chunk)));

		if (got <= 0) {
			unisec_fail(err, "the speaker %s",
				    got && errno == EAGAIN ?
					    "does not answer" :
					    "went away before it answered");
			return NULL;
		}
		total += got;
		reply = json_tokener_parse_ex(tokener, chunk, (int)got);
	} while (json_tokener_get_error(tokener) == json_tokener_continue &&
		 total < REPLY_MAX);
	if (!reply)
		unisec_fail(err, "the speaker's reply is malformed");
	return reply;
}

/* A speaker that will not listen says why, so a failure shows in the reply. */
static void write_request(int fd, struct json_object *request)
{
	const char *line = unisec_json_line(request);

	send(fd, line, strlen(line), MSG_NOSIGNAL);
	send(fd, "\n", 1, MSG_NOSIGNAL);
}

struct json_object *remote_ask(const char *socket_name,
			       struct json_object *request,
			       struct unisec_err *err)
{
	u32 wait_ms = field_number(request, "timeout_ms") + GRACE_MS;
	int fd = endpoint_connect(socket_name, wait_ms, err);
	struct json_tokener *tokener;
	struct json_object *reply;

	if (fd < 0)
		return NULL;
	write_request(fd, request);
	tokener = system_need(json_tokener_new());
	reply = read_reply(fd, tokener, err);
	json_tokener_free(tokener);
	close(fd);
	return reply;
}
