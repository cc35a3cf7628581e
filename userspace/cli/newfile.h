/* SPDX-License-Identifier: GPL-2.0 */
/* Keys and certificates, written as PEM to files that do not exist yet. */
#ifndef UNISEC_CLI_NEWFILE_H
#define UNISEC_CLI_NEWFILE_H

#include <openssl/x509.h>

#include "lib/error.h"

/*
 * Each returns 0, or -1 with "PATH: cause" in @err and no file left behind.
 * Only its owner can read a private key.
 */
int unisec_newfile_private(const char *path, const EVP_PKEY *key,
			   struct unisec_err *err);
int unisec_newfile_public(const char *path, const EVP_PKEY *key,
			  struct unisec_err *err);
int unisec_newfile_cert(const char *path, const X509 *cert,
			struct unisec_err *err);

#endif
