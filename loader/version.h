/* SPDX-License-Identifier: MIT */
/*
 * One load of a congestion control. A name can have several versions in the
 * kernel: the registered one, and replaced ones that sockets still run. On the
 * module's hook, a version is registered while it is attached and not retired.
 */
#ifndef WHET_LOADER_VERSION_H
#define WHET_LOADER_VERSION_H

#include <string.h>

#include "base/buffer.h"
#include "bpf/cc_control.h"
#include "policy/diagnostic.h"

struct version {
	u32 id;	    /* its control map's; later loads have higher ones */
	u32 btf_id; /* that all of its maps share */
	int control_fd;
	int ops_fd;	/* negative on the hook, or if it only stands by */
	int standby_fd; /* a copy that keeps it for an undo; or negative */
	struct cc_control control;
};

struct versions {
	struct version *at; /* oldest first */
	size_t count;
};

/* Every version that is or was registered and is still there, of any name. */
int versions_find(struct versions *versions);
void versions_close(struct versions *versions);
/* NULL if it is gone. */
struct version *version_by_id(const struct versions *versions, u32 id);

#define for_each_version_of(version, versions, wanted)                    \
	for (struct version * (version) = (versions)->at;                 \
	     (version) && (version) < (versions)->at + (versions)->count; \
	     (version)++)                                                 \
		if (!strcmp((version)->control.name, wanted))

static inline bool version_is_hooked(const struct version *version)
{
	return version->control.link_id;
}

bool version_is_registered(const struct version *version);
/* Write version->control to the kernel. */
int version_save(const struct version *version);
/* False if it was not registered. */
bool version_unregister(const struct version *version);

/* A version that this process has loaded, and can register once. */
struct fresh_version {
	struct version version;
	struct bpf_object *object;
	struct bpf_map *ops; /* NULL if it is for the hook */
};

/* ERR_REJECTED is silent, and explained in @diagnostics. */
int fresh_version_load(const struct buffer *object, struct fresh_version *fresh,
		       struct diagnostics *diagnostics);
/*
 * Through struct_ops. Silent: 0 or -errno, which is -EEXIST where the name is
 * taken.
 */
int fresh_version_register(struct fresh_version *fresh);
/* A registered version stays in the kernel. */
void fresh_version_close(struct fresh_version *fresh);

#endif
