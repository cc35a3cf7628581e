/* SPDX-License-Identifier: GPL-2.0 */
/* What the parts of the configuration reader share. */
#ifndef UNISEC_LIB_CONF_DRAFT_H
#define UNISEC_LIB_CONF_DRAFT_H

#include "lib/conf.h"
#include "lib/conf_syntax.h"

/* In a field that takes a word, until its default is known. */
#define UNISEC_CONF_UNSET U8_MAX

#define UNISEC_CONF_KEYS_MAX 16

/* Where something was first written. @line is 0 if it never was. */
struct unisec_conf_use {
	const char *what;
	unsigned int line;
};

/**
 * struct unisec_conf_draft - a configuration that is still being read
 * @syntax: the pass over the file
 * @conf: what the file has said so far
 * @folder: where relative paths start
 * @section: the kind of the open section
 * @key_lines: where the open section set each key
 * @node_line: where [node] is
 * @interface_lines: where each of conf->interfaces is
 * @certificate_line: the first line that names a certificate
 * @needs_role: for each role, the first setting that the other one ignores
 */
struct unisec_conf_draft {
	struct unisec_syntax syntax;
	struct unisec_conf *conf;
	const char *folder;
	unsigned int section;
	unsigned int key_lines[UNISEC_CONF_KEYS_MAX];
	unsigned int node_line;
	unsigned int interface_lines[UNISEC_INTERFACES_MAX];
	unsigned int certificate_line;
	struct unisec_conf_use needs_role[UNISEC_ROLE_NETWORK + 1];
};

enum unisec_conf_section {
	UNISEC_SECTION_NODE = 1,
	UNISEC_SECTION_INTERFACE = 2,
	UNISEC_SECTION_PEER = 4,
};

/* The callbacks of a draft's struct unisec_syntax. */
int unisec_conf_open_section(struct unisec_syntax *syntax, char *kind,
			     char *name);
int unisec_conf_set_key(struct unisec_syntax *syntax, const char *name,
			char *value);

static inline struct unisec_conf_draft *
unisec_conf_draft(struct unisec_syntax *syntax)
{
	return container_of(syntax, struct unisec_conf_draft, syntax);
}

/* Note that the current line has an effect only in @role. */
void unisec_conf_need_role(struct unisec_conf_draft *draft, u8 role,
			   const char *what);

/* Return: @array with room for one more, or NULL with @array untouched. */
void *unisec_conf_grow(void *array, size_t count, size_t size,
		       struct unisec_err *err);

#endif
