/* SPDX-License-Identifier: GPL-2.0 */
/* The client that answers a call. */
#ifndef UNISEC_SPEAKER_DESTINATION_H
#define UNISEC_SPEAKER_DESTINATION_H

#include "speaker/connection.h"

/* A connection for a call between these names, or NULL and the @fault. */
struct connection *destination_admit(const struct unisec_tna *source,
				     const struct unisec_tna *destination,
				     u32 *fault);

#endif
