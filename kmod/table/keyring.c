// SPDX-License-Identifier: GPL-2.0
#include "table/keyring.h"

#define CHAINS 1024

/* Guards the three variables below it. */
static DEFINE_MUTEX(keyring_mutex);
static struct hlist_head chains[CHAINS];
static size_t table_bytes;
static u64 last_id;

static struct unisec_verifier *find(const struct hlist_head *chain,
				    const struct unisec_suite *suite,
				    const u8 *material)
{
	struct unisec_verifier *v;

	hlist_for_each_entry(v, chain, node) {
		if (v->suite == suite &&
		    !memcmp(v->material, material, suite->pubkey_len))
			return v;
	}
	return NULL;
}

static int create(struct unisec_verifier **verifier, struct hlist_head *chain,
		  const struct unisec_suite *suite, const u8 *material)
{
	size_t cost = unisec_pubkey_table_bytes(suite);
	bool tables = table_bytes + cost <= UNISEC_TABLE_BUDGET;
	struct unisec_verifier *v;
	int err;

	v = kzalloc(sizeof(*v) + suite->pubkey_len, GFP_KERNEL);
	if (!v)
		return -ENOMEM;
	err = unisec_pubkey_new(&v->pubkey, suite, material, tables);
	if (err) {
		kfree(v);
		return err;
	}
	v->id = ++last_id;
	v->suite = suite;
	v->table_bytes = tables ? cost : 0;
	memcpy(v->material, material, suite->pubkey_len);
	table_bytes += v->table_bytes;
	hlist_add_head(&v->node, chain);
	*verifier = v;
	return 0;
}

int unisec_keyring_get(struct unisec_verifier **verifier,
		       const struct unisec_suite *suite, const u8 *material)
{
	/* A key ends in the low bits of y, which are as good as a hash. */
	u16 tail = get_unaligned_be16(material + suite->pubkey_len - 2);
	struct hlist_head *chain = &chains[tail % CHAINS];
	int err = 0;

	mutex_lock(&keyring_mutex);
	*verifier = find(chain, suite, material);
	if (!*verifier)
		err = create(verifier, chain, suite, material);
	if (*verifier)
		(*verifier)->users++;
	mutex_unlock(&keyring_mutex);
	return err;
}

void unisec_keyring_put(struct unisec_verifier *verifier)
{
	if (!verifier)
		return;
	mutex_lock(&keyring_mutex);
	if (!--verifier->users) {
		hlist_del(&verifier->node);
		table_bytes -= verifier->table_bytes;
		unisec_pubkey_free(verifier->pubkey);
		kfree(verifier);
	}
	mutex_unlock(&keyring_mutex);
}
