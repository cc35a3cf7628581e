/* SPDX-License-Identifier: GPL-2.0 */
/* The signals that can be asked for, as traffic parameters (RFC 4606). */
#ifndef UNISEC_SPEAKER_TRAFFIC_H
#define UNISEC_SPEAKER_TRAFFIC_H

#include "speaker/draft.h"

#define TRAFFIC_DEFAULT "sts-48c"

struct traffic;

/* The signal with this SONET or SDH name, in either case; or NULL. */
const struct traffic *traffic_find(const char *name);

/* The name for a checked SENDER_TSPEC or FLOWSPEC, or NULL. */
const char *traffic_name(const u8 *obj);

/* Add the LABEL_REQUEST and SENDER_TSPEC that ask for a signal. */
void traffic_put(const struct traffic *traffic, struct draft *draft);

#endif
