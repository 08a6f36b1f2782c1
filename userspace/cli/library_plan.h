/* SPDX-License-Identifier: MIT */
/* The options with which a library grows, read and checked. */
#ifndef WHET_CLI_LIBRARY_PLAN_H
#define WHET_CLI_LIBRARY_PLAN_H

#include "cli/cli.h"
#include "instance/grow.h"

/* clang-format off */
#define GROWTH_OPTIONS							       \
	{ "time", "TIME",						       \
	  "of each search (1m, unless one of the next two or a\n"	       \
	  "budget is given; the searches share a budget)", 0, false },	       \
	{ "candidates", "N", "of each search", 0, false },		       \
	{ "plateau", "N", "end a search after this many without a gain", 0,    \
	  false },							       \
	{ "from", "LIST", "policy files or seeds to start from, first", 0,   \
	  true },							       \
	{ "strategy", "NAME", "as in whet search", 0, false },		       \
	{ "tune", "STEPS", "likewise", 0, false },			       \
	{ "executor", "NAME", "where the searches run: local, or slurm", 0,    \
	  false },							       \
	{ "slurm-option", "TEXT", "for sbatch; may be repeated", 0, false },   \
	{ "jobs", "N", "worker processes of each search", 0, false },	       \
	SEED_OPTION
#define CLUSTERS_OPTION							       \
	{ "clusters", "N", "how many (as the silhouette finds best)", 0, false }
/* clang-format on */

struct growth_plan {
	struct growth growth;
	struct options search; /* the options that each search gets */
	struct options keys;
	const char **arguments;
};

/*
 * It takes the API keys out of the environment. Free it even after a failure.
 */
int growth_plan_read(const struct invocation *call, struct growth_plan *plan);
void growth_plan_free(struct growth_plan *plan);

#endif
