/* SPDX-License-Identifier: MIT */
/* Policies as congestion controls of the running kernel. */
#ifndef WHET_LOADER_CONGESTION_H
#define WHET_LOADER_CONGESTION_H

#include "base/buffer.h"
#include "bpf/cc_control.h"
#include "loader/cc_object.h"

struct congestion_status {
	char name[CC_NAME_SIZE];
	enum cc_route route;
	bool is_default; /* in this network namespace */
	int replaced;	 /* older versions that sockets still run */
};

int congestion_check_name(const char *name);
/* Fails where this process cannot load a policy by @route. */
int congestion_require(enum cc_route route);

/*
 * Register @object, which was built for its name, in place of any policy of
 * that name. ERR_REJECTED is silent, and explained in @diagnostics.
 */
int congestion_load(const struct buffer *object, bool make_default,
		    bool *replaced, struct diagnostics *diagnostics);
/* Also turns the flows of every version of @name to Reno. */
int congestion_unload(const char *name);
/* @list is to be freed. */
int congestion_list(struct congestion_status **list, size_t *count);

#endif
