/* SPDX-License-Identifier: GPL-2.0 */
/* The network node, where one session ends and the next starts. */
#ifndef UNISEC_SPEAKER_TRANSIT_H
#define UNISEC_SPEAKER_TRANSIT_H

#include "speaker/connection.h"

/* A connection for a new Path with these names, or NULL and the @fault. */
struct connection *transit_admit(const struct neighbour *from, const u8 *path,
				 const struct unisec_tna *source,
				 const struct unisec_tna *destination,
				 u32 *fault);

#endif
