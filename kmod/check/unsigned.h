/* SPDX-License-Identifier: GPL-2.0 */
/* Every way for an incoming message to pass without a verified signature. */
#ifndef UNISEC_CHECK_UNSIGNED_H
#define UNISEC_CHECK_UNSIGNED_H

#include "check/party.h"

/* A Hello, an Ack and the like. Takes the state's lock if it needs to. */
enum unisec_outcome unisec_unsigned_hop_only(struct unisec_party *party);

/* A message whose party was found, and whose signature is absent or ignored. */
enum unisec_outcome unisec_unsigned_judge(struct unisec_party *party);

/* Return: @outcome, unless it is a failed check that policy overlooks. */
enum unisec_outcome unisec_unsigned_excuse(struct unisec_party *party,
					   enum unisec_outcome outcome);

#endif
