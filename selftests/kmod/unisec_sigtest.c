// SPDX-License-Identifier: GPL-2.0
/*
 * Lets a test drive a signature algorithm of the kernel crypto API by name.
 *
 * Each open of /dev/unisec_sigtest holds one transform. A write is one command,
 * a letter and its argument, and fails with the API's own error:
 *
 *	a NAME				allocate the transform
 *	k KEY				set the public key
 *	v LENGTH SIGNATURE DIGEST	verify; LENGTH is the signature's, a byte
 *	s LENGTH SIGNATURE DIGEST	the same from a softirq
 */
#include <linux/completion.h>
#include <linux/fs.h>
#include <linux/interrupt.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/mutex.h>

#include "base.h"

#define COMMAND_MAX 1024

/* Guards the transform of every file, which is its private_data. */
static DEFINE_MUTEX(command_lock);

struct job {
	struct tasklet_struct tasklet;
	struct completion done;
	struct crypto_sig *tfm;
	const u8 *argument;
	size_t len;
	int err;
};

static int verify(struct crypto_sig *tfm, const u8 *argument, size_t len)
{
	const u8 *signature = argument + 1;

	if (!len || argument[0] > len - 1)
		return -EPROTO;
	return crypto_sig_verify(tfm, signature, argument[0],
				 signature + argument[0],
				 len - 1 - argument[0]);
}

static void run_job(struct tasklet_struct *tasklet)
{
	struct job *job = container_of(tasklet, struct job, tasklet);

	WARN_ON(!in_serving_softirq());
	job->err = verify(job->tfm, job->argument, job->len);
	complete(&job->done);
}

static int verify_in_softirq(struct crypto_sig *tfm, const u8 *argument,
			     size_t len)
{
	struct job job = { .tfm = tfm, .argument = argument, .len = len };

	init_completion(&job.done);
	tasklet_setup(&job.tasklet, run_job);
	tasklet_schedule(&job.tasklet);
	wait_for_completion(&job.done);
	tasklet_kill(&job.tasklet);
	return job.err;
}

static int allocate(struct file *file, const char *name)
{
	struct crypto_sig *tfm = crypto_alloc_sig(name, 0, CRYPTO_ALG_ASYNC);

	if (IS_ERR(tfm))
		return PTR_ERR(tfm);
	file->private_data = tfm;
	return 0;
}

static int run_command(struct file *file, u8 letter, const u8 *argument,
		       size_t len)
{
	struct crypto_sig *tfm = file->private_data;

	if (!tfm)
		return letter == 'a' ? allocate(file, argument) : -EPROTO;

	switch (letter) {
	case 'k':
		return crypto_sig_set_pubkey(tfm, argument, len);
	case 'v':
		return verify(tfm, argument, len);
	case 's':
		return verify_in_softirq(tfm, argument, len);
	default:
		return -EPROTO;
	}
}

static ssize_t sigtest_write(struct file *file, const char __user *buffer,
			     size_t len, loff_t *pos)
{
	u8 *command;
	int err;

	if (!len || len > COMMAND_MAX)
		return -EPROTO;
	command = memdup_user_nul(buffer, len);
	if (IS_ERR(command))
		return PTR_ERR(command);

	mutex_lock(&command_lock);
	err = run_command(file, command[0], command + 1, len - 1);
	mutex_unlock(&command_lock);
	kfree(command);
	return err ?: len;
}

static int sigtest_open(struct inode *inode, struct file *file)
{
	file->private_data = NULL;
	return 0;
}

static int sigtest_release(struct inode *inode, struct file *file)
{
	if (file->private_data)
		crypto_free_sig(file->private_data);
	return 0;
}

static const struct file_operations sigtest_fops = {
	.owner = THIS_MODULE,
	.open = sigtest_open,
	.write = sigtest_write,
	.release = sigtest_release,
};

static struct miscdevice sigtest_device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = KBUILD_MODNAME,
	.fops = &sigtest_fops,
};
module_misc_device(sigtest_device);

MODULE_DESCRIPTION("Drives the crypto API's signature algorithms, for tests");
MODULE_LICENSE("GPL");
