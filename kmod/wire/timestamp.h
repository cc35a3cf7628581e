/* SPDX-License-Identifier: GPL-2.0 */
/* RFC 5424 timestamps, as microseconds since 1970 in UTC. */
#ifndef UNISEC_WIRE_TIMESTAMP_H
#define UNISEC_WIRE_TIMESTAMP_H

#include "base.h"

#define UNISEC_USEC 1000000
/* The longest form, "2030-01-31T23:59:59.999999+00:00". */
#define UNISEC_TIMESTAMP_LEN 32
/* Earlier than any timestamp. */
#define UNISEC_NO_TIME S64_MIN

/* "-" gives UNISEC_NO_TIME. Return: 0, or -EBADMSG. */
int unisec_timestamp_parse(s64 *time, const u8 *text, size_t len);

/*
 * Writes UNISEC_TIMESTAMP_LEN bytes and no NUL. A time outside the years 0 to
 * 9999 is written as the nearest one inside them.
 */
void unisec_timestamp_format(u8 *text, s64 time);

#endif
