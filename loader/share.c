// SPDX-License-Identifier: MIT
#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/cgroup.h"
#include "base/error.h"
#include "bpf/cgroup_share.h"
#include "loader/maps.h"
#include "loader/share.h"

/* The kernel's limit for one cgroup. */
#define MAX_PROGRAMS 64

extern const char _binary_cgroup_bpf_start[], _binary_cgroup_bpf_end[];

/* Start a walk with next_chooser() from { 0 }. */
struct chooser {
	struct bpf_map_info map;
	int map_fd;
	struct cgroup_control control;
};

static bool read_chooser(struct chooser *chooser, const char *name)
{
	struct cgroup_control *control = &chooser->control;

	if (!map_is(&chooser->map, CGROUP_SHARE_SECTION, sizeof(*control)) ||
	    map_read(chooser->map_fd, control))
		return false;
	control->path[sizeof(control->path) - 1] = '\0';
	return control->version == CGROUP_SHARE_VERSION &&
	       control->program_id &&
	       !strncmp(control->name, name, CC_NAME_SIZE);
}

/* The caller closes each chooser's map. */
static bool next_chooser(struct chooser *chooser, const char *name)
{
	while ((chooser->map_fd = map_open_next(&chooser->map)) >= 0) {
		if (read_chooser(chooser, name))
			return true;
		close(chooser->map_fd);
	}
	return false;
}

static int save(const struct chooser *chooser)
{
	if (map_write(chooser->map_fd, &chooser->control))
		return fail_machine("cannot set the share of %s: %s",
				    chooser->control.path, strerror(errno));
	return 0;
}

static bool is_attached(const struct cgroup_control *control, int cgroup_fd)
{
	u32 ids[MAX_PROGRAMS], count = MAX_PROGRAMS, flags;

	if (bpf_prog_query(cgroup_fd, BPF_CGROUP_SOCK_OPS, 0, &flags, ids,
			   &count))
		return false;
	while (count--)
		if (ids[count] == control->program_id)
			return true;
	return false;
}

/* Its ancestors' too. */
static u32 count_programs(int cgroup_fd)
{
	u32 count = 0, flags;

	bpf_prog_query(cgroup_fd, BPF_CGROUP_SOCK_OPS, BPF_F_QUERY_EFFECTIVE,
		       &flags, NULL, &count);
	return count;
}

static int attach_beside_others(int program_fd, int cgroup_fd, const char *path)
{
	u32 before = count_programs(cgroup_fd);
	int err = bpf_prog_attach(program_fd, cgroup_fd, BPF_CGROUP_SOCK_OPS,
				  BPF_F_ALLOW_MULTI);

	/* An ancestor's program may give way, and its owner would not know. */
	if (!err && count_programs(cgroup_fd) <= before) {
		bpf_prog_detach2(program_fd, cgroup_fd, BPF_CGROUP_SOCK_OPS);
		err = -EPERM;
	}
	if (err == -EPERM)
		return fail_machine(
			"%s or a parent has a sock_ops program that allows no other beside it; find it with bpftool cgroup tree, and attach it with the flag multi",
			path);
	if (err)
		return fail_machine("cannot attach a program to %s: %s", path,
				    strerror(-err));
	return 0;
}

static int attach_object(struct bpf_object *object, struct chooser *chooser,
			 int cgroup_fd)
{
	int fd = bpf_program__fd(bpf_object__next_program(object, NULL));
	struct bpf_prog_info info = { 0 };
	u32 size = sizeof(info);

	bpf_obj_get_info_by_fd(fd, &info, &size);
	chooser->control.program_id = info.id;
	chooser->map_fd = bpf_object__find_map_fd_by_name(object,
							  CGROUP_SHARE_SECTION);
	if (save(chooser))
		return ERR_MACHINE;
	return attach_beside_others(fd, cgroup_fd, chooser->control.path);
}

