/* SPDX-License-Identifier: MIT */
/* Finding whet's maps among the kernel's. All of these are silent. */
#ifndef WHET_LOADER_MAPS_H
#define WHET_LOADER_MAPS_H

#include <linux/bpf.h>

#include "base/types.h"

/* False, too, for a negative @fd. */
bool map_info(int fd, struct bpf_map_info *info);
/*
 * Open the map that follows the one in @info, which starts zeroed, and describe
 * it there. Returns a descriptor, -ENOENT after the last, or -EMFILE.
 */
int map_open_next(struct bpf_map_info *info);
bool map_is(const struct bpf_map_info *info, const char *name,
	    size_t value_size);

/* For a map with one entry: 0 or -errno. */
int map_read(int fd, void *value);
int map_write(int fd, const void *value);
int map_clear(int fd);

#endif
