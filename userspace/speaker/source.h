/* SPDX-License-Identifier: GPL-2.0 */
/* The client that places a call. */
#ifndef UNISEC_SPEAKER_SOURCE_H
#define UNISEC_SPEAKER_SOURCE_H

#include "speaker/connection.h"
#include "speaker/traffic.h"

struct order {
	struct unisec_tna source;
	struct unisec_tna destination;
	const struct traffic *traffic;
	const char *name;
};

/* Send the first Path. NULL if the table is full. */
struct connection *source_connect(const struct order *order);

#endif
