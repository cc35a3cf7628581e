/* SPDX-License-Identifier: GPL-2.0 */
/* A sentence that says what went wrong, passed up to whoever prints it. */
#ifndef UNISEC_LIB_ERROR_H
#define UNISEC_LIB_ERROR_H

#include "base.h"

struct unisec_err {
	char text[1024];
};

/* Set the sentence, which may quote the old one. Returns -1. */
__printf(2, 3) int unisec_fail(struct unisec_err *err, const char *fmt, ...);

/* Print "PROGRAM: text" on stderr, with control characters escaped. */
__printf(1, 2) void unisec_log(const char *fmt, ...);

/* Print text from a user or the wire, with control characters escaped. */
void unisec_put_text(FILE *out, const char *text);

#endif
