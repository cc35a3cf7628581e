// SPDX-License-Identifier: GPL-2.0
/*
 * Makes RSVP traffic out of pktgen's, which is only ever UDP.
 *
 * One write to /dev/unisec_bench gives a pool: IPv4 packets, end to end. From
 * then until the file is closed, in the writer's network namespace, the first
 * PRE_ROUTING hook replaces each UDP packet with the next of the pool, going
 * round at its end, and the last hook counts and drops whatever reaches it.
 *
 * A read gives two native 64-bit numbers: packets replaced, and packets that
 * reached the last hook.
 */
#include <linux/fs.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/netfilter_ipv4.h>
#include <linux/nsproxy.h>
#include <linux/sizes.h>
#include <net/ip.h>

#include "base.h"

#define POOL_MAX SZ_256M

/* Guards the feed of every file, which is its private_data. */
static DEFINE_MUTEX(feed_mutex);

/**
 * struct feed - a pool in use
 * @hooks: the first and the last hook
 * @net: their namespace
 * @size: of @pool
 * @lock: guards @next and @fed
 * @next: the offset of the next packet
 * @fed: packets replaced
 * @passed: packets that reached the last hook
 * @pool: the packets
 */
struct feed {
	struct nf_hook_ops hooks[2];
	struct net *net;
	size_t size;
	spinlock_t lock; /* see above */
	size_t next;
	u64 fed;
	atomic64_t passed;
	u8 pool[];
};

static unsigned int packet_len(const u8 *packet)
{
	return get_unaligned_be16(packet + offsetof(struct iphdr, tot_len));
}

/* Later hooks trust the lengths in a header, as ip_rcv() has checked them. */
static bool is_pool(const u8 *pool, size_t size)
{
	while (size >= sizeof(struct iphdr)) {
		unsigned int header = (pool[0] & 0xf) * 4;
		unsigned int len = packet_len(pool);

		if (pool[0] >> 4 != IPVERSION ||
		    header < sizeof(struct iphdr) || header > len || len > size)
			return false;
		pool += len;
		size -= len;
	}
	return !size;
}

static const u8 *take(struct feed *feed)
{
	const u8 *packet;

	spin_lock(&feed->lock);
	packet = feed->pool + feed->next;
	feed->next += packet_len(packet);
	if (feed->next == feed->size)
		feed->next = 0;
	feed->fed++;
	spin_unlock(&feed->lock);
	return packet;
}

static unsigned int first_hook(void *priv, struct sk_buff *skb,
			       const struct nf_hook_state *state)
{
	const u8 *packet;
	unsigned int len;

	if (ip_hdr(skb)->protocol != IPPROTO_UDP)
		return NF_ACCEPT;
	packet = take(priv);
	len = packet_len(packet);
	/* This fails if pktgen's packets are shorter than the pool's. */
	if (skb_ensure_writable(skb, len) || pskb_trim(skb, len))
		return NF_DROP;
	skb_copy_to_linear_data(skb, packet, len);
	skb_set_transport_header(skb, ip_hdrlen(skb));
	skb->ip_summed = CHECKSUM_NONE;
	return NF_ACCEPT;
}

static unsigned int last_hook(void *priv, struct sk_buff *skb,
			      const struct nf_hook_state *state)
{
	struct feed *feed = priv;

	atomic64_inc(&feed->passed);
	consume_skb(skb);
	return NF_STOLEN;
}

static struct nf_hook_ops hook_of(struct feed *feed, nf_hookfn *function,
				  int priority)
{
	return (struct nf_hook_ops){
		.hook = function,
		.priv = feed,
		.pf = NFPROTO_IPV4,
		.hooknum = NF_INET_PRE_ROUTING,
		.priority = priority,
	};
}

static void feed_free(struct feed *feed)
{
	/* Unregistering a hook does not wait for it to return. */
	synchronize_net();
	put_net(feed->net);
	kvfree(feed);
}

static int feed_start(struct file *file, const char __user *buffer, size_t size)
{
	struct feed *feed = kvzalloc(struct_size(feed, pool, size), GFP_KERNEL);
	int err;

	if (!feed)
		return -ENOMEM;
	feed->hooks[0] = hook_of(feed, first_hook, NF_IP_PRI_FIRST);
	feed->hooks[1] = hook_of(feed, last_hook, NF_IP_PRI_LAST);
	feed->net = get_net(current->nsproxy->net_ns);
	feed->size = size;
	spin_lock_init(&feed->lock);

	if (copy_from_user(feed->pool, buffer, size))
		err = -EFAULT;
	else if (!is_pool(feed->pool, size))
		err = -EINVAL;
	else
		err = nf_register_net_hooks(feed->net, feed->hooks,
					    ARRAY_SIZE(feed->hooks));
	if (err)
		feed_free(feed);
	else
		file->private_data = feed;
	return err;
}

static ssize_t bench_write(struct file *file, const char __user *buffer,
			   size_t len, loff_t *pos)
{
	int err;

	if (!len || len > POOL_MAX)
		return -EINVAL;
	mutex_lock(&feed_mutex);
	err = file->private_data ? -EBUSY : feed_start(file, buffer, len);
	mutex_unlock(&feed_mutex);
	return err ?: len;
}

static ssize_t bench_read(struct file *file, char __user *buffer, size_t len,
			  loff_t *pos)
{
	u64 counts[2] = {};
	struct feed *feed;

	mutex_lock(&feed_mutex);
	feed = file->private_data;
	mutex_unlock(&feed_mutex);
	if (feed) {
		spin_lock_bh(&feed->lock);
		counts[0] = feed->fed;
		spin_unlock_bh(&feed->lock);
		counts[1] = atomic64_read(&feed->passed);
	}
	return simple_read_from_buffer(buffer, len, pos, counts,
				       sizeof(counts));
}

static int bench_open(struct inode *inode, struct file *file)
{
	file->private_data = NULL;
	return 0;
}

static int bench_release(struct inode *inode, struct file *file)
{
	struct feed *feed = file->private_data;

	if (!feed)
		return 0;
	nf_unregister_net_hooks(feed->net, feed->hooks,
				ARRAY_SIZE(feed->hooks));
	feed_free(feed);
	return 0;
}

static const struct file_operations bench_fops = {
	.owner = THIS_MODULE,
	.open = bench_open,
	.read = bench_read,
	.write = bench_write,
	.release = bench_release,
};

static struct miscdevice bench_device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = KBUILD_MODNAME,
	.fops = &bench_fops,
};
module_misc_device(bench_device);

MODULE_DESCRIPTION("Turns pktgen's packets into a pool's, for benchmarks");
MODULE_LICENSE("GPL");
