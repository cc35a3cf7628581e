// SPDX-License-Identifier: GPL-2.0
/* Changing the configuration, on a signal or at the CLI's request. */
#include <openssl/crypto.h>
#include <sys/un.h>
#include <unistd.h>

#include "agent/agent.h"
#include "lib/json.h"

#define BACKLOG 8

static void on_warning(const char *warning, void *warnings)
{
	unisec_log("warning: %s", warning);
	if (!warnings)
		return;
	if (json_object_array_length(warnings) == UNISEC_CONTROL_WARNINGS)
		warning = "the agent's log has more warnings";
	if (json_object_array_length(warnings) <= UNISEC_CONTROL_WARNINGS)
		unisec_json_push(warnings, unisec_json_string(warning));
}

static int apply(struct unisec_agent *agent, struct unisec_setup *setup,
		 struct json_object *warnings, struct unisec_err *err)
{
	if (unisec_stage(agent->requests, setup, false, err)) {
		unisec_setup_free(setup);
		return -1;
	}
	unisec_setup_free(agent->previous);
	agent->previous = agent->setup;
	agent->setup = setup;
	unisec_setup_review(setup, on_warning, warnings);
	unisec_log("applied %s", setup->conf->path);
	return 0;
}

int unisec_agent_apply(struct unisec_agent *agent, struct unisec_setup *setup,
		       struct unisec_err *err)
{
	return apply(agent, setup, NULL, err);
}

/* Return: the reply for the CLI. */
static struct json_object *apply_file(struct unisec_agent *agent,
				      const char *path)
{
	struct json_object *warnings, *reply = unisec_json_object();
	struct unisec_err err;
	struct unisec_setup *setup = unisec_setup_load(path, true, &err);
	bool failed;

	warnings = unisec_json_set(reply, "warnings", unisec_json_array());
	unisec_json_set_bool(reply, "bad_input", !setup);
	failed = !setup || apply(agent, setup, warnings, &err);
	unisec_json_set_text(reply, "error", failed ? err.text : NULL);
	if (failed)
		unisec_log("keeping the configuration: %s", err.text);
	return reply;
}

void unisec_agent_reload(struct unisec_agent *agent)
{
	json_object_put(apply_file(agent, agent->setup->conf->path));
}

int unisec_agent_listen(struct unisec_agent *agent, struct unisec_err *err)
{
	struct sockaddr_un name = { .sun_family = AF_UNIX };
	socklen_t len = sizeof(name);
	size_t path_len;

	agent->control = socket(
		AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	/* An address of only the family has the kernel choose a free name. */
	if (agent->control < 0 ||
	    bind(agent->control, (struct sockaddr *)&name,
		 sizeof(name.sun_family)) ||
	    listen(agent->control, BACKLOG) ||
	    getsockname(agent->control, (struct sockaddr *)&name, &len))
		return unisec_fail(err, "control socket: %s", strerror(errno));

	path_len = min(len - sizeof(name.sun_family),
		       sizeof(agent->address.path));
	memcpy(agent->address.path, name.sun_path, path_len);
	get_random_bytes(agent->address.ticket, UNISEC_TICKET_LEN);
	agent->address_len = UNISEC_TICKET_LEN + path_len;
	return 0;
}

/* Files are read with our rights, so the client must have at least those. */
static bool is_privileged(int client)
{
	struct ucred cred;
	socklen_t len = sizeof(cred);

	return !getsockopt(client, SOL_SOCKET, SO_PEERCRED, &cred, &len) &&
	       (!cred.uid || cred.uid == geteuid());
}

static bool read_request(const struct unisec_agent *agent, int client,
			 struct unisec_control_request *request)
{
	const struct timeval patience = { .tv_sec = 1 };

	*request = (struct unisec_control_request){};
	return is_privileged(client) &&
	       !setsockopt(client, SOL_SOCKET, SO_RCVTIMEO, &patience,
			   sizeof(patience)) &&
	       recv(client, request, sizeof(*request) - 1, 0) >
		       UNISEC_TICKET_LEN &&
	       !CRYPTO_memcmp(request->ticket, agent->address.ticket,
			      UNISEC_TICKET_LEN);
}

void unisec_agent_serve(struct unisec_agent *agent)
{
	int client = accept4(agent->control, NULL, NULL, SOCK_CLOEXEC);
	struct unisec_control_request request;

	if (client < 0)
		return;
	if (read_request(agent, client, &request)) {
		struct json_object *reply = apply_file(agent, request.path);
		const char *line = unisec_json_line(reply);

		if (send(client, line, strlen(line),
			 MSG_DONTWAIT | MSG_NOSIGNAL) < 0)
			unisec_log("the reply to unisec apply was lost: %s",
				   strerror(errno));
		json_object_put(reply);
	}
	close(client);
}
