// SPDX-License-Identifier: GPL-2.0
#include <stdarg.h>

#include "lib/error.h"

int unisec_fail(struct unisec_err *err, const char *fmt, ...)
{
	struct unisec_err fresh;
	va_list args;

	va_start(args, fmt);
	vsnprintf(fresh.text, sizeof(fresh.text), fmt, args);
	va_end(args);
	*err = fresh;
	return -1;
}

/* The length of the printable character at @s in UTF-8, or 0. */
static size_t printable_len(const u8 *s)
{
	size_t len, i;

	if (*s < 0x80)
		return *s >= ' ' && *s != 0x7f;
	/* U+0080 to U+009F are controls too. */
	if (*s < 0xc2 || *s > 0xf4 || (*s == 0xc2 && s[1] < 0xa0))
		return 0;
	len = 2 + (*s >= 0xe0) + (*s >= 0xf0);
	for (i = 1; i < len; i++) {
		if ((s[i] & 0xc0) != 0x80)
			return 0;
	}
	return len;
}

void unisec_put_text(FILE *out, const char *text)
{
	const u8 *s = (const u8 *)text;

	while (*s) {
		size_t len = printable_len(s);

		if (len)
			fwrite(s, 1, len, out);
		else
			fprintf(out, "\\x%02x", *s);
		s += len ? len : 1;
	}
}

void unisec_log(const char *fmt, ...)
{
	char text[2048];
	va_list args;

	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);
	fprintf(stderr, "%s: ", program_invocation_short_name);
	unisec_put_text(stderr, text);
	fputc('\n', stderr);
}
