// SPDX-License-Identifier: GPL-2.0
#include "lib/explain.h"
#include "wire/rsvp.h"

const char *unisec_word(const char *const *words, u64 value)
{
	while (*words && value--)
		words++;
	return *words ?: "unknown";
}

const char *unisec_error_name(u64 error)
{
	static const char *const names[] = {
		"SECURITY_REQUIRED", "NO_KEY",
		"INVALID_CERT",	     "UNAUTHORIZED_SIGNER",
		"INVALID_SIGNATURE", "CONTENT_ERROR",
		"UNSPECIFIED_ERROR", NULL,
	};

	return error ? unisec_word(names, error - 1) : NULL;
}

const char *unisec_type_format(u8 type, struct unisec_type_text *buf)
{
	snprintf(buf->text, sizeof(buf->text), "Type %u", type);
	return unisec_rsvp_type_name(type) ?: buf->text;
}

const char *unisec_explain(struct unisec_err *out, const char *meaning,
			   u8 class, const char *detail)
{
	const char *name = unisec_rsvp_class_name(class);
	/* The particulars go before the full stop. */
	int len = (int)strlen(meaning) - 1;

	if (!detail || !*detail || len < 0)
		unisec_fail(out, "%s", meaning);
	else if (!class)
		unisec_fail(out, "%.*s: %s.", len, meaning, detail);
	else if (name)
		unisec_fail(out, "%.*s: %s %s.", len, meaning, name, detail);
	else
		unisec_fail(out, "%.*s: an object of class %u %s.", len,
			    meaning, class, detail);
	return out->text;
}
