// SPDX-License-Identifier: MIT
/*
 * The source that needs no privilege. /proc/PID/smaps tells how much of each
 * mapping was used, and a preloaded library makes each page a mapping.
 */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "base/random.h"
#include "base/process.h"
#include "tasks/tier/tracker/exposure.h"
#include "tasks/tier/tracker/smaps_library.h"
#include "tasks/tier/tracker/smaps_scan.h"
#include "tasks/tier/tracker/tracker.h"

#define DEFAULT_PAGE_SIZE (64 << 10)
#define MOST_SCANS 8
/* Each scan has a slot at least so many times its cost. */
#define SLOT_RATIO 5
#define MOST_EXPOSURE_US (WINDOW_US / MOST_SCANS * 3 / 4)
/* Late enough for a program to be loaded, and early enough for a brief one. */
#define FIRST_SCAN_US 20000
/* Stacks are never split, and are not worth a warning. */
#define NOTABLE_BYTES (4 << 20)
#define NOTABLE_REFUSALS 4

struct smaps {
	struct tracker tracker;
	char *library; /* NULL if the process was already running */
	struct smaps_scanner scanner;
	struct smaps_pages pages;
	struct rng rng;
	u32 exposure_us;
	unsigned int coarse_windows; /* in a row */
	bool told_coarse, told_unpaused;
};

/* A window in the making. */
struct watch {
	pid_t pid;
	int pidfd;
	s64 start_us, paused_us;
	s64 first_cpu_us, cpu_us;
	unsigned int nr_scans;
	u64 referenced, resident;
	bool has_ended;
};

static const char *obstacle(const struct options *options)
{
	if (access("/proc/self/clear_refs", F_OK))
		return "there is no /proc/self/clear_refs; mount /proc, and use a kernel with CONFIG_PROC_PAGE_MONITOR";
	return NULL;
}

static int smaps_open(const struct options *options, u64 page_size,
		      bool launches, struct tracker **tracker)
{
	struct smaps *smaps;
	char *library = NULL;
	int err = launches ? smaps_library_install(&library) : 0;

	if (err)
		return err;
	smaps = xcalloc(1, sizeof(*smaps));
	smaps->tracker.ops = &smaps_tracker;
	smaps->tracker.page_size = page_size ?: DEFAULT_PAGE_SIZE;
	smaps->pages.page_size = smaps->tracker.page_size;
	smaps->library = library;
	smaps->rng.state = clock_us();
	smaps->exposure_us = FIRST_EXPOSURE_US;
	*tracker = &smaps->tracker;
	return 0;
}

static void smaps_close(struct tracker *tracker)
{
	struct smaps *smaps = (struct smaps *)tracker;

	smaps_scanner_free(&smaps->scanner);
	smaps_pages_free(&smaps->pages);
	free(smaps->library);
	free(smaps);
}

static void smaps_prepare(const struct tracker *tracker)
{
	const struct smaps *smaps = (const struct smaps *)tracker;

	smaps_library_preload(smaps->library, tracker->page_size);
}

/* The clock goes with the process, so it is read at every chance. */
static void read_cpu_clock(struct watch *watch)
{
	watch->cpu_us = process_cpu_us(watch->pid) ?: watch->cpu_us;
}

/* False if the window is cut short. */
static bool wait_until(struct watch *watch, s64 until_us)
{
	struct pollfd end = { watch->pidfd, POLLIN, 0 };

	do {
		s64 left_us = MAX(until_us - clock_us(), 0);
		struct timespec left = { left_us / USEC_PER_SEC,
					 left_us % USEC_PER_SEC * 1000 };

		if (interrupted())
			return false;
		watch->has_ended = ppoll(&end, 1, &left, NULL) > 0;
		read_cpu_clock(watch);
	} while (!watch->has_ended && clock_us() < until_us);
	return !watch->has_ended;
}

static int scan(struct smaps *smaps, struct watch *watch)
{
	struct smaps_scanner *scanner = &smaps->scanner;
	int err = smaps_scan(scanner, watch->pid, smaps->exposure_us,
			     &smaps->pages);

	watch->paused_us += scanner->pause.total_us;
	if (err)
		return err == SCAN_LOST ? 0 : err;
	watch->nr_scans++;
	watch->referenced += scanner->totals.referenced;
	watch->resident += scanner->totals.resident;
	return 0;
}

static s64 least_slot_us(const struct smaps *smaps)
{
	return MAX(SLOT_RATIO * smaps->scanner.cost_us, WINDOW_US / MOST_SCANS);
}

