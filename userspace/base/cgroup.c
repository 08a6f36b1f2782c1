// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <mntent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/cgroup.h"
#include "base/error.h"
#include "base/file.h"

/* "ip netns exec" mounts /sys anew, without the cgroups that init still has. */
#define INIT_ROOT "/proc/1/root"
#define FILEID_KERNFS 0xfe

static int open_below(const char *folder, const char *path)
{
	char *whole = xasprintf("%s%s%s", folder, *folder ? "/" : "", path);
	int fd = open(whole, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	struct statfs info;

	free(whole);
	if (fd < 0 ||
	    (!fstatfs(fd, &info) && info.f_type == CGROUP2_SUPER_MAGIC))
		return fd;
	close(fd);
	return -1;
}

static char *mount_in(const char *table_path, const char *root)
{
	FILE *table = setmntent(table_path, "re");
	const struct mntent *entry;
	char *found = NULL;

	while (table && !found && (entry = getmntent(table))) {
		int fd = strcmp(entry->mnt_type, "cgroup2") ?
				 -1 :
				 open_below(root, entry->mnt_dir);

		if (fd < 0)
			continue;
		found = xasprintf("%s%s", root, entry->mnt_dir);
		close(fd);
	}
	if (table)
		endmntent(table);
	return found;
}

/* To be freed, or NULL. A mount of our own would reset the others' options. */
static char *find_mount(void)
{
	return mount_in("/proc/self/mounts", "") ?:
		       mount_in("/proc/1/mounts", INIT_ROOT);
}

int cgroup_open(const char *path)
{
	int fd = open_below("", path);
	char *mount;

	if (fd >= 0)
		return fd;
	mount = find_mount();
	if (!mount)
		return fail_machine(
			"%s: no cgroup v2 hierarchy is mounted; mount one with mount -t cgroup2",
			path);
	/* Below the mount, "." would stand for every process of the machine. */
	fd = *path == '.' ? -1 : open_below(mount, path);
	if (fd < 0 && has_prefix(mount, INIT_ROOT))
		fd = open_below(INIT_ROOT, path);
	if (fd < 0)
		fd = fail_input(
			"%s is no cgroup of version 2; give a folder in %s, such as a running service's",
			path, mount);
	free(mount);
	return fd;
}

u64 cgroup_id(int fd)
{
	struct stat info;

	return fstat(fd, &info) ? 0 : info.st_ino;
}

int cgroup_open_id(u64 id)
{
	struct file_handle *handle = xcalloc(1, sizeof(*handle) + sizeof(id));
	char *mount = find_mount();
	int root = mount ? open_below("", mount) : -1, fd = -ENODEV;

	handle->handle_bytes = sizeof(id);
	handle->handle_type = FILEID_KERNFS;
	memcpy(handle->f_handle, &id, sizeof(id));
	if (root >= 0) {
		fd = open_by_handle_at(root, handle, O_RDONLY | O_CLOEXEC);
		fd = fd < 0 ? -errno : fd;
		close(root);
	}
	free(mount);
	free(handle);
	return fd;
}

void cgroup_leave(void)
{
	char *mount = find_mount(), *members;

	if (!mount)
		return;
	members = xasprintf("%s/cgroup.procs", mount);
	proc_write(members, "0");
	free(members);
	free(mount);
}
