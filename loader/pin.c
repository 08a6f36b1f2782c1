// SPDX-License-Identifier: MIT
#include <bpf/bpf.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "loader/pin.h"

#define LOCK_PATIENCE_US (10 * USEC_PER_SEC)
#define POLL_US 2000

/* No name of a congestion control has this character, or "-". */
#define UNFINISHED "+"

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

int pins_lock(void)
{
	int fd = has_bpffs() ? open(BPFFS_FOLDER, O_RDONLY | O_CLOEXEC) : -1;
	s64 deadline_us = clock_us() + LOCK_PATIENCE_US;

	while (fd >= 0 && flock(fd, LOCK_EX | LOCK_NB)) {
		/* Anyone may hold the lock, and nobody may bar an unload. */
		if (clock_us() > deadline_us) {
			log_warning("another process keeps " BPFFS_FOLDER
				    " locked; going on without the lock");
			break;
		}
		usleep(POLL_US);
	}
	return fd;
}

void pins_unlock(int lock)
{
	if (lock >= 0)
		close(lock);
}

static char *pin_path(const char *name, const char *suffix)
{
	char *path = xasprintf(PIN_FOLDER "/%s%s", name, suffix);

	/* The file system reserves names with a dot. */
	for (char *dot = path; (dot = strchr(dot, '.'));)
		*dot = '-';
	return path;
}

int pin_replace(int link_fd, const char *name)
{
	char *path = pin_path(name, ""), *next = pin_path(name, UNFINISHED);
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

void pin_remove(const char *name)
{
	char *path = pin_path(name, ""), *next = pin_path(name, UNFINISHED);

	unlink(next);
	unlink(path);
	rmdir(PIN_FOLDER);
	free(next);
	free(path);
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
