// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <iconv.h>

#include "lib/text.h"

#define UTF8_BOM "\xef\xbb\xbf"
#define UTF8_NO_BREAK_SPACE "\xc2\xa0"

/* Without a byte-order mark, the zeros of an ASCII first character tell. */
static const char *wide_encoding(const struct unisec_file *raw)
{
	const u8 *b = (const u8 *)raw->data;

	if (raw->len >= 4 && !b[2] && !b[3] && b[0])
		return "UTF-32LE";
	if (raw->len >= 4 && !b[0] && !b[1] && b[3])
		return "UTF-32BE";
	if (raw->len < 2)
		return NULL;
	if ((b[0] == 0xff && b[1] == 0xfe) || (b[0] && !b[1]))
		return "UTF-16LE";
	if ((b[0] == 0xfe && b[1] == 0xff) || (!b[0] && b[1]))
		return "UTF-16BE";
	return NULL;
}

/* On failure, @text holds what came before the fault. */
static int convert(struct unisec_file *text, size_t size,
		   const struct unisec_file *raw, const char *encoding,
		   struct unisec_err *err)
{
	iconv_t converter = iconv_open("UTF-8", encoding);
	char *in = raw->data, *out = text->data;
	size_t left = raw->len;

	if ((intptr_t)converter == -1)
		return unisec_fail(err, "cannot convert %s here; save as UTF-8",
				   encoding);
	iconv(converter, &in, &left, &out, &size);
	iconv_close(converter);
	text->len = out - text->data;
	if (left)
		return unisec_fail(err, "not valid %s; save as UTF-8",
				   encoding);
	return 0;
}

static bool skip(const char **in, const char *what)
{
	size_t len = strlen(what);

	if (**in != *what || strncmp(*in, what, len) != 0)
		return false;
	*in += len;
	return true;
}

static char next_char(const char **in)
{
	if (skip(in, "\r\n") || skip(in, "\r"))
		return '\n';
	if (skip(in, UTF8_NO_BREAK_SPACE))
		return ' ';
	return *(*in)++;
}

/* Return: the number of the line that the text ends in. */
static unsigned int tidy(struct unisec_file *text)
{
	const char *in = text->data;
	char *out = text->data;
	unsigned int line = 1;

	while (*in) {
		bool line_start = out == text->data || out[-1] == '\n';
		char c;

		if (line_start && skip(&in, UTF8_BOM))
			continue;
		c = next_char(&in);
		if (!line_start || !isblank((u8)c))
			*out++ = c;
		line += c == '\n';
	}
	explicit_bzero(out, text->data + text->len - out);
	text->len = out - text->data;
	return line;
}

int unisec_text_decode(struct unisec_file *text, const struct unisec_file *raw,
		       const char *path, struct unisec_err *err)
{
	const char *encoding = wide_encoding(raw);
	/* Two bytes of UTF-16 take at most three of UTF-8. */
	size_t size = raw->len + raw->len / 2;
	unsigned int line;
	int ret = 0;

	*text = *raw;
	text->data = calloc(1, size + 1);
	if (!text->data)
		return unisec_fail(err, "%s: out of memory", path);
	if (encoding)
		ret = convert(text, size, raw, encoding, err);
	else
		memcpy(text->data, raw->data, raw->len);
	if (strlen(text->data) < text->len)
		ret = unisec_fail(err, "a NUL byte; this is not a text file");
	line = tidy(text);
	if (!ret)
		return 0;
	unisec_file_free(text);
	return unisec_fail(err, "%s:%u: %s", path, line, err->text);
}

char *unisec_text_trim(char *text)
{
	size_t len;

	while (isspace((u8)*text))
		text++;
	len = strlen(text);
	while (len && isspace((u8)text[len - 1]))
		text[--len] = '\0';
	return text;
}

int unisec_text_number(const char *text, int limit)
{
	long value;

	if (!*text || text[strspn(text, "0123456789")])
		return -1;
	value = strtol(text, NULL, 10);
	return value > limit ? -1 : (int)value;
}
