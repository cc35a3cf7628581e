/* SPDX-License-Identifier: GPL-2.0 */
/* The index behind unisec_conf_match(). */
#ifndef UNISEC_LIB_CONF_MATCH_H
#define UNISEC_LIB_CONF_MATCH_H

#include "lib/conf.h"

/* Clear all but the first @bits bits of a name. */
void unisec_conf_mask(struct unisec_tna *tna, unsigned int bits);

/*
 * Sets conf->index, which free() releases. Return: 0, or -1; if two sections
 * have the same name, @line is then set to the later one's.
 */
int unisec_conf_index(struct unisec_conf *conf, unsigned int *line,
		      struct unisec_err *err);

#endif
