/* SPDX-License-Identifier: GPL-2.0 */
/* The settings of a running speaker, from its command line. */
#ifndef UNISEC_SPEAKER_CONFIG_H
#define UNISEC_SPEAKER_CONFIG_H

#include "speaker/neighbour.h"
#include "speaker/option.h"
#include "speaker/prefix.h"

#define CONFIG_LIST_MAX 1024

struct route {
	struct prefix prefix;
	const struct neighbour *neighbour;
};

struct config {
	struct common_options common;
	u32 refresh_ms;
	u32 max_connections;

	/* A client's: its UNI-N, its names, and who may call it. */
	const struct neighbour *network;
	struct unisec_tna tnas[CONFIG_LIST_MAX];
	size_t tna_count;
	struct prefix callers[CONFIG_LIST_MAX];
	size_t caller_count;

	/* A network node's. */
	struct route routes[CONFIG_LIST_MAX];
	size_t route_count;
};

/* Constant once it has been read. */
extern struct config config;

/* These exit after --help and on a mistake. */
void config_read_client(int argc, char **argv);
void config_read_network(int argc, char **argv);

bool config_is_client(void);
bool config_owns(const struct unisec_tna *tna);
bool config_accepts(const struct unisec_tna *caller);

/* The next hop by the longest prefix, or NULL. */
const struct neighbour *config_route(const struct unisec_tna *destination);

#endif
