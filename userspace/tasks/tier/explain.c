// SPDX-License-Identifier: MIT
/* The workload and a policy's weak spots, in words for a model. */
#include <stdlib.h>

#include "tasks/tier/tier.h"

#define STAGES 4

void tier_describe(const struct task *task, struct buffer *text)
{
	const struct tier_task *tier = tier_task_of(task);
	const struct tier_case *c = &tier->cases[PART_TRAIN][0];
	const struct recording *recording = c->replay.recording;
	static const char *const probes[] = { "first-touch", "sum:windows=1",
					      "sum", "oracle" };
	static const char *const meanings[] = { "with no migration",
						"ranking by the latest window",
						"ranking by the sum of 20",
						"knowing the future" };

	buffer_printf(
		text,
		"The program has up to %zu pages of %llu KiB, of which %zu fit in the near tier. It is seen for %zu windows, by the source %s, which %s writes.\n",
		recording->most_pages, recording->page_size >> 10,
		c->replay.fast_pages, c->replay.nr_windows,
		source_name(recording->source),
		recording->windows[0].writes ? "tells" : "cannot tell");
	for (size_t i = 0; i < ARRAY_SIZE(probes); i++) {
		struct window_result *results = tier_replay(
			&c->replay, &(struct contender){ .name = probes[i] });
		struct outcome outcome;

		tier_score(tier, c, results, &outcome);
		buffer_printf(text, "%s %.0f%% %s",
			      i ? "," : "Of its accesses, the near tier serves",
			      100 * outcome.metrics[TIER_FAST_HIT_RATIO],
			      meanings[i]);
		free(results);
	}
	buffer_printf(text, ".\nswap_cost is %.0f.\n",
		      2 * cost_move_heat(&tier->model));
	if (tier->has_formula)
		buffer_printf(text, "The score is %s, to be maximized.\n",
			      task->objective);
	else
		buffer_puts(
			text,
			"The score is minus the slowdown against running wholly in the near tier, moves included.\n");
}

static void compare(const struct tier_task *tier, const struct tier_case *c,
		    struct window_result *const *results, const char *rival,
		    struct buffer *text)
{
	struct outcome ours, theirs;

	tier_score(tier, c, results[0], &ours);
	tier_score(tier, c, results[1], &theirs);
	buffer_printf(
		text,
		"Windows %zu to %zu: %.1f%% of accesses near and %.0f moves, which take %.1f%% of the time; %s has %.1f%% and %.0f.\n",
		c->first, c->replay.nr_windows - 1,
		100 * ours.metrics[TIER_FAST_HIT_RATIO],
		ours.metrics[TIER_MIGRATIONS],
		100 * ours.metrics[TIER_MOVE_TIME] /
			MAX(ours.metrics[TIER_TIME], 1e-6),
		rival, 100 * theirs.metrics[TIER_FAST_HIT_RATIO],
		theirs.metrics[TIER_MIGRATIONS]);
}

void tier_diagnose(const struct task *task, const struct native_policy *policy,
		   const char *rival, struct buffer *text)
{
	const struct tier_task *tier = tier_task_of(task);
	struct tier_case stage = tier->cases[PART_TRAIN][0];
	size_t windows = stage.replay.nr_windows;
	struct window_result *results[] = {
		tier_replay(&stage.replay,
			    &(struct contender){ .name = "",
						 .policy = policy }),
		tier_replay(&stage.replay,
			    &(struct contender){ .name = rival }),
	};

	stage.blocks = ALL_BLOCKS;
	for (size_t i = 0; i < STAGES; i++) {
		stage.first = i * windows / STAGES;
		stage.replay.nr_windows = (i + 1) * windows / STAGES;
		compare(tier, &stage, results, rival, text);
	}
	free(results[0]);
	free(results[1]);
}
