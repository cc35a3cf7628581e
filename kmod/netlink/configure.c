// SPDX-License-Identifier: GPL-2.0
/*
 * A configuration is staged over many requests and takes effect in one. A
 * request that fails here discards what was staged, so that no commit can follow.
 */
#include "netlink/family.h"

static int check_authority(struct unisec_net *un, struct genl_info *info)
{
	const struct unisec_agent *agent = &un->agent;

	if (agent->port && info->snd_portid != agent->port &&
	    info->snd_portid != agent->config_port)
		return unisec_refuse(
			info, -EBUSY,
			"An agent runs, and only it may change the configuration");
	return 0;
}

static int check_staged(struct unisec_net *un, struct genl_info *info)
{
	if (!un->staged || un->staged_by != info->snd_portid)
		return unisec_refuse(
			info, -EPROTO,
			"This socket is not loading a configuration");
	return 0;
}

static int add_name(struct unisec_config *config, const struct nlattr *attr,
		    struct genl_info *info)
{
	if (config->name_count == UNISEC_NAMES_MAX)
		return unisec_refuse(info, -E2BIG,
				     "The node has too many names");
	return unisec_get_tna(&config->names[config->name_count++], attr, info);
}

static int add_interface(struct unisec_config *config,
			 const struct nlattr *nest, struct genl_info *info)
{
	struct nlattr *attrs[UNISEC_A_INTERFACE_MAX + 1];
	struct unisec_interface *interface;
	int err;

	if (config->interface_count == UNISEC_INTERFACES_MAX)
		return unisec_refuse(info, -E2BIG,
				     "There are too many interfaces");
	err = nla_parse_nested(attrs, UNISEC_A_INTERFACE_MAX, nest,
			       unisec_interface_policy, info->extack);
	if (err)
		return err;
	interface = &config->interfaces[config->interface_count++];
	if (attrs[UNISEC_A_INTERFACE_NAME])
		nla_strscpy(interface->name, attrs[UNISEC_A_INTERFACE_NAME],
			    sizeof(interface->name));
	if (!dev_valid_name(interface->name))
		return unisec_refuse(info, -EINVAL,
				     "An interface has no valid name");
	if (attrs[UNISEC_A_INTERFACE_SIGNATURES])
		interface->signatures =
			nla_get_u8(attrs[UNISEC_A_INTERFACE_SIGNATURES]);
	return 0;
}

static int read_lists(struct unisec_config *config, struct genl_info *info)
{
	const struct nlattr *attr;
	int rest, err = 0;

	nlmsg_for_each_attr(attr, info->nlhdr, GENL_HDRLEN, rest) {
		if (nla_type(attr) == UNISEC_A_LOCAL)
			err = add_name(config, attr, info);
		else if (nla_type(attr) == UNISEC_A_INTERFACE)
			err = add_interface(config, attr, info);
		if (err)
			break;
	}
	return err;
}

static int read_identity(struct unisec_identity *identity,
			 struct genl_info *info)
{
	struct nlattr **attrs = info->attrs;
	int err;

	if (!attrs[UNISEC_A_S_TYPE] && !attrs[UNISEC_A_INDEX] &&
	    !attrs[UNISEC_A_CERT_HASH])
		return 0;
	err = unisec_get_suite(&identity->suite, info);
	if (err)
		return err;
	identity->index = nla_get_u8(attrs[UNISEC_A_INDEX]);
	nla_memcpy(identity->cert_hash, attrs[UNISEC_A_CERT_HASH],
		   sizeof(identity->cert_hash));
	return 0;
}

static int read_node(struct unisec_config *config, struct genl_info *info)
{
	struct nlattr **attrs = info->attrs;
	int err = unisec_require(info, UNISEC_BIT(ROLE));

	if (err)
		return err;
	config->role = nla_get_u8(attrs[UNISEC_A_ROLE]);
	config->ask = attrs[UNISEC_A_ASK];
	if (attrs[UNISEC_A_SIGNATURES])
		config->signatures = nla_get_u8(attrs[UNISEC_A_SIGNATURES]);
	if (attrs[UNISEC_A_SOURCE])
		nla_strscpy(config->source, attrs[UNISEC_A_SOURCE],
			    sizeof(config->source));
	err = unisec_get_policy(&config->unlisted, info);
	err = err ?: read_identity(&config->identity, info);
	return err ?: read_lists(config, info);
}

static int settle(struct unisec_net *un, int err)
{
	if (err)
		unisec_net_unstage(un);
	return err;
}

int unisec_nl_config_begin(struct unisec_net *un, struct genl_info *info)
{
	int err = check_authority(un, info);

	if (err)
		return err;
	if (un->staged && un->staged_by != info->snd_portid)
		return unisec_refuse(
			info, -EBUSY,
			"Another socket is loading a configuration");
	unisec_net_unstage(un);
	un->staged = unisec_config_new();
	if (!un->staged)
		return -ENOMEM;
	un->staged_by = info->snd_portid;
	return settle(un, read_node(un->staged, info));
}

static int stage_rule(struct unisec_config *config, struct genl_info *info)
{
	struct unisec_rule *rule, *evicted;
	int err = unisec_get_rule(&rule, info);

	if (err)
		return err;
	rule->learned = info->attrs[UNISEC_A_LEARNED];
	err = unisec_config_add_rule(config, rule, &evicted);
	unisec_rule_free(err ? rule : evicted);
	if (err == -EEXIST)
		return unisec_refuse(info, err, "The peer is given twice");
	return err ? unisec_refuse(info, err, "There are too many peers") : 0;
}

int unisec_nl_config_peer(struct unisec_net *un, struct genl_info *info)
{
	return check_staged(un, info) ?:
					settle(un, stage_rule(un->staged, info));
}

static int stage_key(struct unisec_config *config, struct genl_info *info)
{
	struct unisec_rule *rule;
	struct unisec_key *key;
	int err;

	err = unisec_get_key_owner(&rule, config, info) ?:
		      unisec_get_key(&key, info);
	if (!err)
		unisec_key_free(unisec_rule_set_key(rule, key));
	return err;
}

int unisec_nl_config_key(struct unisec_net *un, struct genl_info *info)
{
	return check_staged(un, info) ?:
					settle(un, stage_key(un->staged, info));
}

int unisec_nl_config_commit(struct unisec_net *un, struct genl_info *info)
{
	int err = check_staged(un, info);

	if (err)
		return err;
	err = unisec_net_commit(un, un->staged);
	if (err)
		return settle(
			un, unisec_refuse(
				    info, err,
				    "The netfilter hooks could not be set up"));
	un->staged = NULL;
	return 0;
}

int unisec_nl_config_del(struct unisec_net *un, struct genl_info *info)
{
	int err = check_authority(un, info);

	if (!err)
		unisec_net_disable(un);
	return err;
}
