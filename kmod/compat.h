/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The module is written for the newest kernel; this header backfills older
 * ones. It tests for features, because vendors backport them.
 */
#ifndef UNISEC_COMPAT_H
#define UNISEC_COMPAT_H

#if __has_include(<linux/unaligned.h>)
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

#endif
