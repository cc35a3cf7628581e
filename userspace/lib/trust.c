// SPDX-License-Identifier: GPL-2.0
#include <openssl/err.h>
#include <openssl/x509v3.h>

#include "lib/name.h"
#include "lib/pem.h"
#include "lib/pkey.h"
#include "lib/trust.h"

/**
 * struct unisec_trust - the certificates that a configuration names
 * @conf: the configuration
 * @anchors: the certificates of the CA file
 * @files: @files[i][j] is the content of conf->peers[i].certs[j]
 */
struct unisec_trust {
	const struct unisec_conf *conf;
	X509_STORE *anchors;
	struct stack_st_X509 **files[];
};

static struct stack_st_X509 *read_named(const struct unisec_conf *conf,
					const struct unisec_conf_file *file,
					struct unisec_err *err)
{
	struct stack_st_X509 *certs = unisec_certs_read(file->path, err);

	if (!certs)
		unisec_conf_blame(conf, file, err);
	return certs;
}

static int load_anchors(struct unisec_trust *trust, struct unisec_err *err)
{
	struct stack_st_X509 *certs;
	int i, ok = 1;

	trust->anchors = X509_STORE_new();
	if (!trust->anchors)
		return unisec_fail(err, "out of memory");
	if (!trust->conf->ca.path)
		return 0;
	certs = read_named(trust->conf, &trust->conf->ca, err);
	if (!certs)
		return -1;
	for (i = 0; i < sk_X509_num(certs) && ok; i++)
		ok = X509_STORE_add_cert(trust->anchors,
					 sk_X509_value(certs, i));
	unisec_certs_free(certs);
	if (!ok)
		return unisec_fail(err, "%s: %s", trust->conf->ca.path,
				   unisec_openssl_cause());
	return 0;
}

static int load_peer(struct unisec_trust *trust, size_t number,
		     struct unisec_err *err)
{
	const struct unisec_conf_peer *peer = &trust->conf->peers[number];
	struct stack_st_X509 **files;
	size_t i;

	if (!peer->cert_count)
		return 0;
	files = calloc(peer->cert_count, sizeof(struct stack_st_X509 *));
	if (!files)
		return unisec_fail(err, "out of memory");
	trust->files[number] = files;
	for (i = 0; i < peer->cert_count; i++) {
		files[i] = read_named(trust->conf, &peer->certs[i].file, err);
		if (!files[i])
			return -1;
	}
	return 0;
}

struct unisec_trust *unisec_trust_load(const struct unisec_conf *conf,
				       struct unisec_err *err)
{
	struct unisec_trust *trust;
	size_t i;
	int ret;

	trust = calloc(1, sizeof(*trust) +
				  conf->peer_count * sizeof(*trust->files));
	if (!trust) {
		unisec_fail(err, "out of memory");
		return NULL;
	}
	trust->conf = conf;
	ret = load_anchors(trust, err);
	for (i = 0; i < conf->peer_count && !ret; i++)
		ret = load_peer(trust, i, err);
	if (!ret)
		return trust;
	unisec_trust_free(trust);
	return NULL;
}

void unisec_trust_free(struct unisec_trust *trust)
{
	size_t i, j;

	if (!trust)
		return;
	for (i = 0; i < trust->conf->peer_count; i++) {
		if (!trust->files[i])
			continue;
		for (j = 0; j < trust->conf->peers[i].cert_count; j++)
			unisec_certs_free(trust->files[i][j]);
		free(trust->files[i]);
	}
	X509_STORE_free(trust->anchors);
	free(trust);
}

static int check_leaf(X509 *leaf, struct unisec_ruling *ruling)
{
	ruling->suite = unisec_pkey_export(X509_get0_pubkey(leaf),
					   ruling->material, &ruling->why);
	if (!ruling->suite)
		return -1;
	if (!X509_digest(leaf, EVP_sha1(), ruling->cert_hash, NULL))
		return unisec_fail(&ruling->why, "SHA-1 failed: %s",
				   unisec_openssl_cause());
	if (X509_get_extension_flags(leaf) & EXFLAG_INVALID)
		return unisec_fail(&ruling->why, "an extension is malformed");
	if (!(X509_get_key_usage(leaf) & KU_DIGITAL_SIGNATURE))
		return unisec_fail(&ruling->why,
				   "its keyUsage lacks digitalSignature");
	return 0;
}

