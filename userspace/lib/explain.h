/* SPDX-License-Identifier: GPL-2.0 */
/* Verdicts in words. */
#ifndef UNISEC_LIB_EXPLAIN_H
#define UNISEC_LIB_EXPLAIN_H

#include "lib/error.h"

/* words[value] of a list that ends in NULL, or "unknown". */
const char *unisec_word(const char *const *words, u64 value);

/* The IA's name for an enum unisec_error; NULL for none. */
const char *unisec_error_name(u64 error);

struct unisec_type_text {
	char text[12];
};

/* "Path" and so on, or "Type 99". */
const char *unisec_type_format(u8 type, struct unisec_type_text *buf);

/* The text lasts until the end of the caller's block. */
#define unisec_type(type) unisec_type_format(type, &(struct unisec_type_text){})

/*
 * A counter's meaning, followed by the particulars: @detail, which may be NULL
 * or empty, is about an object of @class unless that is 0. Returns @out's text.
 */
const char *unisec_explain(struct unisec_err *out, const char *meaning,
			   u8 class, const char *detail);

#endif
