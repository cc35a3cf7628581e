// SPDX-License-Identifier: GPL-2.0
#include <openssl/pem.h>

#include "cli/authority.h"
#include "cli/command.h"
#include "cli/newfile.h"
#include "cli/option.h"
#include "lib/conf_value.h"
#include "lib/name.h"
#include "lib/pem.h"
#include "lib/pkey.h"
#include "lib/text.h"

#define CA_DAYS 3650
#define LEAF_DAYS 365
#define DAYS_MAX 36500
#define SECONDS_PER_DAY 86400LL

static const char usage[] =
	"Usage: unisec ca init [--name CN] [--days N] DIR\n"
	"       unisec ca issue --ca DIR --tna NAME [--tna NAME...]\n"
	"                       (--key FILE | --request CSR) [--days N] --out FILE\n"
	"\n"
	"init makes a certification authority: DIR/ca.key and DIR/ca.pem.\n"
	"  --name CN      its name (default: unisec CA)\n"
	"  --days N       its lifetime (default: 3650)\n"
	"\n"
	"issue certifies that a key speaks for one or more TNA names.\n"
	"  --ca DIR       the authority\n"
	"  --tna NAME     an IPv4 or IPv6 address, or nsap: and 40 hex digits\n"
	"  --key FILE     the node's public or private key\n"
	"  --request CSR  a certificate request, of which only the key is used\n"
	"  --days N       the lifetime (default: 365), at most the authority's\n"
	"  --out FILE     where to write the certificate\n"
	"\n"
	"No file is ever overwritten.\n"
	"\n"
	"Example:\n"
	"  unisec ca init ca\n"
	"  unisec ca issue --ca ca --tna 192.0.2.1 --key node.pub --out node.pem\n";

static const struct option init_options[] = {
	{ "name", required_argument, NULL, 'n' },
	{ "days", required_argument, NULL, 'd' },
	{ "help", no_argument, NULL, 'h' },
	{},
};

static const struct option issue_options[] = {
	{ "ca", required_argument, NULL, 'c' },
	{ "tna", required_argument, NULL, 't' },
	{ "key", required_argument, NULL, 'k' },
	{ "request", required_argument, NULL, 'r' },
	{ "days", required_argument, NULL, 'd' },
	{ "out", required_argument, NULL, 'o' },
	{ "help", no_argument, NULL, 'h' },
	{},
};

struct arguments {
	const char *name;
	const char *dir;
	const char *key;
	const char *request;
	const char *out;
	int days;
	struct unisec_tna names[UNISEC_NAMES_MAX];
	size_t name_count;
};

static int report(const struct unisec_err *err, int status)
{
	unisec_log("%s", err->text);
	return status;
}

static int add_name(struct arguments *args, const char *text)
{
	struct unisec_err err;
	struct unisec_tna tna;
	size_t i;

	if (unisec_value_name(&tna, text, &err))
		return unisec_misuse("ca", "--tna: %s", err.text);
	for (i = 0; i < args->name_count; i++) {
		if (unisec_tna_equal(&args->names[i], &tna))
			return unisec_misuse("ca", "--tna: %s is given twice",
					     unisec_name(&tna));
	}
	if (args->name_count == UNISEC_NAMES_MAX)
		return unisec_misuse("ca", "--tna: more than %d names",
				     UNISEC_NAMES_MAX);
	args->names[args->name_count++] = tna;
	return 0;
}

static int set_days(struct arguments *args, const char *text)
{
	args->days = unisec_text_number(text, DAYS_MAX);
	if (args->days > 0)
		return 0;
	return unisec_misuse("ca", "--days: \"%s\" is not 1 to %d", text,
			     DAYS_MAX);
}

static int set_once(const char **value, const char *option, const char *text)
{
	if (*value)
		return unisec_misuse("ca", "%s is given twice", option);
	*value = text;
	return 0;
}

/* Return: 0, or nonzero for --help or a mistake, which has been reported. */
static int take_option(struct arguments *args, int option)
{
	switch (option) {
	case 'n':
		return set_once(&args->name, "--name", optarg);
	case 'c':
		return set_once(&args->dir, "--ca", optarg);
	case 'k':
		return set_once(&args->key, "--key", optarg);
	case 'r':
		return set_once(&args->request, "--request", optarg);
	case 'o':
		return set_once(&args->out, "--out", optarg);
	case 't':
		return add_name(args, optarg);
	case 'd':
		return set_days(args, optarg);
	default:
		return -1;
	}
}

