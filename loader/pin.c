// SPDX-License-Identifier: MIT
#include <bpf/bpf.h>
#include <errno.h>
#include <linux/magic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "loader/pin.h"

/* No name of a congestion control has this character, or "-". */
#define UNFINISHED "+"
#define STANDBY "+standby"

static bool has_bpffs(void)
{
	struct statfs info;

	return !statfs(BPFFS_FOLDER, &info) && info.f_type == BPF_FS_MAGIC;
}

int pins_require(void)
{
	if (has_bpffs())
		return 0;
	return fail_machine(
		"no BPF file system is mounted here; run mount -t bpf bpf " BPFFS_FOLDER
		", or, since ip netns exec hides it, enter a namespace with nsenter --net");
}

static char *pin_path(const char *name, const char *suffix)
{
	char *path = xasprintf(PIN_FOLDER "/%s%s", name, suffix);

	/* The file system reserves names with a dot. */
	for (char *dot = path; (dot = strchr(dot, '.'));)
		*dot = '-';
	return path;
}

static void unpin(const char *name, const char *suffix)
{
	char *path = pin_path(name, suffix);

	unlink(path);
	free(path);
}

static int pin_as(int link_fd, const char *name, const char *suffix)
{
	char *path = pin_path(name, suffix), *next = pin_path(name, UNFINISHED);
	int err = 0;

	unlink(next);
	if ((mkdir(PIN_FOLDER, 0700) && errno != EEXIST) ||
	    bpf_obj_pin(link_fd, next) || rename(next, path)) {
		err = fail_machine("cannot pin the policy as %s: %s", path,
				   strerror(errno));
		unlink(next);
	}
	free(next);
	free(path);
	return err;
}

int pin_replace(int link_fd, const char *name)
{
	return pin_as(link_fd, name, "");
}

int pin_stand_by(u32 link_id, const char *name)
{
	int fd = bpf_link_get_fd_by_id(link_id), err;

	if (fd < 0)
		return fail_machine("cannot keep the present %s: %s", name,
				    strerror(-fd));
	err = pin_as(fd, name, STANDBY);
	close(fd);
	return err;
}

int pin_restore(const char *name)
{
	char *path = pin_path(name, ""), *standby = pin_path(name, STANDBY);
	int err = 0;

	unpin(name, UNFINISHED);
	if (rename(standby, path) && errno != ENOENT)
		err = fail_machine("cannot rename %s: %s", standby,
				   strerror(errno));
	free(standby);
	free(path);
	return err;
}

void pin_remove_standby(const char *name)
{
	unpin(name, STANDBY);
}

void pin_remove(const char *name)
{
	unpin(name, UNFINISHED);
	unpin(name, STANDBY);
	unpin(name, "");
	rmdir(PIN_FOLDER);
}

u32 link_id_of(int link_fd)
{
	struct bpf_link_info info = { 0 };
	u32 size = sizeof(info);

	bpf_obj_get_info_by_fd(link_fd, &info, &size);
	return info.id;
}

/* A descriptor would keep the link attached. */
bool link_exists(u32 id)
{
	u32 next;

	return id && !bpf_link_get_next_id(id - 1, &next) && next == id;
}
