// SPDX-License-Identifier: GPL-2.0
#include "speaker/config.h"
#include "speaker/connection.h"

#define REFRESH_MIN_MS 10
#define REFRESH_MAX_MS 86400000

#define SPEAKER_HELP                                           \
	"  --refresh MS          the refresh period (30000)\n" \
	"  --max-connections N   refuse calls beyond this many (1024)\n"

struct config config = { .refresh_ms = 30000, .max_connections = 1024 };

static const char client_help[] =
	"Usage: unisig client --tna TNA --network ADDRESS [OPTION]...\n"
	"Run a UNI client, which places and answers calls.\n\n"
	"  --tna TNA             a name of this client; repeat for more\n"
	"  --network ADDRESS     the IPv4 address of the network node\n"
	"  --accept-from TNA[/BITS]\n"
	"                        refuse all other callers; repeat for more\n" SPEAKER_HELP;

static const struct option client_options[] = {
	{ "tna", required_argument, NULL, 't' },
	{ "network", required_argument, NULL, 'n' },
	{ "accept-from", required_argument, NULL, 'a' },
	{ "refresh", required_argument, NULL, 'R' },
	{ "max-connections", required_argument, NULL, 'M' },
	{},
};

static const char network_help[] =
	"Usage: unisig network --route TNA[/BITS]=ADDRESS... [OPTION]...\n"
	"Run a network node, which joins its neighbours' calls.\n\n"
	"  --route TNA[/BITS]=ADDRESS\n"
	"                        these names are behind the neighbour at ADDRESS;\n"
	"                        repeat for each neighbour, callers included\n" SPEAKER_HELP;

static const struct option network_options[] = {
	{ "route", required_argument, NULL, 'r' },
	{ "refresh", required_argument, NULL, 'R' },
	{ "max-connections", required_argument, NULL, 'M' },
	{},
};

static int add_route(const char *text, struct unisec_err *err)
{
	struct route *route = &config.routes[config.route_count];
	const char *equals = strchr(text, '=');
	size_t i;

	if (!equals)
		return unisec_fail(err, "'%s' is not TNA[/BITS]=ADDRESS", text);
	if (prefix_parse(&route->prefix, text, equals - text, err))
		return -1;
	for (i = 0; i < config.route_count; i++) {
		const struct prefix *other = &config.routes[i].prefix;

		if (other->bits == route->prefix.bits &&
		    prefix_covers(other, &route->prefix.tna))
			return unisec_fail(err, "'%s' repeats a route", text);
	}
	route->neighbour = neighbour_add(equals + 1, err);
	config.route_count++;
	return route->neighbour ? 0 : -1;
}

static int add_to_list(int key, const char *value, struct unisec_err *err)
{
	if (key == 't' && config.tna_count < CONFIG_LIST_MAX)
		return option_tna(&config.tnas[config.tna_count++], value, err);
	if (key == 'a' && config.caller_count < CONFIG_LIST_MAX)
		return prefix_parse(&config.callers[config.caller_count++],
				    value, strlen(value), err);
	if (key == 'r' && config.route_count < CONFIG_LIST_MAX)
		return add_route(value, err);
	return unisec_fail(err, "an option is given more than %d times",
			   CONFIG_LIST_MAX);
}

static int take(void *into, int key, const char *value, struct unisec_err *err)
{
	switch (key) {
	case 'R':
		return option_number(&config.refresh_ms, value, REFRESH_MIN_MS,
				     REFRESH_MAX_MS, err);
	case 'M':
		return option_number(&config.max_connections, value, 1,
				     CONNECTION_MAX, err);
	case 'n':
		if (config.network)
			return unisec_fail(err, "a client has one --network");
		config.network = neighbour_add(value, err);
		return config.network ? 0 : -1;
	default:
		return add_to_list(key, value, err);
	}
}

void config_read_client(int argc, char **argv)
{
	const struct syntax syntax = { client_help, client_options, NULL,
				       take };

	option_parse(&syntax, argc, argv, &config.common, NULL);
	if (!config.tna_count || !config.network)
		option_mistake(argv[0], "a client needs --tna and --network");
}

void config_read_network(int argc, char **argv)
{
	const struct syntax syntax = { network_help, network_options, NULL,
				       take };

	option_parse(&syntax, argc, argv, &config.common, NULL);
	if (!config.route_count)
		option_mistake(argv[0], "a network node needs --route");
}

bool config_is_client(void)
{
	return config.network;
}

bool config_owns(const struct unisec_tna *tna)
{
	size_t i;

	for (i = 0; i < config.tna_count; i++) {
		if (unisec_tna_equal(&config.tnas[i], tna))
			return true;
	}
	return false;
}

bool config_accepts(const struct unisec_tna *caller)
{
	size_t i;

	for (i = 0; i < config.caller_count; i++) {
		if (prefix_covers(&config.callers[i], caller))
			return true;
	}
	return !config.caller_count;
}

const struct neighbour *config_route(const struct unisec_tna *destination)
{
	const struct route *best = NULL;
	size_t i;

	for (i = 0; i < config.route_count; i++) {
		const struct route *route = &config.routes[i];

		if (prefix_covers(&route->prefix, destination) &&
		    (!best || route->prefix.bits > best->prefix.bits))
			best = route;
	}
	return best ? best->neighbour : NULL;
}