/* @words is what follows the options, ended by NULL. */
static int init(const struct arguments *args, char **words)
{
	const char *name = args->name ?: "unisec CA";
	struct unisec_err err;

	if (!words[0] || words[1])
		return unisec_misuse("ca", "init expects one DIR");
	if (ASN1_mbstring_ncopy(NULL, (const u8 *)name, -1, MBSTRING_UTF8,
				B_ASN1_UTF8STRING, 1, ub_common_name) < 0)
		return unisec_misuse(
			"ca", "--name is not 1 to %d characters of UTF-8",
			ub_common_name);
	if (unisec_authority_create(words[0], name, args->days ?: CA_DAYS,
				    &err))
		return report(&err, UNISEC_EXIT_FAILED);
	return UNISEC_EXIT_OK;
}

static EVP_PKEY *read_request(const char *path, struct unisec_err *err)
{
	EVP_PKEY *key = NULL;
	X509_REQ *request;
	bool pem;
	BIO *bio;

	bio = unisec_pem_open(path, &pem, err);
	if (!bio)
		return NULL;
	request = pem ? PEM_read_bio_X509_REQ(bio, NULL, unisec_pem_no_password,
					      NULL) :
			d2i_X509_REQ_bio(bio, NULL);
	BIO_free(bio);
	if (!request)
		unisec_fail(err,
			    "%s: holds no certificate request in PEM or DER",
			    path);
	else if (X509_REQ_verify(request, X509_REQ_get0_pubkey(request)) != 1)
		unisec_fail(err, "%s: the request's signature does not verify",
			    path);
	else
		key = X509_REQ_get_pubkey(request);
	X509_REQ_free(request);
	return key;
}

static EVP_PKEY *read_subject_key(const struct arguments *args,
				  struct unisec_err *err)
{
	const char *path = args->key ?: args->request;
	u8 material[UNISEC_PUBKEY_MAX];
	EVP_PKEY *key;

	key = args->key ? unisec_pkey_read_any(path, err) :
			  read_request(path, err);
	if (!key || unisec_pkey_export(key, material, err))
		return key;
	unisec_fail(err, "%s: %s", path, err->text);
	EVP_PKEY_free(key);
	return NULL;
}

static int certify(const struct arguments *args,
		   const struct unisec_authority *ca, EVP_PKEY *key)
{
	const ASN1_TIME *limit = X509_get0_notAfter(ca->cert);
	struct unisec_order order = {
		.key = key,
		.common_name = unisec_name(&args->names[0]),
		.names = args->names,
		.name_count = args->name_count,
		.days = args->days ?: LEAF_DAYS,
	};
	struct unisec_err err;
	X509 *cert = unisec_issue_leaf(&order, ca->cert, ca->key, &err);
	bool failed = !cert || unisec_newfile_cert(args->out, cert, &err);

	X509_free(cert);
	if (failed)
		return report(&err, UNISEC_EXIT_FAILED);
	if (time(NULL) + order.days * SECONDS_PER_DAY > unisec_cert_time(limit))
		unisec_log("%s ends early, with its CA, on %s", args->out,
			   unisec_date(limit));
	return UNISEC_EXIT_OK;
}

static int issue(const struct arguments *args, char **words)
{
	struct unisec_authority ca;
	struct unisec_err err;
	EVP_PKEY *key = NULL;
	int status;

	if (words[0])
		return unisec_misuse("ca", "unexpected argument \"%s\"",
				     words[0]);
	if (!args->dir || !args->name_count || !args->out)
		return unisec_misuse("ca", "issue needs --ca, --tna and --out");
	if (!args->key == !args->request)
		return unisec_misuse("ca",
				     "issue needs either --key or --request");
	if (!unisec_authority_open(&ca, args->dir, &err))
		key = read_subject_key(args, &err);
	status = key ? certify(args, &ca, key) :
		       report(&err, UNISEC_EXIT_INPUT);
	EVP_PKEY_free(key);
	unisec_authority_close(&ca);
	return status;
}

int unisec_cmd_ca(int argc, char **argv)
{
	const char *action = argc > 1 ? argv[1] : "";
	bool is_init = !strcmp(action, "init");
	const struct option *options = is_init ? init_options : issue_options;
	struct arguments args = {};
	int option;

	if (!strcmp(action, "--help") || !strcmp(action, "-h"))
		return unisec_option_end('h', usage);
	if (!is_init && strcmp(action, "issue") != 0)
		return unisec_misuse("ca", "expected init or issue");
	argv[1] = argv[0];
	argv++;
	argc--;
	while ((option = unisec_option_next(argc, argv, options)) != -1) {
		if (take_option(&args, option))
			return unisec_option_end(option, usage);
	}
	argv += optind;
	return is_init ? init(&args, argv) : issue(&args, argv);
}
