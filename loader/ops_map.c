// SPDX-License-Identifier: MIT
#include <bpf/bpf.h>
#include <bpf/btf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "bpf/cc_control.h"
#include "loader/maps.h"
#include "loader/ops_map.h"

#define MAX_CALLBACKS 32

/* How the value of every struct_ops map begins. */
struct ops_header {
	u32 references;
	u32 state;
};

/*
 * Offsets in this kernel's value. A callback reads as its program's id, and is
 * written as a descriptor.
 */
struct ops_layout {
	u32 name;
	u32 callbacks[MAX_CALLBACKS];
	size_t nr_callbacks;
};

static bool is_callback(const struct btf *btf, u32 type_id)
{
	const struct btf_type *type = btf__type_by_id(btf, type_id);

	return btf_is_ptr(type) &&
	       btf_is_func_proto(btf__type_by_id(btf, type->type));
}

static void read_members(const struct btf *btf, const struct btf_type *value,
			 struct ops_layout *layout)
{
	/* The operations follow the header. */
	u32 last = btf_vlen(value) - 1;
	u32 start = btf_member_bit_offset(value, last) / 8;
	const struct btf_type *ops =
		btf__type_by_id(btf, btf_members(value)[last].type);

	for (u32 i = 0; i < btf_vlen(ops); i++) {
		const struct btf_member *member = &btf_members(ops)[i];
		const char *name = btf__name_by_offset(btf, member->name_off);
		u32 offset = start + btf_member_bit_offset(ops, i) / 8;

		if (!strcmp(name, "name"))
			layout->name = offset;
		if (is_callback(btf, member->type) &&
		    layout->nr_callbacks < MAX_CALLBACKS)
			layout->callbacks[layout->nr_callbacks++] = offset;
	}
}

static bool read_layout(const struct bpf_map_info *info,
			struct ops_layout *layout)
{
	struct btf *btf = btf__load_vmlinux_btf();

	*layout = (struct ops_layout){ 0 };
	if (btf)
		read_members(btf,
			     btf__type_by_id(btf,
					     info->btf_vmlinux_value_type_id),
			     layout);
	btf__free(btf);
	return layout->name;
}

/* To be freed; NULL on failure. */
static void *read_value(int fd, struct bpf_map_info *info)
{
	void *value;

	if (!map_info(fd, info) || info->type != BPF_MAP_TYPE_STRUCT_OPS)
		return NULL;
	value = xcalloc(1, info->value_size);
	if (!map_read(fd, value))
		return value;
	free(value);
	return NULL;
}

enum ops_state ops_map_state(int fd)
{
	struct bpf_map_info info;
	struct ops_header *header = read_value(fd, &info);
	u32 state = header ? header->state : OPS_NEVER_REGISTERED;

	free(header);
	return MIN(state, OPS_UNREGISTERED);
}

u32 ops_map_users(int fd)
{
	struct bpf_map_info info;
	struct ops_header *header = read_value(fd, &info);
	u32 users = header ? header->references : 0;

	free(header);
	return users;
}

static int create_like(const struct bpf_map_info *info, const char *map_name)
{
	int btf_fd = bpf_btf_get_fd_by_id(info->btf_id), fd;
	LIBBPF_OPTS(bpf_map_create_opts, options, .btf_fd = btf_fd,
		    .btf_vmlinux_value_type_id =
			    info->btf_vmlinux_value_type_id);

	if (btf_fd < 0)
		return btf_fd;
	fd = bpf_map_create(BPF_MAP_TYPE_STRUCT_OPS, map_name, info->key_size,
			    info->value_size, 1, &options);
	close(btf_fd);
	return fd;
}

static int register_value(int fd, void *value, const struct ops_layout *layout)
{
	int programs[MAX_CALLBACKS], err = 0;
	size_t count = 0;

	for (size_t i = 0; !err && i < layout->nr_callbacks; i++) {
		u64 *callback = (u64 *)value +
				layout->callbacks[i] / sizeof(u64);
		int program_fd;

		if (!*callback)
			continue;
		program_fd = bpf_prog_get_fd_by_id(*callback);
		if (program_fd < 0)
			err = program_fd;
		else
			*callback = programs[count++] = program_fd;
	}
	if (!err)
		err = map_write(fd, value);
	while (count)
		close(programs[--count]);
	return err;
}

int ops_map_register_copy(int fd, const char *map_name, const char *name)
{
	struct bpf_map_info info;
	char *value = read_value(fd, &info);
	struct ops_layout layout;
	bool is_known = value && read_layout(&info, &layout);
	int copy = is_known ? create_like(&info, map_name) : -ENOENT,
	    err = copy;

	if (is_known && copy >= 0) {
		memset(value, 0, sizeof(struct ops_header));
		strncpy(value + layout.name, name, CC_NAME_SIZE - 1);
		err = register_value(copy, value, &layout);
		close(copy);
	}
	free(value);
	return err;
}

bool ops_map_unregister(int fd)
{
	return fd >= 0 && !map_clear(fd);
}
