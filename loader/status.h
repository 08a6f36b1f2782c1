/* SPDX-License-Identifier: MIT */
/* The congestion controls that are loaded, and how they and the others fare. */
#ifndef WHET_LOADER_STATUS_H
#define WHET_LOADER_STATUS_H

#include <time.h>

#include "loader/cc_object.h"
#include "loader/health.h"
#include "loader/rollout.h"
#include "loader/sockets.h"

enum watchdog_state {
	WATCHDOG_ABSENT, /* the object or the module is older than it */
	WATCHDOG_OFF,
	WATCHDOG_ARMED,
	WATCHDOG_TRIPPED,
};

struct policy_status {
	char name[CC_NAME_SIZE];
	enum cc_route route;
	bool is_default; /* in this network namespace */
	/* Older versions that sockets still run, and those sockets. */
	u32 replaced_versions, replaced_sockets;
	struct socket_group flows; /* of every version */
	struct rollout rollout;
	enum watchdog_state watchdog;
	struct health health; /* zeroed where the object has none */
	time_t tripped_at;
};

struct status {
	struct policy_status *policies;
	size_t nr_policies;
	struct socket_groups others;
};

/* Free @status even after a failure. */
int status_read(struct status *status);
void status_free(struct status *status);

#endif
