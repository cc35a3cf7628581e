/* SPDX-License-Identifier: GPL-2.0 */
/* The configuration file, read whole and checked. */
#ifndef UNISEC_LIB_CONF_H
#define UNISEC_LIB_CONF_H

#include <linux/if.h>

#include "lib/error.h"
#include "table/policy.h"
#include "wire/tna.h"

#define UNISEC_CONF_DEFAULT "/etc/unisec/unisec.conf"

/* A file that a setting names. @path is NULL if the setting is absent. */
struct unisec_conf_file {
	char *path;
	unsigned int line;
};

struct unisec_conf_cert {
	struct unisec_conf_file file;
	u8 index;
};

struct unisec_conf_interface {
	char name[IFNAMSIZ];
	u8 signatures;
};

/* A [peer] section: one name, or every name whose first @bits bits match. */
struct unisec_conf_peer {
	struct unisec_tna tna;
	unsigned int bits;
	unsigned int line;
	struct unisec_policy policy;
	struct unisec_conf_cert *certs;
	size_t cert_count;
};

/* Defaults are filled in, paths are absolute, and lists are in file order. */
struct unisec_conf {
	char *path;
	u8 role;
	u8 signatures;
	struct unisec_tna *names;
	size_t name_count;
	struct unisec_conf_file ca;
	struct unisec_conf_file key;
	struct unisec_conf_cert cert;
	struct unisec_policy unlisted;
	struct unisec_conf_interface *interfaces;
	size_t interface_count;
	struct unisec_conf_peer *peers;
	size_t peer_count;
	struct unisec_conf_index *index;
};

static inline bool unisec_conf_is_prefix(const struct unisec_conf_peer *peer)
{
	return peer->bits < 8 * unisec_tna_len(peer->tna.type);
}

/* Opens no file but @path. Return: NULL, with "FILE:LINE: cause" in @err. */
struct unisec_conf *unisec_conf_read(const char *path, struct unisec_err *err);

void unisec_conf_free(struct unisec_conf *conf);

/* Put the "FILE:LINE: " that names @file before the sentence. Returns -1. */
int unisec_conf_blame(const struct unisec_conf *conf,
		      const struct unisec_conf_file *file,
		      struct unisec_err *err);

/* The section with the longest match for a name, or NULL. */
const struct unisec_conf_peer *unisec_conf_match(const struct unisec_conf *conf,
						 const struct unisec_tna *tna);

/* The words for each enum of uapi/unisec.h, by value and ended by NULL. */
extern const char *const unisec_role_words[];
extern const char *const unisec_signatures_words[];
extern const char *const unisec_incoming_words[];
extern const char *const unisec_outgoing_words[];
extern const char *const unisec_on_error_words[];
extern const char *const unisec_network_teardown_words[];

#endif
