// SPDX-License-Identifier: MIT
#include "tasks/tier/tracker/tracker.h"

static const char *obstacle(const struct options *options)
{
	return "this source is not built";
}

const struct tracker_ops hardware_tracker = {
	.source = HARDWARE,
	.obstacle = obstacle,
};
