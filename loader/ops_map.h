/* SPDX-License-Identifier: MIT */
/*
 * The struct_ops maps by which whet's programs are congestion controls. A map
 * can be registered only once, but its programs can be put into another.
 */
#ifndef WHET_LOADER_OPS_MAP_H
#define WHET_LOADER_OPS_MAP_H

#include "base/types.h"

#define OPS_MAP_NAME "whet_cc"
/* That of a copy which only holds the programs for an undo. */
#define OPS_STANDBY_NAME "whet_standby"

enum ops_state {
	OPS_NEVER_REGISTERED,
	OPS_REGISTERED,
	OPS_UNREGISTERED, /* but something still refers to it */
};

/* All of these are silent, and take a negative @fd. */
enum ops_state ops_map_state(int fd);
/* The sockets and namespaces that hold an unregistered one. */
u32 ops_map_users(int fd);
/* Register the programs of @fd as the congestion control @name: 0 or -errno. */
int ops_map_register_copy(int fd, const char *map_name, const char *name);
/* False if it was not registered. */
bool ops_map_unregister(int fd);

#endif
