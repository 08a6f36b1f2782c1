/* SPDX-License-Identifier: MIT */
/*
 * How many pods a service should have. A policy is called every 15 s, and a new
 * pod serves after 60 s. Load is in pods: as many as the requests would keep
 * fully busy.
 */
#ifndef WHET_AUTOSCALE_H
#define WHET_AUTOSCALE_H

#include <whet/policy.h>

/* A unit in brackets lets the built-in generator use the feature. */
struct autoscale_ctx {
	/* [pods] In the last 15 s. */
	double load;
	/* [pods] The load 60 s before that. */
	double earlier_load;
	/* [pods] Its moving average, by short_percent. */
	double short_average;
	/* [pods] The same, by long_percent. */
	double long_average;
	/* [pods] The mean change of the load over 60 s, either way, by
	 * long_percent. */
	double deviation;
	/* [pods] The highest load of the last peak_steps calls. */
	double peak;
	/* [pods] That serve. */
	double ready;
	/* [pods] That serve or are starting. All are paid for. */
	double replicas;
	/* [share] Of the last 15 s of requests, those that were too slow. */
	double slow;
	/* [steps] Calls since pods were last added. */
	double since_up;
	/* [steps] Calls since pods were last removed. */
	double since_down;
};

/*
 * Settings. A policy may define any of them at its top level, as in
 * "const s64 peak_steps = 8;". task.ini has defaults and ranges.
 *
 * short_percent: the latest load's weight in short_average.
 * long_percent: the same for long_average and deviation.
 * peak_steps: how far back peak looks.
 */

/* [pods] The replicas wanted. It is rounded up, and kept from 1 to 10,000. */
double replicas(const struct autoscale_ctx *c);

#endif
