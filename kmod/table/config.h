/* SPDX-License-Identifier: GPL-2.0 */
/* A namespace's configuration, which is replaced whole. */
#ifndef UNISEC_TABLE_CONFIG_H
#define UNISEC_TABLE_CONFIG_H

#include "table/rule.h"

struct unisec_interface {
	char name[UNISEC_INTERFACE_NAME_MAX + 1];
	u8 signatures;
};

/* The certificate that the node signs under; no @suite if there is none. */
struct unisec_identity {
	const struct unisec_suite *suite;
	u8 cert_hash[E2E_CERT_HASH_LEN];
	u8 index;
};

/**
 * struct unisec_config - what `unisec apply` loads
 * @rules: every struct unisec_rule, by name
 * @spare: learned rules without a usable key, oldest first
 * @learned: the number of learned rules
 * @generation: counts the namespace's configurations
 * @unlisted: the policy for a name without a rule, unless @ask
 * @ask: only the agent knows the policy for a name without a rule
 * @role: an enum unisec_role
 * @signatures: an enum unisec_signatures, for when there are no @interfaces
 * @identity: what outgoing messages are signed under
 * @name_count: the number of @names
 * @interface_count: the number of @interfaces
 * @names: the node's own
 * @interfaces: those to guard; with none, all are guarded
 * @source: where the configuration came from, for people to read
 *
 * Once it is in force, the state's lock guards the first three members and the
 * rules. The others no longer change.
 */
struct unisec_config {
	struct unisec_index rules;
	struct list_head spare;
	u32 learned;

	u64 generation;
	struct unisec_policy unlisted;
	bool ask;
	u8 role;
	u8 signatures;
	struct unisec_identity identity;
	unsigned int name_count;
	unsigned int interface_count;
	struct unisec_tna names[UNISEC_NAMES_MAX];
	struct unisec_interface interfaces[UNISEC_INTERFACES_MAX];
	char source[UNISEC_SOURCE_MAX + 1];
};

/* Both may sleep. */
struct unisec_config *unisec_config_new(void);
void unisec_config_free(struct unisec_config *config);

bool unisec_config_has_name(const struct unisec_config *config,
			    const struct unisec_tna *tna);

struct unisec_rule *unisec_config_rule(const struct unisec_config *config,
				       const struct unisec_tna *tna);

/**
 * unisec_config_add_rule() - add a rule, which the configuration then owns
 * @config: the configuration
 * @rule: the rule
 * @evicted: set to NULL, or to a rule that made room, for the caller to free
 *
 * Return: 0, -EEXIST, or -ENOSPC.
 */
int unisec_config_add_rule(struct unisec_config *config,
			   struct unisec_rule *rule,
			   struct unisec_rule **evicted);

#endif
