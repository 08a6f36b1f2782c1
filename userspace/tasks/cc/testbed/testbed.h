/* SPDX-License-Identifier: MIT */
/*
 * Real TCP flows over an emulated link, in network namespaces that have no
 * name and vanish with the calling process, however it ends. Needs root.
 */
#ifndef WHET_CC_TESTBED_TESTBED_H
#define WHET_CC_TESTBED_TESTBED_H

#include "tasks/cc/path.h"

enum emulator {
	EMULATOR_MAHIMAHI,
	EMULATOR_BUILTIN,
};

/* Why a trial's figures say more about the machine than about the flow. */
enum hindrance {
	HINDRANCE_NONE,
	HINDRANCE_EMULATOR,
	HINDRANCE_SOCKET_BUFFERS,
};

struct testbed_sender {
	/* Give the listening socket @fd its congestion control. */
	int (*configure)(const void *context, int fd);
	const void *context;
	/* Optional. Add to the figures at the end, in the same process. */
	void (*report)(const void *context, struct cc_stats *stats);
};

struct testbed_trial {
	struct cc_path path;
	enum emulator emulator;
	struct testbed_sender sender;
	/* An endless flow that starts with the first; no configure: none. */
	struct testbed_sender cross;
};

struct testbed_result {
	struct cc_stats stats;
	enum hindrance hindrance;
};

/* Silent: whether this process may make network namespaces and TUN devices. */
bool testbed_usable(void);
/* Silent: whether Mahimahi is installed, by its package or by our script. */
bool testbed_has_mahimahi(void);

/*
 * Takes the trial's duration, or fails soon after interrupted(). The caller
 * keeps its namespaces: configure() runs in a child, which still sees the
 * caller's /run.
 */
int testbed_run(const struct testbed_trial *trial,
		struct testbed_result *result);

#endif
