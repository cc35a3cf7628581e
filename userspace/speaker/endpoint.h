/* SPDX-License-Identifier: GPL-2.0 */
/* The two ends of the control socket. A name with @ first is abstract. */
#ifndef UNISEC_SPEAKER_ENDPOINT_H
#define UNISEC_SPEAKER_ENDPOINT_H

#include "lib/error.h"

/* Each network namespace has abstract names of its own. */
#define ENDPOINT_DEFAULT "@unisig"

/* Whether @name can name a socket. Return: 0 or -1. */
int endpoint_check(const char *name, struct unisec_err *err);

/* Return: a listening socket that never blocks, or -1. */
int endpoint_listen(const char *name, struct unisec_err *err);

/* Remove what endpoint_listen() left in the file system. */
void endpoint_remove(const char *name);

/* Return: a socket on which no call waits longer than @wait_ms, or -1. */
int endpoint_connect(const char *name, u32 wait_ms, struct unisec_err *err);

/* Whether the other end runs as our user, or as root. */
bool endpoint_is_trusted(int fd);

#endif
