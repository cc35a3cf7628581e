/* SPDX-License-Identifier: GPL-2.0 */
/* Text as editors save it and people type it. */
#ifndef UNISEC_LIB_TEXT_H
#define UNISEC_LIB_TEXT_H

#include "lib/file.h"

/**
 * unisec_text_decode() - turn a file into plain lines
 * @text: set to the lines, ended by LF, without indentation or byte-order marks
 * @raw: the file; UTF-16 and UTF-32 become UTF-8, and other bytes are kept
 * @path: its name
 * @err: set to "PATH:LINE: cause"
 *
 * No-break spaces, which come with text copied from web pages, become spaces.
 *
 * Return: 0, or -1 if the file is not text.
 */
int unisec_text_decode(struct unisec_file *text, const struct unisec_file *raw,
		       const char *path, struct unisec_err *err);

/* Cuts the white space off both ends, in place. */
char *unisec_text_trim(char *text);

/* Return: the value of a string of decimal digits, or -1 if above @limit. */
int unisec_text_number(const char *text, int limit);

#endif
