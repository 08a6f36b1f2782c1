/* SPDX-License-Identifier: MIT */
/* What accesses and migrations cost: the model behind every simulated time. */
#ifndef WHET_TASKS_TIER_COST_H
#define WHET_TASKS_TIER_COST_H

#include "base/options.h"
#include "tasks/tier/window.h"

#define LINE_BYTES 64

enum {
	FAR,
	NEAR,
	NR_TIERS
};

struct tier_cost {
	double latency_ns; /* unloaded */
	double knee_gbps;  /* GB/s, above which latency grows */
	double slope_ns;   /* for each GB/s above the knee */
};

struct cost_model {
	struct tier_cost tiers[NR_TIERS];
	double move_us;	   /* for 2 MiB, either way */
	double move_stall; /* the share of that which holds the program up */
	double overlap;	   /* accesses that a thread has under way at once */
	/*
	 * Accesses in a second of CPU time, where a source gives only shares.
	 */
	double access_rate;
	double fault_us; /* of a NUMA hint fault */
};

/* Remote DRAM, as the authors of ARMS state it. */
extern const struct cost_model default_cost_model;

/* clang-format off */
#define COST_OPTION                                                            \
	{ "cost", "FILE",                                                      \
	  "the cost model, as \"whet doctor --calibrate\" writes it\n"         \
	  "(remote DRAM)", 0, false }
/* clang-format on */

/* The default, but for what the file that --cost names says. */
int cost_model_read(const struct options *options, struct cost_model *model);
/* As that file. */
char *cost_model_text(const struct cost_model *model);

/* Those that reached memory in @window. Its counts add up to @counted. */
double cost_accesses(const struct cost_model *model,
		     const struct window *window, u64 counted);
/* The heat that a page must gain for one window, to pay for one move. */
double cost_move_heat(const struct cost_model *model);

/* What a placement meant for one window. */
struct traffic {
	double accesses[NR_TIERS];
	double moved_bytes;
	double faults;
};

/* How long the work of @window would have taken with this traffic. */
double cost_time_us(const struct cost_model *model, const struct window *window,
		    const struct traffic *traffic);

#endif
