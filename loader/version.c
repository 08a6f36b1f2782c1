// SPDX-License-Identifier: MIT
#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "loader/object.h"
#include "loader/pin.h"
#include "loader/version.h"

/* How the value of every struct_ops map begins. */
struct ops_header {
	u32 references;
	u32 state;
};

enum {
	NEVER_REGISTERED,
	REGISTERED
};

static const u32 only_key;

static bool map_info(int fd, struct bpf_map_info *info)
{
	u32 size = sizeof(*info);

	memset(info, 0, size);
	return fd >= 0 && !bpf_obj_get_info_by_fd(fd, info, &size);
}

static bool read_control(int fd, struct cc_control *control)
{
	struct bpf_map_info info;

	if (!map_info(fd, &info) ||
	    strcmp(info.name, CC_CONTROL_SECTION) != 0 ||
	    info.value_size != sizeof(*control) ||
	    bpf_map_lookup_elem(fd, &only_key, control))
		return false;
	control->name[CC_NAME_SIZE - 1] = '\0';
	return control->version == CC_CONTROL_VERSION;
}

static u32 ops_state(int fd)
{
	struct ops_header *value;
	struct bpf_map_info info;
	u32 state = NEVER_REGISTERED;

	if (!map_info(fd, &info))
		return state;
	value = xcalloc(1, MAX(info.value_size, sizeof(*value)));
	if (!bpf_map_lookup_elem(fd, &only_key, value))
		state = value->state;
	free(value);
	return state;
}

static void version_close(const struct version *version)
{
	if (version->control_fd >= 0)
		close(version->control_fd);
	if (version->ops_fd >= 0)
		close(version->ops_fd);
}

int versions_find(struct versions *versions)
{
	int err = bpf_require();
	u32 id = 0;

	*versions = (struct versions){ 0 };
	while (!err && !bpf_map_get_next_id(id, &id)) {
		struct version found = { bpf_map_get_fd_by_id(id), -1, { 0 } };
		bool is_ours = read_control(found.control_fd, &found.control);

		if (is_ours && !version_is_hooked(&found))
			found.ops_fd =
				bpf_map_get_fd_by_id(found.control.ops_map_id);
		if (found.control_fd == -EMFILE || found.ops_fd == -EMFILE)
			err = fail_machine(
				"too many open files; raise ulimit -n");
		/*
		 * No socket can have code that is gone, or was only verified.
		 */
		if (is_ours && (ops_state(found.ops_fd) != NEVER_REGISTERED ||
				link_exists(found.control.link_id)))
			*ARRAY_PUSH(versions->at, versions->count) = found;
		else
			version_close(&found);
	}
	if (err)
		versions_close(versions);
	return err;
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
	return ops_state(version->ops_fd) == REGISTERED;
}

int version_save(const struct version *version)
{
	if (bpf_map_update_elem(version->control_fd, &only_key,
				&version->control, BPF_ANY))
		return fail_machine("cannot update %s in the kernel: %s",
				    version->control.name, strerror(errno));
	return 0;
}

bool version_unregister(const struct version *version)
{
	return !version_is_hooked(version) &&
	       !bpf_map_delete_elem(version->ops_fd, &only_key);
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
	fresh->ops = bpf_object__find_map_by_name(fresh->object, "whet_cc");
	version->ops_fd = bpf_object__find_map_fd_by_name(fresh->object,
							  "whet_cc");
	version->control_fd = bpf_object__find_map_fd_by_name(
		fresh->object, CC_CONTROL_SECTION);
	if (!read_control(version->control_fd, &version->control)) {
		err = fail_input("this is not a congestion control");
	} else if (map_info(version->ops_fd, &info)) {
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
