/* SPDX-License-Identifier: MIT */
/*
 * The watchdog's settings and a policy's record, in the maps of one load. Those
 * share a BTF id, whoever loaded them. An object of a release that had no
 * watchdog has no such maps.
 */
#ifndef WHET_LOADER_HEALTH_H
#define WHET_LOADER_HEALTH_H

#include "base/buffer.h"
#include "bpf/cc_health.h"

struct health {
	struct cc_health state;
	/* Of all processors. */
	u64 decisions[CC_NR_DECIDERS];
	u64 faults[CC_NR_FAULTS];
};

/*
 * Before @object is loaded: the @share of flows, 0 to 1, that trips it. At 0
 * the watchdog only counts. False if the object has none.
 */
bool health_set_share(struct buffer *object, double share);

/* Silent: false if there is no record. */
bool health_read(u32 btf_id, struct health *health);
/* As health_set_share() takes it. */
double health_share(const struct health *health);
/* Sums: by anyone; by anyone but the policy; for any fault. */
u64 health_decisions(const struct health *health);
u64 health_overrides(const struct health *health);
u64 health_harmed_flows(const struct health *health);
/*
 * From @at_us on the monotonic clock, or with 0 never, every flow runs Reno.
 * Does nothing where there is no record.
 */
int health_expire_at(u32 btf_id, s64 at_us);

#endif
