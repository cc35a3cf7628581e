/* SPDX-License-Identifier: GPL-2.0 */
/* What happens to connections as time passes. */
#ifndef UNISEC_SPEAKER_TIMER_H
#define UNISEC_SPEAKER_TIMER_H

#include "base.h"

/* Refresh, expire and give up what is due. Returns the next such time. */
u64 timer_run(u64 now);

#endif
