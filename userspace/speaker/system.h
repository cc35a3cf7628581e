/* SPDX-License-Identifier: GPL-2.0 */
/* The clock, chance and memory. */
#ifndef UNISEC_SPEAKER_SYSTEM_H
#define UNISEC_SPEAKER_SYSTEM_H

#include "base.h"

/* A time that never comes. */
#define NEVER UINT64_MAX

/* Milliseconds on a clock that never steps. */
u64 system_now(void);

u32 system_random(void);

/* Returns @memory, a fresh allocation, or ends the program if it is NULL. */
__attribute__((returns_nonnull)) void *system_need(void *memory);

#endif