/* At random, or a program with a rhythm could be seen in one phase only. */
static s64 delay_in_slot(struct smaps *smaps, s64 slot_us)
{
	s64 spare_us = slot_us - smaps->scanner.cost_us - smaps->exposure_us;

	if (!smaps->scanner.cost_us)
		return FIRST_SCAN_US;
	return (s64)(rng_unit(&smaps->rng) * (double)MAX(spare_us, 0));
}

/* What is left of the window is divided anew, as the cost of a scan changes. */
static int scan_window(struct smaps *smaps, struct watch *watch)
{
	s64 at_us = watch->start_us, end_us = at_us + WINDOW_US;

	do {
		s64 left_us = end_us - at_us, least_us = least_slot_us(smaps);
		s64 slot_us = left_us / MAX(left_us / least_us, 1);
		int err;

		if (!wait_until(watch, at_us + delay_in_slot(smaps, slot_us)))
			return 0;
		err = scan(smaps, watch);
		if (err)
			return err;
		at_us += MAX(slot_us,
			     SLOT_RATIO * smaps->scanner.pause.total_us);
	} while (end_us - at_us >= least_slot_us(smaps));
	wait_until(watch, MAX(at_us, end_us));
	return 0;
}

static const char *why_coarse(const struct smaps *smaps)
{
	if (!smaps->library)
		return "a running process cannot be split into pages; let whet start it, or use another --source";
	if (smaps->scanner.totals.nr_mappings > smaps_library_most_areas() / 4)
		return "it has too many pages for vm.max_map_count; raise that, or use a larger --page-size";
	return "the program is static, drops LD_PRELOAD or maps memory without the C library; use another --source";
}

static void warn_of_limits(struct smaps *smaps, pid_t pid)
{
	const struct smaps_totals *totals = &smaps->scanner.totals;
	const struct pause *pause = &smaps->scanner.pause;
	bool is_coarse = totals->unsplit > totals->resident / 8 &&
			 totals->unsplit * getpagesize() > NOTABLE_BYTES;

	/* One scan may fall between a mapping's birth and its splitting. */
	smaps->coarse_windows = is_coarse ? smaps->coarse_windows + 1 : 0;
	if (smaps->coarse_windows > 1 && !smaps->told_coarse) {
		smaps->told_coarse = true;
		log_warning(
			"the view of process %d is coarse: in %llu%% of its memory, hot pages cannot be told from their neighbours, because %s",
			pid, 100 * totals->unsplit / totals->resident,
			why_coarse(smaps));
	}
	if (pause->refusal && pause->nr_refusals >= NOTABLE_REFUSALS &&
	    !smaps->told_unpaused) {
		smaps->told_unpaused = true;
		log_warning(
			"cannot pause process %d (ptrace: %s), so its pages will look more alike, and high addresses hotter; detach any debugger, and see kernel.yama.ptrace_scope",
			pid, strerror(pause->refusal));
	}
}

static int smaps_next(struct tracker *tracker, pid_t pid, struct window *window)
{
	struct smaps *smaps = (struct smaps *)tracker;
	struct watch watch = {
		.pid = pid,
		.pidfd = (int)syscall(SYS_pidfd_open, pid, 0),
		.start_us = clock_us(),
	};
	int err;

	if (watch.pidfd < 0)
		return errno == ESRCH ?
			       TRACKER_GONE :
			       fail_machine("cannot watch process %d: %s", pid,
					    strerror(errno));
	read_cpu_clock(&watch);
	watch.first_cpu_us = watch.cpu_us;
	err = scan_window(smaps, &watch);
	close(watch.pidfd);

	*window = (struct window){
		.duration_us =
			MAX(clock_us() - watch.start_us - watch.paused_us, 1),
		.cpu_us = watch.cpu_us - watch.first_cpu_us,
	};
	smaps_pages_take(&smaps->pages, window);
	if (err)
		return err;
	if (!watch.nr_scans)
		return watch.has_ended ? TRACKER_GONE : 0;
	smaps->exposure_us = next_exposure(smaps->exposure_us, watch.referenced,
					   watch.resident, MOST_EXPOSURE_US);
	warn_of_limits(smaps, pid);
	return 0;
}

const struct tracker_ops smaps_tracker = {
	.source = SOURCE_SMAPS,
	.obstacle = obstacle,
	.open = smaps_open,
	.close = smaps_close,
	.prepare = smaps_prepare,
	.next = smaps_next,
};
