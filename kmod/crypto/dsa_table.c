// SPDX-License-Identifier: GPL-2.0
#include "crypto/dsa_table.h"

struct unisec_dsa_table *unisec_dsa_table_new(const struct unisec_mod *p,
					      const u64 *base)
{
	struct unisec_dsa_table *table = kvzalloc(sizeof(*table), GFP_KERNEL);
	u64 step[UNISEC_DSA_P_LIMBS];
	unsigned int i, d;

	if (!table)
		return NULL;

	unisec_bn_copy(step, base, UNISEC_DSA_P_LIMBS);
	for (i = 0; i < UNISEC_DSA_Q_BYTES; i++) {
		unisec_bn_copy(table->power[i][0], p->one, UNISEC_DSA_P_LIMBS);
		for (d = 1; d <= U8_MAX; d++)
			unisec_mod_mul(p, table->power[i][d],
				       table->power[i][d - 1], step);
		unisec_mod_mul(p, step, step, table->power[i][U8_MAX]);
		cond_resched();
	}
	return table;
}

static const u64 *entry(const struct unisec_dsa_table *table,
			const u64 *exponent, unsigned int i)
{
	u8 digit = exponent[i / 8] >> (8 * (i % 8));

	return table->power[i][digit];
}

void unisec_dsa_table_mul(const struct unisec_dsa_table *table,
			  const struct unisec_mod *p, u64 *acc,
			  const u64 *exponent)
{
	unsigned int i;

	/* The entries are rarely in cache; let the misses overlap. */
	for (i = 0; i < UNISEC_DSA_Q_BYTES; i++) {
		const u64 *power = entry(table, exponent, i);

		__builtin_prefetch(power);
		__builtin_prefetch(power + UNISEC_DSA_P_LIMBS / 2);
	}
	for (i = 0; i < UNISEC_DSA_Q_BYTES; i++)
		unisec_mod_mul(p, acc, acc, entry(table, exponent, i));
}
