/* SPDX-License-Identifier: GPL-2.0 */
/* cmocka, and numbers that are the same in every run. */
#ifndef UNISEC_UNIT_UNIT_H
#define UNISEC_UNIT_UNIT_H

#include <setjmp.h>
#include <stdarg.h>

#include "base.h"

#include <cmocka.h>

/* A number below @limit. */
static inline u32 seeded(u32 limit)
{
	static unsigned short seed[3] = { 46, 252, 26041 };

	return nrand48(seed) % limit;
}

#endif
