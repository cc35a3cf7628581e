// SPDX-License-Identifier: GPL-2.0
#include <linux/ip.h>
#include <linux/netfilter_ipv4.h>
#include <net/ipv6.h>

#include "filter.h"
#include "hook.h"

/*
 * Before conntrack, whose unconfirmed entries do not bear being held. FORWARD
 * comes after it, but only a network node acts there, and that holds nothing.
 */
#define PRIORITY (NF_IP_PRI_CONNTRACK_DEFRAG - 10)

static unsigned int ipv4_hook(void *priv, struct sk_buff *skb,
			      const struct nf_hook_state *state)
{
	if (likely(ip_hdr(skb)->protocol != IPPROTO_RSVP))
		return NF_ACCEPT;
	return unisec_filter(skb, state, NULL);
}

static unsigned int __maybe_unused ipv6_hook(void *priv, struct sk_buff *skb,
					     const struct nf_hook_state *state)
{
	int protocol = ipv6_hdr(skb)->nexthdr;
	unsigned short fragment;
	unsigned int offset = 0;

	if (unlikely(ipv6_ext_hdr(protocol)))
		protocol = ipv6_find_hdr(skb, &offset, -1, &fragment, NULL);
	/* A chain that is cut short may end in anything (RFC 7112). */
	if (likely(protocol != IPPROTO_RSVP && protocol != -EBADMSG))
		return NF_ACCEPT;
	return unisec_filter_ipv6(state);
}

#define HOOK(function, family, place)                             \
	{                                                         \
		.hook = function, .pf = family, .hooknum = place, \
		.priority = PRIORITY                              \
	}

/* Router Alert packets reach a daemon before FORWARD, and skip LOCAL_IN. */
static const struct nf_hook_ops hooks[] = {
	HOOK(ipv4_hook, NFPROTO_IPV4, NF_INET_PRE_ROUTING),
	HOOK(ipv4_hook, NFPROTO_IPV4, NF_INET_FORWARD),
	HOOK(ipv4_hook, NFPROTO_IPV4, NF_INET_LOCAL_OUT),
#if IS_ENABLED(CONFIG_IPV6)
	HOOK(ipv6_hook, NFPROTO_IPV6, NF_INET_PRE_ROUTING),
	HOOK(ipv6_hook, NFPROTO_IPV6, NF_INET_FORWARD),
	HOOK(ipv6_hook, NFPROTO_IPV6, NF_INET_LOCAL_OUT),
#endif
};

int unisec_hook_register(struct net *net)
{
	return nf_register_net_hooks(net, hooks, ARRAY_SIZE(hooks));
}

void unisec_hook_unregister(struct net *net)
{
	nf_unregister_net_hooks(net, hooks, ARRAY_SIZE(hooks));
}

bool unisec_hook_continue(struct sk_buff *skb, struct nf_hook_state *state)
{
	const struct nf_hook_entries *entries;
	unsigned int i;

	entries = rcu_dereference(state->net->nf.hooks_ipv4[state->hook]);
	for (i = 0; entries && i < entries->num_hook_entries; i++) {
		if (READ_ONCE(entries->hooks[i].hook) != ipv4_hook)
			continue;
		if (nf_hook_slow(skb, state, entries, i + 1) == 1)
			state->okfn(state->net, state->sk, skb);
		return true;
	}
	return false;
}
