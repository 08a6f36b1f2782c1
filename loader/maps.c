// SPDX-License-Identifier: MIT
#include <bpf/bpf.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "loader/maps.h"

static const u32 only_key;

bool map_info(int fd, struct bpf_map_info *info)
{
	u32 size = sizeof(*info);

	memset(info, 0, size);
	return fd >= 0 && !bpf_obj_get_info_by_fd(fd, info, &size);
}

int map_open_next(struct bpf_map_info *info)
{
	u32 id = info->id;

	while (!bpf_map_get_next_id(id, &id)) {
		int fd = bpf_map_get_fd_by_id(id);

		/* Any other failure is that of a map which has just gone. */
		if (fd == -EMFILE || map_info(fd, info))
			return fd;
		if (fd >= 0)
			close(fd);
	}
	return -ENOENT;
}

bool map_is(const struct bpf_map_info *info, const char *name,
	    size_t value_size)
{
	return !strcmp(info->name, name) && info->value_size == value_size;
}

int map_read(int fd, void *value)
{
	return bpf_map_lookup_elem(fd, &only_key, value);
}

int map_write(int fd, const void *value)
{
	return bpf_map_update_elem(fd, &only_key, value, BPF_ANY);
}

int map_clear(int fd)
{
	return bpf_map_delete_elem(fd, &only_key);
}
