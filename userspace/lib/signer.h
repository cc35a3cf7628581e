/* SPDX-License-Identifier: GPL-2.0 */
/* The node's signing key. */
#ifndef UNISEC_LIB_SIGNER_H
#define UNISEC_LIB_SIGNER_H

#include "lib/trust.h"

struct unisec_signer;

/*
 * Loads conf->key and conf->cert, and checks that the key is the certificate's
 * and that the certificate names every TNA of the node. @ruling is set to the
 * CA's view of the certificate now; its suite, material and cert_hash are set
 * even with an error, which does not fail the load.
 */
struct unisec_signer *unisec_signer_load(const struct unisec_conf *conf,
					 const struct unisec_trust *trust,
					 struct unisec_ruling *ruling,
					 struct unisec_err *err);

void unisec_signer_free(struct unisec_signer *signer);

/* Signs digest_len bytes into signature_len bytes. Return: 0 or -1. */
int unisec_signer_sign(struct unisec_signer *signer, const u8 *digest,
		       u8 *signature, struct unisec_err *err);

#endif
