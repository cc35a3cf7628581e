/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All that wire/, crypto/, table/ and check/ may use of their surroundings.
 * Userspace supplies the same names, so it runs those folders unchanged.
 */
#ifndef UNISEC_BASE_H
#define UNISEC_BASE_H

#ifdef __KERNEL__
#include <crypto/hash.h>
#include <linux/bitmap.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/list.h>
#include <linux/math64.h>
#include <linux/mutex.h>
#include <linux/random.h>
#include <linux/sched.h>
#include <linux/siphash.h>
#include <linux/slab.h>
#include <linux/spinlock.h>
#include <linux/string.h>
#include <linux/types.h>

#include "compat.h"
#else
#include "lib/kernel.h"
#endif

#endif
