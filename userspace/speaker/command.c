// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>

#include "speaker/command.h"
#include "speaker/option.h"
#include "speaker/remote.h"
#include "speaker/request.h"
#include "speaker/text.h"
#include "speaker/traffic.h"

#define TIMEOUT_DEFAULT_MS 30000

static const char connect_help[] =
	"Usage: unisig connect DESTINATION-TNA [OPTION]...\n"
	"Have the running client place a call, and wait until it is up.\n\n"
	"  --signal NAME         sts-1, sts-3c, sts-12c, sts-48c (the default),\n"
	"                        sts-192c, sts-768c, vc-3, vc-4, vc-4-4c,\n"
	"                        vc-4-16c, vc-4-64c or vc-4-256c\n"
	"  --from TNA            which name to call from (the first --tna)\n"
	"  --name TEXT           the session's name, in ASCII (unisig)\n"
	"  --timeout SECONDS     then give the call up (30)\n";

static const struct option connect_options[] = {
	{ "signal", required_argument, NULL, 's' },
	{ "from", required_argument, NULL, 'f' },
	{ "name", required_argument, NULL, 'n' },
	{ "timeout", required_argument, NULL, 't' },
	{},
};

static const char release_help[] =
	"Usage: unisig release ID [OPTION]...\n"
	"Release a connection that 'unisig show' lists, and wait until it is gone.\n\n"
	"  --timeout SECONDS     then tear it down unanswered (30)\n";

static const struct option timeout_options[] = {
	{ "timeout", required_argument, NULL, 't' },
	{},
};

static const char show_help[] =
	"Usage: unisig show [OPTION]...\n"
	"List the connections of the running speaker.\n\n"
	"  --timeout SECONDS     how long to wait for the speaker (30)\n";

static int take_timeout(struct json_object *request, const char *text,
			struct unisec_err *err)
{
	char *end;
	double ms = strtod(text, &end) * 1000;

	if (*end || !(ms >= 1 && ms <= REQUEST_TIMEOUT_MAX_MS))
		return unisec_fail(err, "'%s' is not 0.001 to %d seconds", text,
				   REQUEST_TIMEOUT_MAX_MS / 1000);
	field_set_number(request, "timeout_ms", (s64)ms);
	return 0;
}

static bool is_name(const char *text)
{
	size_t len = 0;

	while (isprint((u8)text[len]))
		len++;
	return !text[len] && len <= DRAFT_NAME_MAX;
}

static int take_connect(void *request, int key, const char *value,
			struct unisec_err *err)
{
	struct unisec_tna tna;

	switch (key) {
	case 't':
		return take_timeout(request, value, err);
	case 's':
		if (!traffic_find(value))
			return unisec_fail(err, "unknown signal '%s'", value);
		field_set_text(request, "signal", value);
		return 0;
	case 'n':
		if (!is_name(value))
			return unisec_fail(err, "a name is up to %d %s",
					   DRAFT_NAME_MAX,
					   "printable ASCII characters");
		field_set_text(request, "name", value);
		return 0;
	default:
		field_set_text(request, key == 'f' ? "source" : "destination",
			       value);
		return option_tna(&tna, value, err);
	}
}

static int take_id(void *request, int key, const char *value,
		   struct unisec_err *err)
{
	u32 id;

	if (key == 't')
		return take_timeout(request, value, err);
	if (option_number(&id, value, 1, UINT32_MAX, err))
		return -1;
	field_set_number(request, "id", id);
	return 0;
}

static int report(struct json_object *reply, bool json,
		  void (*print)(struct json_object *reply))
{
	const char *reason = field_text(reply, "reason");
	bool ok = field_flag(reply, "ok");

	if (json)
		puts(unisec_json_line(reply));
	else if (ok)
		print(reply);
	else
		unisec_log("%s",
			   reason ? reason : "the speaker gave no reason");
	if (fflush(stdout)) {
		unisec_log("cannot write the result: %m");
		return EXIT_FAILED;
	}
	return ok ? EXIT_DONE : EXIT_FAILED;
}

static int run(const struct syntax *syntax, int argc, char **argv,
	       void (*print)(struct json_object *reply))
{
	struct json_object *request = unisec_json_object(), *reply;
	struct common_options common;
	struct unisec_err err;
	int status;

	field_set_text(request, "command", argv[0]);
	field_set_number(request, "timeout_ms", TIMEOUT_DEFAULT_MS);
	option_parse(syntax, argc, argv, &common, request);

	reply = remote_ask(common.socket, request, &err);
	if (!reply)
		reply = request_reply(err.text);
	status = report(reply, common.json, print);
	json_object_put(reply);
	json_object_put(request);
	return status;
}

int command_connect(int argc, char **argv)
{
	const struct syntax syntax = { connect_help, connect_options,
				       "the destination TNA", take_connect };

	return run(&syntax, argc, argv, text_outcome);
}

int command_release(int argc, char **argv)
{
	const struct syntax syntax = { release_help, timeout_options,
				       "the connection's ID", take_id };

	return run(&syntax, argc, argv, text_outcome);
}

int command_show(int argc, char **argv)
{
	const struct syntax syntax = { show_help, timeout_options, NULL,
				       take_id };

	return run(&syntax, argc, argv, text_status);
}
