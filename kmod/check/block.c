// SPDX-License-Identifier: GPL-2.0
#include "check/block.h"
#include "crypto/digest.h"

void unisec_block_view(struct unisec_view *view,
		       const struct unisec_message *msg, const u8 *obj)
{
	const u8 *end = obj + unisec_object_len(obj);
	const u8 *gap = end, *rest = end;

	if (obj == msg->carrier && !msg->e2e_fault) {
		gap = msg->e2e.data;
		rest = gap + unisec_object_len(gap);
	}
	memcpy(view->head, obj, sizeof(view->head));
	put_unaligned_be16(unisec_object_len(obj) - (rest - gap), view->head);
	view->span[0] = unisec_object_body(obj);
	view->len[0] = gap - view->span[0];
	view->span[1] = rest;
	view->len[1] = end - rest;
}

static int find_only(const u8 **found, const u8 *msg, const u8 *pair)
{
	const u8 *obj;

	*found = NULL;
	unisec_for_each_object(obj, msg) {
		if (!unisec_object_is(obj, pair))
			continue;
		if (*found)
			return -EEXIST;
		*found = obj;
	}
	return *found ? 0 : -ENOENT;
}

static void add_object(struct unisec_hash *hash,
		       const struct unisec_message *msg, const u8 *obj)
{
	struct unisec_view view;

	if (obj != msg->carrier) {
		unisec_hash_add(hash, obj, unisec_object_len(obj));
		return;
	}
	unisec_block_view(&view, msg, obj);
	unisec_hash_add(hash, view.head, sizeof(view.head));
	unisec_hash_add(hash, view.span[0], view.len[0]);
	unisec_hash_add(hash, view.span[1], view.len[1]);
}

static int add_immutables(struct unisec_hash *hash, struct unisec_block *block)
{
	const u8 *list = block->e2e->part[E2E_IMMUTABLE];
	size_t i, count = unisec_part_list_count(list, 2), total = 0;

	for (i = 0; i < count; i++) {
		const u8 *obj, *pair = unisec_part_list(list) + 2 * i;
		int err = find_only(&obj, block->msg->data, pair);

		block->class = pair[0];
		if (err)
			return err;
		total += unisec_object_len(obj);
		if (total > U16_MAX)
			return -E2BIG;
		add_object(hash, block->msg, obj);
	}
	return 0;
}

static void blank(u8 *copy, const struct unisec_e2e *e2e, enum e2e_part type)
{
	const u8 *part = e2e->part[type];

	if (part)
		memset(copy + (unisec_part_value(part) - e2e->data), 0,
		       unisec_part_value_len(part));
}

static int hash_block(struct unisec_block *block,
		      const struct unisec_suite *suite, bool timeless,
		      u8 *digest)
{
	unsigned int len = unisec_object_len(block->e2e->data);
	struct unisec_hash hash;
	u8 copy[E2E_RECEIVE_MAX];
	int err, hash_err;

	memcpy(copy, block->e2e->data, len);
	blank(copy, block->e2e, E2E_SIGNATURE);
	if (timeless)
		blank(copy, block->e2e, E2E_TIMESTAMP);

	unisec_hash_begin(&hash, suite);
	unisec_hash_add(&hash, copy, len);
	err = add_immutables(&hash, block);
	hash_err = unisec_hash_end(&hash, digest);
	return err ?: hash_err;
}

int unisec_block_digest(struct unisec_block *block,
			const struct unisec_suite *suite, u8 *digest)
{
	return hash_block(block, suite, false, digest);
}

int unisec_block_content(struct unisec_block *block, u8 *digest)
{
	return hash_block(block, unisec_suite_find(UNISEC_STYPE_P256), true,
			  digest);
}
