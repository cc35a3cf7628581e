// SPDX-License-Identifier: GPL-2.0
#include <linux/netdevice.h>

#include "guard.h"
#include "packet.h"

struct search {
	const struct unisec_config *config;
	int signatures;
};

static int listed_as(const struct unisec_config *config,
		     const struct net_device *dev)
{
	unsigned int i;

	for (i = 0; dev && i < config->interface_count; i++) {
		if (!strncmp(config->interfaces[i].name, dev->name, IFNAMSIZ))
			return config->interfaces[i].signatures;
	}
	return -1;
}

/* If several are listed, one that strips decides. */
static int visit(struct net_device *lower, struct netdev_nested_priv *priv)
{
	struct search *search = priv->data;
	int signatures = listed_as(search->config, lower);

	if (signatures >= 0)
		search->signatures = signatures;
	return signatures == UNISEC_SIGNATURES_STRIP;
}

/*
 * IP sees a bridge, bond or VLAN in place of the port below it, and a port in
 * place of its VRF. Listing either must not leave the link unguarded.
 */
static int listed_nearby(const struct unisec_config *config,
			 struct net_device *dev)
{
	struct search search = { config, -1 };
	struct netdev_nested_priv priv = { .data = &search };

	netdev_walk_all_lower_dev_rcu(dev, visit, &priv);
	if (search.signatures < 0 && netif_is_l3_slave(dev))
		return listed_as(config, netdev_master_upper_dev_get_rcu(dev));
	return search.signatures;
}

int unisec_guard_of(const struct unisec_config *config,
		    const struct nf_hook_state *hook)
{
	struct net_device *dev = unisec_hook_is_outgoing(hook) ? hook->out :
								 hook->in;
	int signatures;

	/* A VRF device shows every packet of its ports a second time. */
	if (!config || !dev || netif_is_l3_master(dev))
		return -1;
	/* A client must not put its signature on what others have sent. */
	if (config->role == UNISEC_ROLE_CLIENT && hook->hook == NF_INET_FORWARD)
		return -1;
	if (!config->interface_count)
		return dev->flags & IFF_LOOPBACK ? -1 : config->signatures;
	signatures = listed_as(config, dev);
	return signatures < 0 ? listed_nearby(config, dev) : signatures;
}
