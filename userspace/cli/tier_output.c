// SPDX-License-Identifier: MIT
#include "base/buffer.h"
#include "base/error.h"
#include "cli/tier_output.h"
#include "tasks/tier/recording/recording.h"

#define PROGRESS_COLUMNS 52
#define SAVE_CURSOR "\0337"
#define RESTORE_CURSOR "\0338"
#define TO_MARGIN "\033[999C"
#define ERASE_REST "\033[K"

static const struct {
	const char *key, *words;
} causes[NR_MOVE_FAILURES] = {
	[FAILED_SHARED] = { "shared", "shared with another process" },
	[FAILED_BUSY] = { "busy", "pinned or busy" },
	[FAILED_FULL] = { "full", "on a full node" },
	[FAILED_OTHER] = { "other", "for another cause" },
};

static double seconds(const struct live_result *result)
{
	return (double)result->elapsed_us / USEC_PER_SEC;
}

static u64 failures(const struct live_result *result, int cause)
{
	return result->moves[NEAR].failures[cause] +
	       result->moves[FAR].failures[cause];
}

/* At the right margin, where it is least in the way of the program's lines. */
void tier_show_progress(const struct live_result *result)
{
	char line[PROGRESS_COLUMNS + 1];

	snprintf(line, sizeof(line),
		 "[near %.0f/%.0f MiB, %.0f%% hits, %llu moves]",
		 MIB(result->placement.near), MIB(result->limit),
		 100 * result->fast_hit_ratio,
		 result->promoted + result->demoted);
	fprintf(stderr, SAVE_CURSOR TO_MARGIN "\033[%dD%*s" RESTORE_CURSOR,
		PROGRESS_COLUMNS, PROGRESS_COLUMNS, line);
}

static void add_number(cJSON *json, const char *key, u64 number)
{
	cJSON_AddNumberToObject(json, key, (double)number);
}

static void add_json(const struct live_plan *plan,
		     const struct live_result *result, cJSON *json)
{
	cJSON *part;

	cJSON_AddStringToObject(json, "policy", plan->contender->name);
	cJSON_AddStringToObject(json, "source", source_name(result->source));
	cJSON_AddStringToObject(json, "scored_by",
				result->scored_in_bpf ? "bpf" : "native");
	add_number(json, "page_size", result->page_size);
	add_number(json, "pid", result->pid);
	cJSON_AddBoolToObject(json, "running", result->is_running);
	if (plan->command && !result->is_running)
		add_number(json, "status", result->status);
	cJSON_AddNumberToObject(json, "time_s", seconds(result));
	add_number(json, "windows", result->nr_windows);
	cJSON_AddNumberToObject(json, "fast_hit_ratio", result->fast_hit_ratio);
	add_number(json, "migrations", result->promoted + result->demoted);
	add_number(json, "promoted", result->promoted);
	add_number(json, "demoted", result->demoted);
	add_number(json, "moved_bytes",
		   result->moves[NEAR].bytes + result->moves[FAR].bytes);

	part = cJSON_AddObjectToObject(json, "failures");
	for (int cause = 0; cause < NR_MOVE_FAILURES; cause++)
		add_number(part, causes[cause].key, failures(result, cause));

	part = cJSON_AddObjectToObject(json, "placement");
	add_number(part, "limit_bytes", result->limit);
	add_number(part, "near_bytes", result->placement.near);
	add_number(part, "peak_near_bytes", result->peak_near);
	add_number(part, "far_bytes", result->placement.far);
	add_number(part, "elsewhere_bytes", result->placement.elsewhere);
}

static void print_failures(const struct live_result *result)
{
	struct buffer text = { 0 };

	for (int cause = 0; cause < NR_MOVE_FAILURES; cause++)
		if (failures(result, cause))
			buffer_printf(&text, "%s%llu %s", text.size ? ", " : "",
				      failures(result, cause),
				      causes[cause].words);
	printf("failed moves  %s\n", text.size ? text.data : "none");
	buffer_free(&text);
}

static void print_text(const struct live_plan *plan,
		       const struct live_result *result)
{
	const struct placement *placement = &result->placement;

	printf("policy        %s, %s\n", plan->contender->name,
	       result->scored_in_bpf ?
		       "scored in the kernel by its BPF program" :
		       "scored in whet");
	printf("source        %s, in pages of %llu KiB\n",
	       source_name(result->source), result->page_size >> 10);
	printf("time          %.1f s, %llu windows\n", seconds(result),
	       result->nr_windows);
	printf("promoted      %llu pages, %.1f MiB\n", result->promoted,
	       MIB(result->moves[NEAR].bytes));
	printf("demoted       %llu pages, %.1f MiB\n", result->demoted,
	       MIB(result->moves[FAR].bytes));
	print_failures(result);
	printf("near hits     %.1f%% of the accesses seen\n",
	       100 * result->fast_hit_ratio);
	printf("The kernel last reported:\n"
	       "near, node %-2d %.1f MiB; at most %.1f MiB, of a limit of %.1f MiB\n"
	       "far, node %-3d %.1f MiB\n",
	       plan->near_node, MIB(placement->near), MIB(result->peak_near),
	       MIB(result->limit), plan->far_node, MIB(placement->far));
	if (placement->elsewhere)
		printf("other nodes   %.1f MiB\n", MIB(placement->elsewhere));
}

void tier_print_result(const struct live_plan *plan,
		       const struct live_result *result, cJSON *json)
{
	if (plan->progress)
		fputs(ERASE_REST, stderr);
	if (json)
		add_json(plan, result, json);
	else if (result->nr_windows)
		print_text(plan, result);
	fflush(stdout);
	if (!result->nr_windows)
		log_warning(
			"nothing was placed: %s after %.2f s, before one window of %.1f s had shown any pages",
			result->is_running ? "whet stopped" :
					     "the program ended",
			seconds(result), (double)WINDOW_US / USEC_PER_SEC);
	if (result->leftover)
		log_warning(
			"%s left process %d behind; keep it in the foreground, or follow it with --pid %d",
			plan->command[0], result->leftover, result->leftover);
	if (result->is_running)
		log_note(
			"Process %d is left running, with its pages where they are.",
			result->pid);
}
