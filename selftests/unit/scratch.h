/* SPDX-License-Identifier: GPL-2.0 */
/* A temporary working folder, and configuration files in it. */
#ifndef UNISEC_UNIT_SCRATCH_H
#define UNISEC_UNIT_SCRATCH_H

#include <ftw.h>
#include <setjmp.h>
#include <stdarg.h>
#include <unistd.h>

#include "lib/conf.h"
#include "lib/name.h"

#include <cmocka.h>

#define NSAP "nsap:47000580ffe1000000f21a26d80020ea000ee001"

static char scratch[PATH_MAX];
static struct unisec_err err;

static inline int enter_scratch(void **state)
{
	char name[PATH_MAX];

	snprintf(name, sizeof(name), "%s/unisec-XXXXXX",
		 getenv("TMPDIR") ?: "/tmp");
	return !mkdtemp(name) || !realpath(name, scratch) || chdir(scratch);
}

static inline int remove_entry(const char *path, const struct stat *st,
			       int type, struct FTW *walk)
{
	return remove(path);
}

static inline int leave_scratch(void **state)
{
	return chdir("/") ||
	       nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static inline FILE *open_file(const char *path, const char *mode)
{
	FILE *file = fopen(path, mode);

	assert_non_null(file);
	return file;
}

static inline void put_bytes(const char *path, const char *mode,
			     const void *data, size_t len)
{
	FILE *file = open_file(path, mode);

	assert_int_equal(fwrite(data, 1, len, file), len);
	assert_int_equal(fclose(file), 0);
}

static inline void put_text(const char *path, const char *mode,
			    const char *text)
{
	put_bytes(path, mode, text, strlen(text));
}

static inline struct unisec_conf *must_read(const char *path)
{
	struct unisec_conf *conf = unisec_conf_read(path, &err);

	if (!conf) {
		fail_msg("%s", err.text);
		abort();
	}
	return conf;
}

static inline struct unisec_conf *conf_of(const char *text)
{
	put_text("t.conf", "w", text);
	return must_read("t.conf");
}

static inline struct unisec_tna tna_of(const char *name)
{
	struct unisec_tna tna;

	assert_int_equal(unisec_name_parse(&tna, name), 0);
	return tna;
}

static inline void assert_says(const struct unisec_err *said, const char *part)
{
	if (!strstr(said->text, part))
		fail_msg("\"%s\" is not in \"%s\"", part, said->text);
}

#endif
