// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/error.h"
#include "base/process.h"
#include "tasks/tier/live/preflight.h"
#include "tasks/tier/recording/recording.h"

int preflight_program(const struct live_plan *plan)
{
	char *path;
	int err;

	if (!plan->command) {
		err = batch_check_access(plan->pid);
		return err != PROCESS_GONE ?
			       err :
			       fail_input(
				       "--pid: there is no process %d, or it has no memory of its own",
				       plan->pid);
	}
	path = program_find(plan->command[0]);
	err = path ? 0 :
		     fail_input("%s: no such program, or it is not executable",
				plan->command[0]);
	free(path);
	return err;
}

int preflight_room(const struct live_plan *plan, u64 page_size)
{
	u64 room = node_room(plan->near_node), wanted = plan->fast.bytes;
	struct placement held = { 0 };

	if (wanted && wanted < page_size)
		return fail_input(
			"--fast is less than one page of %llu KiB; raise it, or lower --page-size",
			page_size >> 10);
	if (!plan->command)
		placement_read(plan->pid, plan->near_node, plan->far_node,
			       &held);
	room += held.near;
	if (!room || !node_room(plan->far_node))
		return fail_machine("node %d is full; free some of its memory",
				    room ? plan->far_node : plan->near_node);
	/* A share grows with the program; this is what it comes to so far. */
	if (!wanted)
		wanted = (u64)(plan->fast.share *
			       (double)(held.near + held.far + held.elsewhere));
	if (wanted > room)
		return fail_machine(
			"node %d is too full for a fast tier of %.1f MiB: it has room for %.1f MiB; lower --fast, or free some of its memory",
			plan->near_node, MIB(wanted), MIB(room));
	return 0;
}

static void warn_of_fit(const struct contender *contender,
			const struct tracker *tracker)
{
	s64 source = native_setting_named(contender->policy, "fitted_source");
	s64 page_size = native_setting_named(contender->policy,
					     "fitted_page_size");

	if (source && source != tracker->ops->source)
		log_warning(
			"%s was fitted to the source %s, and this is %s; pass --source %s, or record and search again",
			contender->name, source_name(source),
			source_name(tracker->ops->source), source_name(source));
	if (page_size && (u64)page_size != tracker->page_size)
		log_warning(
			"%s was fitted to pages of %lld KiB, and these have %llu KiB; pass --page-size %lldKiB, or record and search again",
			contender->name, page_size >> 10,
			tracker->page_size >> 10, page_size >> 10);
}

static void warn(const struct live_plan *plan, const struct tracker *tracker)
{
	if (numa_balancing_is_on())
		log_warning(
			"NUMA balancing is on, so the kernel moves pages too; " NUMA_BALANCING_REMEDY);
	warn_unless_node_has_cpus(plan->near_node);
	if (plan->contender->policy)
		warn_of_fit(plan->contender, tracker);
}

int preflight_tiers(const struct live_plan *plan, const struct tracker *tracker)
{
	int err = preflight_room(plan, tracker->page_size);

	if (!err && !plan->is_quiet)
		warn(plan, tracker);
	return err;
}
