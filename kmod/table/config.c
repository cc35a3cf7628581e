// SPDX-License-Identifier: GPL-2.0
#include "table/config.h"

#define RULE_INDEX_BITS 14

struct unisec_config *unisec_config_new(void)
{
	struct unisec_config *config;

	config = kvzalloc_obj(*config, GFP_KERNEL_ACCOUNT);
	if (!config)
		return NULL;
	if (unisec_index_init(&config->rules, RULE_INDEX_BITS)) {
		kvfree(config);
		return NULL;
	}
	INIT_LIST_HEAD(&config->spare);
	return config;
}

void unisec_config_free(struct unisec_config *config)
{
	struct unisec_cursor cursor = {};
	struct unisec_entry *entry;

	if (!config)
		return;
	while ((entry = unisec_index_next(&config->rules, &cursor))) {
		unisec_index_del(&config->rules, entry);
		unisec_rule_free(
			container_of(entry, struct unisec_rule, entry));
		cond_resched();
	}
	unisec_index_destroy(&config->rules);
	kvfree(config);
}

bool unisec_config_has_name(const struct unisec_config *config,
			    const struct unisec_tna *tna)
{
	unsigned int i;

	for (i = 0; i < config->name_count; i++) {
		if (unisec_tna_equal(&config->names[i], tna))
			return true;
	}
	return false;
}

struct unisec_rule *unisec_config_rule(const struct unisec_config *config,
				       const struct unisec_tna *tna)
{
	struct hlist_head *chain;
	struct unisec_rule *rule;

	chain = unisec_index_chain(&config->rules, tna, sizeof(*tna));
	hlist_for_each_entry(rule, chain, entry.node) {
		if (unisec_tna_equal(&rule->tna, tna))
			return rule;
	}
	return NULL;
}

static struct unisec_rule *evict(struct unisec_config *config)
{
	struct unisec_rule *rule;

	if (list_empty(&config->spare))
		return NULL;
	rule = list_first_entry(&config->spare, struct unisec_rule, spare);
	list_del(&rule->spare);
	unisec_index_del(&config->rules, &rule->entry);
	config->learned--;
	return rule;
}

int unisec_config_add_rule(struct unisec_config *config,
			   struct unisec_rule *rule,
			   struct unisec_rule **evicted)
{
	*evicted = NULL;
	if (unisec_config_rule(config, &rule->tna))
		return -EEXIST;

	if (rule->learned) {
		if (config->learned == UNISEC_LEARNED_MAX) {
			*evicted = evict(config);
			if (!*evicted)
				return -ENOSPC;
		}
		list_add_tail(&rule->spare, &config->spare);
		config->learned++;
	} else if (config->rules.count - config->learned == UNISEC_RULES_MAX) {
		return -ENOSPC;
	}
	unisec_index_add(&config->rules, &rule->entry, &rule->tna,
			 sizeof(rule->tna));
	return 0;
}
