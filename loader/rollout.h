/* SPDX-License-Identifier: MIT */
/*
 * Loads and unloads that happen whole or not at all. Each is written to the
 * journal first. A load is undone unless it is confirmed, which a plain one
 * does for itself as its last step.
 */
#ifndef WHET_LOADER_ROLLOUT_H
#define WHET_LOADER_ROLLOUT_H

#include "base/buffer.h"
#include "loader/share.h"
#include "policy/diagnostic.h"

struct rollout_plan {
	bool make_default;
	int *cgroup_fds;
	size_t nr_cgroups;
	double share;	       /* for each of those, 0 to 1 */
	s64 confirm_within_us; /* 0: it needs no confirmation */
	double watchdog_share; /* 0: off; negative: as the object has it */
};

/*
 * Register @object, which was built for its name, in place of any policy of
 * that name. ERR_REJECTED is silent, and explained in @diagnostics.
 */
int rollout_load(const struct buffer *object, const struct rollout_plan *plan,
		 bool *replaced, struct diagnostics *diagnostics);
int rollout_confirm(const char *name);
/* Also turns the flows of every version of @name to Reno. */
int rollout_unload(const char *name);

/*
 * Keep other whets from changing anything until rollout_unlock(), and finish or
 * undo what a killed one has left.
 */
int rollout_lock(void);
void rollout_unlock(int lock);

struct rollout {
	struct cgroup_share *cgroups;
	size_t nr_cgroups;
	s64 confirm_left_us; /* 0: nothing waits for a confirmation */
};

/* Under rollout_lock(). */
void rollout_describe(const char *name, struct rollout *rollout);
void rollout_free(struct rollout *rollout);

#endif