static s64 first_expiry(struct stack_st_X509 *chain)
{
	s64 first = S64_MAX;
	int i;

	for (i = 0; i < sk_X509_num(chain); i++) {
		const X509 *cert = sk_X509_value(chain, i);
		s64 end = unisec_cert_time(X509_get0_notAfter(cert));

		first = min(first, end);
	}
	return first;
}

static int explain(X509_STORE_CTX *ctx, struct unisec_ruling *ruling)
{
	const X509 *cert = X509_STORE_CTX_get_current_cert(ctx);
	int code = X509_STORE_CTX_get_error(ctx);
	const char *who = X509_STORE_CTX_get_error_depth(ctx) ?
				  "a CA in its chain" :
				  "the certificate";

	switch (code) {
	case X509_V_ERR_CERT_HAS_EXPIRED:
		return unisec_fail(&ruling->why, "%s expired on %s", who,
				   unisec_date(X509_get0_notAfter(cert)));
	case X509_V_ERR_CERT_NOT_YET_VALID:
		ruling->expires = unisec_cert_time(X509_get0_notBefore(cert));
		return unisec_fail(&ruling->why, "%s is not valid before %s",
				   who, unisec_date(X509_get0_notBefore(cert)));
	default:
		return unisec_fail(&ruling->why, "no valid chain to the CA: %s",
				   X509_verify_cert_error_string(code));
	}
}

static int check_chain(const struct unisec_trust *trust,
		       struct stack_st_X509 *certs, time_t now,
		       struct unisec_ruling *ruling)
{
	X509_STORE_CTX *ctx = X509_STORE_CTX_new();
	X509 *leaf = sk_X509_value(certs, 0);
	int ret = 0;

	if (!ctx || !X509_STORE_CTX_init(ctx, trust->anchors, leaf, certs)) {
		X509_STORE_CTX_free(ctx);
		return unisec_fail(&ruling->why, "out of memory");
	}
	/* Whatever the CA file holds is trusted, self-signed or not. */
	X509_STORE_CTX_set_flags(ctx, X509_V_FLAG_PARTIAL_CHAIN);
	X509_STORE_CTX_set_time(ctx, 0, now);
	if (X509_verify_cert(ctx) == 1)
		ruling->expires = first_expiry(X509_STORE_CTX_get0_chain(ctx));
	else
		ret = explain(ctx, ruling);
	X509_STORE_CTX_free(ctx);
	return ret;
}

void unisec_trust_judge(const struct unisec_trust *trust,
			struct stack_st_X509 *certs, const char *path,
			time_t now, struct unisec_ruling *ruling)
{
	*ruling = (struct unisec_ruling){ .expires = S64_MAX };
	if (check_leaf(sk_X509_value(certs, 0), ruling) ||
	    check_chain(trust, certs, now, ruling)) {
		ruling->error = UNISEC_ERROR_INVALID_CERT;
		unisec_fail(&ruling->why, "%s: %s", path, ruling->why.text);
	}
	ERR_clear_error();
}

/* Return: the certificates that @tna has at @index, or NULL. */
static struct stack_st_X509 *find(const struct unisec_trust *trust,
				  const struct unisec_tna *tna, u8 index,
				  const char **path)
{
	const struct unisec_conf_peer *peer;
	size_t i;

	peer = unisec_conf_match(trust->conf, tna);
	for (i = 0; peer && i < peer->cert_count; i++) {
		if (peer->certs[i].index == index) {
			*path = peer->certs[i].file.path;
			return trust->files[peer - trust->conf->peers][i];
		}
	}
	return NULL;
}

void unisec_trust_rule(const struct unisec_trust *trust,
		       const struct unisec_tna *tna, u8 index, time_t now,
		       struct unisec_ruling *ruling)
{
	const char *path = NULL;
	struct stack_st_X509 *certs = find(trust, tna, index, &path);

	if (!certs) {
		*ruling = (struct unisec_ruling){ .expires = S64_MAX };
		ruling->error = UNISEC_ERROR_NO_KEY;
		unisec_fail(&ruling->why,
			    "%s: %s has no certificate at index %u",
			    trust->conf->path, unisec_name(tna), index);
		return;
	}
	unisec_trust_judge(trust, certs, path, now, ruling);
	if (ruling->error || unisec_cert_names(sk_X509_value(certs, 0), tna))
		return;
	ruling->error = UNISEC_ERROR_UNAUTHORIZED_SIGNER;
	unisec_fail(&ruling->why, "%s: its subjectAltName does not hold %s",
		    path, unisec_name(tna));
}