static int add_chooser(const char *name, int cgroup_fd, u32 share)
{
	struct chooser chooser = {
		.control.version = CGROUP_SHARE_VERSION,
		.control.cgroup_id = cgroup_id(cgroup_fd),
		.control.share = share,
	};
	struct bpf_object *object = bpf_object__open_mem(
		_binary_cgroup_bpf_start,
		(uintptr_t)_binary_cgroup_bpf_end -
			(uintptr_t)_binary_cgroup_bpf_start,
		NULL);
	int err = object ? bpf_object__load(object) : -errno;
	char *link = xasprintf("/proc/self/fd/%d", cgroup_fd);

	snprintf(chooser.control.name, CC_NAME_SIZE, "%s", name);
	if (err)
		err = fail_machine(
			"this kernel cannot load a program for cgroups (%s); use one with CONFIG_CGROUP_BPF",
			strerror(-err));
	else if (readlink(link, chooser.control.path,
			  sizeof(chooser.control.path) - 1) < 0)
		err = fail_machine("%s: %s; mount /proc", link,
				   strerror(errno));
	else
		err = attach_object(object, &chooser, cgroup_fd);
	free(link);
	bpf_object__close(object);
	return err;
}

int share_set(const char *name, int cgroup_fd, double share)
{
	u32 parts = MAX(lround(share * CGROUP_SHARE_ALL), share > 0);
	struct chooser chooser = { 0 };
	bool found = false;
	int err = 0;

	while (!found && next_chooser(&chooser, name)) {
		found = chooser.control.cgroup_id == cgroup_id(cgroup_fd) &&
			is_attached(&chooser.control, cgroup_fd);
		chooser.control.share = parts;
		if (found)
			err = save(&chooser);
		close(chooser.map_fd);
	}
	return found || !parts ? err : add_chooser(name, cgroup_fd, parts);
}

/* Its share is 0 by now, so a failure does no harm. */
static int detach(struct chooser *chooser)
{
	struct cgroup_control *control = &chooser->control;
	int cgroup_fd = cgroup_open_id(control->cgroup_id);
	int program_fd = bpf_prog_get_fd_by_id(control->program_id);
	int err = cgroup_fd < 0 ? cgroup_fd : MIN(program_fd, 0);

	if (!err)
		err = bpf_prog_detach2(program_fd, cgroup_fd,
				       BPF_CGROUP_SOCK_OPS);
	if (program_fd >= 0)
		close(program_fd);
	if (cgroup_fd >= 0)
		close(cgroup_fd);
	if (err && err != -ESTALE && err != -ENOENT) {
		log_warning(
			"%s keeps an idle program (%s); remove it with bpftool cgroup detach %s sock_ops id %u",
			control->path, strerror(-err), control->path,
			control->program_id);
		return 0;
	}
	control->program_id = 0;
	return save(chooser);
}

int shares_settle(const char *name, enum share_outcome outcome)
{
	struct chooser chooser = { 0 };
	struct cgroup_control *control = &chooser.control;
	int err = 0;

	while (next_chooser(&chooser, name)) {
		if (outcome == SHARES_UNDO)
			control->share = control->kept_share;
		else if (outcome == SHARES_REMOVE)
			control->share = 0;
		control->kept_share = control->share;
		err = worse_error(err, save(&chooser));
		if (!control->share)
			err = worse_error(err, detach(&chooser));
		close(chooser.map_fd);
	}
	return err;
}

/* A cgroup that is out of sight from here counts as it was left. */
static bool is_in_force(const struct cgroup_control *control)
{
	int fd = cgroup_open_id(control->cgroup_id);
	bool attached = fd < 0 ? fd != -ESTALE : is_attached(control, fd);

	if (fd >= 0)
		close(fd);
	return attached && control->share;
}

size_t shares_list(const char *name, struct cgroup_share **list)
{
	struct chooser chooser = { 0 };
	size_t count = 0;

	*list = NULL;
	while (next_chooser(&chooser, name)) {
		if (is_in_force(&chooser.control))
			*ARRAY_PUSH(*list, count) = (struct cgroup_share){
				xstrdup(chooser.control.path),
				(double)chooser.control.share / CGROUP_SHARE_ALL
			};
		close(chooser.map_fd);
	}
	return count;
}
