// SPDX-License-Identifier: GPL-2.0-only
/*
 * The names by which sockets choose the cwnd hook, in /sys/module/whet/cwnd.
 * Each is a congestion control of its own.
 */
#include <linux/ctype.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/slab.h>
#include <linux/sysfs.h>
#include <net/tcp.h>

#include "bpf/cc_hook.h"
#include "cwnd.h"

#define MAX_KNOWN_NAMES 4096

/*
 * A socket or a namespace may point to a name that was removed, and TCP counts
 * only references to the module. So a name is kept until the module goes.
 */
struct cwnd_name {
	struct tcp_congestion_ops ops;
	struct list_head node;
	bool registered;
};

static struct tcp_congestion_ops built_in;
static DEFINE_MUTEX(names_lock);
static LIST_HEAD(names);
static unsigned int nr_known, nr_registered;

static int register_ops(struct tcp_congestion_ops *ops)
{
	/* Writing tcp_allowed_congestion_control changes the flags. */
	ops->flags = whet_cwnd_ops.flags;
	return tcp_register_congestion_control(ops);
}

static struct cwnd_name *find_name(const char *text)
{
	struct cwnd_name *name;

	list_for_each_entry(name, &names, node) {
		if (!strcmp(name->ops.name, text))
			return name;
	}
	return NULL;
}

static struct cwnd_name *make_name(const char *text)
{
	struct cwnd_name *name;

	if (nr_known == MAX_KNOWN_NAMES)
		return ERR_PTR(-EDQUOT);
	name = kzalloc(sizeof(*name), GFP_KERNEL);
	if (!name)
		return ERR_PTR(-ENOMEM);
	name->ops = whet_cwnd_ops;
	strscpy_pad(name->ops.name, text, sizeof(name->ops.name));
	list_add_tail(&name->node, &names);
	nr_known++;
	return name;
}

static int add_name(const char *text)
{
	struct cwnd_name *name = find_name(text) ?: make_name(text);
	int err;

	if (IS_ERR(name))
		return PTR_ERR(name);
	if (name->registered)
		return 0;
	if (nr_registered == CC_HOOK_MAX_NAMES)
		return -ENOSPC;
	err = register_ops(&name->ops);
	if (err)
		return err;
	name->registered = true;
	nr_registered++;
	return 0;
}

static int remove_name(const char *text)
{
	struct cwnd_name *name = find_name(text);

	if (!name || !name->registered)
		return -ENOENT;
	tcp_unregister_congestion_control(&name->ops);
	name->registered = false;
	nr_registered--;
	return 0;
}

static ssize_t change_names(int (*change)(const char *text), const char *buf,
			    size_t count)
{
	size_t length = count - (count && buf[count - 1] == '\n');
	char text[CC_NAME_SIZE] = "";
	int err;

	if (!capable(CAP_NET_ADMIN))
		return -EPERM;
	if (!length || length >= sizeof(text))
		return -EINVAL;
	for (size_t i = 0; i < length; i++) {
		text[i] = buf[i];
		if (!isascii(text[i]) ||
		    !(isalnum(text[i]) || text[i] == '_' || text[i] == '.'))
			return -EINVAL;
	}
	mutex_lock(&names_lock);
	err = change(text);
	mutex_unlock(&names_lock);
	return err ?: (ssize_t)count;
}

static ssize_t add_store(struct kobject *kobj, struct kobj_attribute *attr,
			 const char *buf, size_t count)
{
	return change_names(add_name, buf, count);
}

static ssize_t remove_store(struct kobject *kobj, struct kobj_attribute *attr,
			    const char *buf, size_t count)
{
	return change_names(remove_name, buf, count);
}

static ssize_t names_show(struct kobject *kobj, struct kobj_attribute *attr,
			  char *buf)
{
	struct cwnd_name *name;
	int size = 0;

	mutex_lock(&names_lock);
	list_for_each_entry(name, &names, node) {
		if (name->registered)
			size += sysfs_emit_at(buf, size, "%s%s",
					      size ? " " : "", name->ops.name);
	}
	mutex_unlock(&names_lock);
	return size + sysfs_emit_at(buf, size, "\n");
}

static ssize_t version_show(struct kobject *kobj, struct kobj_attribute *attr,
			    char *buf)
{
	return sysfs_emit(buf, "%d\n", CC_HOOK_VERSION);
}

/* A module without a watchdog has the same hook, and lacks this file. */
static ssize_t watchdog_show(struct kobject *kobj, struct kobj_attribute *attr,
			     char *buf)
{
	return sysfs_emit(buf, "%d\n", CC_HEALTH_VERSION);
}

static struct kobj_attribute add_attribute = __ATTR_WO(add);
static struct kobj_attribute remove_attribute = __ATTR_WO(remove);
static struct kobj_attribute names_attribute = __ATTR_RO(names);
static struct kobj_attribute version_attribute = __ATTR_RO(version);
static struct kobj_attribute watchdog_attribute = __ATTR_RO(watchdog);

static struct attribute *cwnd_attributes[] = {
	&add_attribute.attr,	  &remove_attribute.attr,
	&names_attribute.attr,	  &version_attribute.attr,
	&watchdog_attribute.attr, NULL,
};

static const struct attribute_group cwnd_group = {
	.attrs = cwnd_attributes,
};

static struct kobject *cwnd_folder;

static void remove_names(void)
{
	struct cwnd_name *name, *next;

	/* This waits for those who are writing to the files. */
	kobject_del(cwnd_folder);
	kobject_put(cwnd_folder);
	list_for_each_entry_safe(name, next, &names, node) {
		if (name->registered)
			tcp_unregister_congestion_control(&name->ops);
		kfree(name);
	}
}

int whet_cwnd_init(void)
{
	int err;

	BUILD_BUG_ON(sizeof(built_in.name) != CC_NAME_SIZE);
	built_in = whet_cwnd_ops;
	strscpy(built_in.name, CC_HOOK_NAME, sizeof(built_in.name));
	cwnd_folder = kobject_create_and_add("cwnd", &THIS_MODULE->mkobj.kobj);
	if (!cwnd_folder)
		return -ENOMEM;
	err = sysfs_create_group(cwnd_folder, &cwnd_group);
	/* Last, since nothing may fail once a socket can have chosen it. */
	if (!err)
		err = register_ops(&built_in);
	if (err)
		remove_names();
	return err;
}

void whet_cwnd_exit(void)
{
	remove_names();
	tcp_unregister_congestion_control(&built_in);
}
