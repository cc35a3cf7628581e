// SPDX-License-Identifier: GPL-2.0
#include <sys/random.h>
#include <time.h>

#include "lib/error.h"
#include "speaker/system.h"

u64 system_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (u64)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

u32 system_random(void)
{
	u32 value;

	/* Nothing secret depends on it, so do not wait for entropy at boot. */
	if (getrandom(&value, sizeof(value), GRND_NONBLOCK) != sizeof(value))
		value = time(NULL) ^ system_now();
	return value;
}

void *system_need(void *memory)
{
	if (!memory) {
		unisec_log("out of memory");
		exit(EXIT_FAILURE);
	}
	return memory;
}
