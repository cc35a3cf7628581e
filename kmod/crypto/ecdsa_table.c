// SPDX-License-Identifier: GPL-2.0
#include "crypto/ecdsa_table.h"

static unsigned int rows(const struct unisec_curve *curve)
{
	return DIV_ROUND_UP(curve->bits, curve->window);
}

static size_t row_points(const struct unisec_curve *curve)
{
	return BIT(curve->window) - 1;
}

/* Where the point for a nonzero @digit starts, in limbs. */
static size_t position(const struct unisec_curve *curve, unsigned int row,
		       unsigned int digit)
{
	size_t index = row * row_points(curve) + digit - 1;

	return index * 2 * UNISEC_LIMBS(curve->bytes);
}

/* fill_row() leaves one point past the last row. */
size_t unisec_ecdsa_table_size(const struct unisec_curve *curve)
{
	return position(curve, rows(curve), 2) * sizeof(u64);
}

/*
 * From the first point of a row, make the rest and the first of the next row.
 * None is infinity, for the prime order divides none of the multipliers.
 */
static void fill_row(const struct unisec_mod *p, u64 *row,
		     struct unisec_point *scratch, size_t count)
{
	struct unisec_point acc = {};
	size_t i;

	unisec_point_add(p, &acc, row);
	for (i = 0; i < count; i++) {
		unisec_point_add(p, &acc, row);
		scratch[i] = acc;
	}
	unisec_point_to_affine(p, row + 2 * p->limbs, scratch, count);
}

u64 *unisec_ecdsa_table_new(const struct unisec_curve *curve,
			    const struct unisec_mod *p, const u64 *base)
{
	size_t count = row_points(curve);
	struct unisec_point *scratch;
	unsigned int row;
	u64 *table;

	scratch = kvcalloc(count, sizeof(*scratch), GFP_KERNEL);
	if (!scratch)
		return NULL;
	table = kvzalloc(unisec_ecdsa_table_size(curve), GFP_KERNEL);
	if (!table)
		goto out;

	unisec_bn_copy(table, base, 2 * p->limbs);
	for (row = 0; row < rows(curve); row++) {
		fill_row(p, table + position(curve, row, 1), scratch, count);
		cond_resched();
	}
out:
	kvfree(scratch);
	return table;
}

void unisec_ecdsa_table_add(const u64 *table, const struct unisec_curve *curve,
			    const struct unisec_mod *p,
			    struct unisec_point *acc, const u64 *scalar)
{
	unsigned int row, digit, w = curve->window;

	for (row = 0; row < rows(curve); row++) {
		digit = unisec_bn_bits(scalar, p->limbs, row * w, w);
		if (digit)
			unisec_point_add(p, acc,
					 table + position(curve, row, digit));
	}
}
