/* SPDX-License-Identifier: MIT */
/* A congestion control as a BPF object, for either route into the kernel. */
#ifndef WHET_LOADER_CC_OBJECT_H
#define WHET_LOADER_CC_OBJECT_H

#include "policy/diagnostic.h"
#include "policy/ir.h"

enum cc_route {
	ROUTE_STRUCT_OPS,
	ROUTE_MODULE,
};

/* What --via calls them; ends with NULL. */
extern const char *const cc_routes[];

bool policy_is_cc(const struct policy *policy);
/* Whether @policy, from @path, can take the route called @via, or NULL. */
int policy_check_route(const char *path, const struct policy *policy,
		       const char *via);
/* The file that wraps @policy in BPF. Other tasks have only one route. */
const char *scaffold_for(const struct policy *policy, enum cc_route route);
/* As object_from_policy(). */
int object_for_route(const struct policy *policy, enum cc_route route,
		     const char *name, struct buffer *object,
		     struct diagnostics *diagnostics);

/* Whether @path is meant as an object, and not as a policy. */
bool is_object_file(const char *path);
/* Read what "whet emit" wrote, and have the kernel call it @name. */
int cc_object_read(const char *path, const char *name, struct buffer *object,
		   enum cc_route *route);
/* The bytes of its section @name; NULL unless they have this layout. */
char *cc_object_section(struct buffer *object, const char *name, size_t size,
			u32 version);

#endif
