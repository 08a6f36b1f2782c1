// SPDX-License-Identifier: MIT
#include <bpf/libbpf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "loader/maps.h"
#include "loader/object.h"
#include "loader/ops_map.h"
#include "loader/pin.h"
#include "loader/version.h"

static bool read_control(int fd, struct cc_control *control)
{
	struct bpf_map_info info;

	if (!map_info(fd, &info) ||
	    !map_is(&info, CC_CONTROL_SECTION, sizeof(*control)) ||
	    map_read(fd, control))
		return false;
	control->name[CC_NAME_SIZE - 1] = '\0';
	return control->version == CC_CONTROL_VERSION;
}

static bool read_version(int control_fd, struct version *version)
{
	struct bpf_map_info info;

	if (!map_info(control_fd, &info) ||
	    !read_control(control_fd, &version->control))
		return false;
	version->id = info.id;
	version->btf_id = info.btf_id;
	version->control_fd = control_fd;
	version->ops_fd = version->standby_fd = -1;
	return true;
}

static void version_close(const struct version *version)
{
	close(version->control_fd);
	if (version->ops_fd >= 0)
		close(version->ops_fd);
	if (version->standby_fd >= 0)
		close(version->standby_fd);
}

/* These two return false where they do not keep @fd. */
static bool take_control(struct versions *versions, int fd)
{
	struct version found;

	if (!read_version(fd, &found))
		return false;
	*ARRAY_PUSH(versions->at, versions->count) = found;
	return true;
}

/* Not by ops_map_id: bpftool does not set it, and an undo makes a new map. */
static bool take_ops(struct versions *versions, int fd)
{
	enum ops_state state = ops_map_state(fd);
	struct bpf_map_info info;

	if (state == OPS_NEVER_REGISTERED || !map_info(fd, &info))
		return false;
	for (size_t i = 0; i < versions->count; i++) {
		struct version *version = &versions->at[i];
		bool is_standby = !strcmp(info.name, OPS_STANDBY_NAME);
		int *slot = is_standby ? &version->standby_fd :
					 &version->ops_fd;

		if (version->btf_id != info.btf_id ||
		    (state != OPS_REGISTERED && (is_standby || *slot >= 0)))
			continue;
		if (*slot >= 0)
			close(*slot);
		*slot = fd;
		return true;
	}
	return false;
}

static int offer_maps(struct versions *versions,
		      bool (*take)(struct versions *versions, int fd))
{
	struct bpf_map_info info = { 0 };
	int fd;

	while ((fd = map_open_next(&info)) >= 0)
		if (!take(versions, fd))
			close(fd);
	if (fd == -EMFILE)
		return fail_machine("too many open files; raise ulimit -n");
	return 0;
}

/* No socket can have code that is gone, or was only verified. */
static void drop_unused(struct versions *versions)
{
	size_t kept = 0;

	for (size_t i = 0; i < versions->count; i++) {
		const struct version *version = &versions->at[i];

		if (version->ops_fd >= 0 || version->standby_fd >= 0 ||
		    link_exists(version->control.link_id))
			versions->at[kept++] = *version;
		else
			version_close(version);
	}
	versions->count = kept;
}

int versions_find(struct versions *versions)
{
	int err = bpf_require();

	*versions = (struct versions){ 0 };
	if (!err)
		err = offer_maps(versions, take_control);
	if (!err)
		err = offer_maps(versions, take_ops);
	if (err)
		versions_close(versions);
	drop_unused(versions);
	return err;
}

struct version *version_by_id(const struct versions *versions, u32 id)
{
	for (size_t i = 0; i < versions->count; i++)
		if (versions->at[i].id == id)
			return &versions->at[i];
	return NULL;
}

void versions_close(struct versions *versions)
{
	for (size_t i = 0; i < versions->count; i++)
		version_close(&versions->at[i]);
	free(versions->at);
	*versions = (struct versions){ 0 };
}

bool version_is_registered(const struct version *version)
{
	if (version_is_hooked(version))
		return !version->control.retired;
	return ops_map_state(version->ops_fd) == OPS_REGISTERED;
}

int version_save(const struct version *version)
{
	if (map_write(version->control_fd, &version->control))
		return fail_machine("cannot update %s in the kernel: %s",
				    version->control.name, strerror(errno));
	return 0;
}

bool version_unregister(const struct version *version)
{
	return ops_map_unregister(version->ops_fd);
}

int fresh_version_load(const struct buffer *object, struct fresh_version *fresh,
		       struct diagnostics *diagnostics)
{
	struct version *version = &fresh->version;
	struct verification verification = { 0 };
	struct bpf_map_info info;
	int err = object_load(object, &fresh->object, &verification);

	*diagnostics = verification.diagnostics;
	if (err)
		return err;
	fresh->ops = bpf_object__find_map_by_name(fresh->object, OPS_MAP_NAME);
	if (!read_version(bpf_object__find_map_fd_by_name(fresh->object,
							  CC_CONTROL_SECTION),
			  version)) {
		err = fail_input("this is not a congestion control");
	} else if (fresh->ops && map_info(bpf_map__fd(fresh->ops), &info)) {
		version->ops_fd = bpf_map__fd(fresh->ops);
		/* The previous release finds it by this. */
		version->control.ops_map_id = info.id;
		err = version_save(version);
	}
	if (err)
		fresh_version_close(fresh);
	return err;
}

int fresh_version_register(struct fresh_version *fresh)
{
	struct bpf_link *link = bpf_map__attach_struct_ops(fresh->ops);

	if (!link)
		return -errno;
	bpf_link__disconnect(link);
	bpf_link__destroy(link);
	return 0;
}

void fresh_version_close(struct fresh_version *fresh)
{
	bpf_object__close(fresh->object);
	fresh->object = NULL;
}
