// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/file.h"
#include "base/process.h"
#include "tasks/tier/tracker/smaps_scan.h"

/*
 * Unless the program is paused, what is read last has been exposed for longer.
 * That is borne if the exposure is so many times the cost of a scan.
 */
#define UNPAUSED_RATIO 10
#define PATIENCE_US 10000
#define MOST_TRIES 3

#define CLEAR_ANONYMOUS "2"
/* For its side effect: a page that stays in the TLB never sets its bit. */
#define CLEAR_SOFT_DIRTY "4"

struct scan {
	struct smaps_scanner *scanner;
	u32 exposure_us;
	bool pauses;
	int clear_refs, smaps, pagemap;
	s64 exposed_us;
	int err; /* -errno */
};

static int clear_bits(struct scan *scan)
{
	return fd_write_all(scan->clear_refs, CLEAR_ANONYMOUS, 1) ?:
		       fd_write_all(scan->clear_refs, CLEAR_SOFT_DIRTY, 1);
}

static int read_bits(struct scan *scan)
{
	struct buffer *text = &scan->scanner->text;
	char first;
	int err;

	text->size = 0;
	err = fd_read_all(scan->smaps, SIZE_MAX, text);
	/* The file just ends early if the address space does. */
	if (!err && pread(scan->smaps, &first, 1, 0) != 1)
		return -ESRCH;
	return err;
}

/* Since Linux 6.12, a short slice lets a thread that wakes take its turn. */
static void wake_on_time(void)
{
	struct {
		u32 size, policy;
		u64 flags;
		s32 nice;
		u32 priority;
		u64 slice_ns, deadline, period;
	} attributes = {
		.size = sizeof(attributes),
		.nice = getpriority(PRIO_PROCESS, 0),
		.slice_ns = 100000,
	};

	syscall(SYS_sched_setattr, 0, &attributes, 0);
	prctl(PR_SET_TIMERSLACK, 1);
}

static size_t hold(struct scan *scan)
{
	return scan->pauses ? pause_hold(&scan->scanner->pause) : 0;
}

/*
 * From a hold to a hold. On a crowded machine, the program may get no processor
 * meanwhile, and is then given more time; or whet may not, and this is false.
 */
static bool expose(struct scan *scan)
{
	struct pause *pause = &scan->scanner->pause;
	s64 cpu_us = process_cpu_us(pause->pid), ran_us = 0;
	s64 deadline_us = clock_us() + PATIENCE_US + 2 * scan->scanner->cost_us;
	s64 wanted_us = scan->exposure_us, nr_held;

	do {
		s64 release_us;

		pause_release(pause);
		release_us = clock_us();
		usleep(wanted_us - ran_us);
		scan->exposed_us += clock_us() - release_us;
		nr_held = (s64)hold(scan);
		ran_us = MAX(process_cpu_us(pause->pid) - cpu_us, 0);
	} while (nr_held && ran_us < wanted_us / 2 && clock_us() < deadline_us);
	return !nr_held || ran_us < 2 * wanted_us * nr_held;
}

static void take_exposure(void *context)
{
	struct scan *scan = context;
	int tries = MOST_TRIES;

	wake_on_time();
	hold(scan);
	do
		scan->err = clear_bits(scan);
	while (!scan->err && !expose(scan) && --tries);
	if (!scan->err)
		scan->err = read_bits(scan);
	pause_release(&scan->scanner->pause);
}

static int open_file(struct scan *scan, pid_t thread, const char *name,
		     int flags)
{
	char path[64];
	int fd;

	snprintf(path, sizeof(path), "/proc/%d/%s", thread, name);
	fd = open(path, flags | O_CLOEXEC);
	if (fd < 0 && !scan->err)
		scan->err = -errno;
	return fd;
}

/* The files of a thread that is ending belong to root. */
static bool has_memory(pid_t thread)
{
	char path[64], sizes[128];

	snprintf(path, sizeof(path), "/proc/%d/statm", thread);
	return !proc_read(path, sizes, sizeof(sizes)) && sizes[0] != '0';
}

static int explain(struct smaps_scanner *scanner, int err, pid_t thread)
{
	if (err == -ESRCH || !has_memory(thread))
		return SCAN_LOST;
	/* An exec may have passed the thread's id on to another. */
	if (!scanner->nr_failures++)
		return SCAN_LOST;
	return fail_machine(
		"cannot watch the memory of process %d: %s; %s",
		scanner->pause.pid, strerror(-err),
		err == -ENOENT ?
			"the kernel needs CONFIG_PROC_PAGE_MONITOR" :
			"it must be your own and not setuid, or else run whet as root");
}

int smaps_scan(struct smaps_scanner *scanner, pid_t pid, u32 exposure_us,
	       struct smaps_pages *pages)
{
	s64 start_us = clock_us();
	/* The first thread may have ended, and then shows no memory. */
	pid_t thread = pause_survey(&scanner->pause, pid);
	struct scan scan = {
		.scanner = scanner,
		.exposure_us = exposure_us,
		.pauses = !scanner->cost_us ||
			  exposure_us < UNPAUSED_RATIO * scanner->cost_us,
	};
	int err = 0;

	scanner->pause.total_us = 0;
	if (!thread)
		return SCAN_LOST;
	scan.clear_refs = open_file(&scan, thread, "clear_refs", O_WRONLY);
	scan.smaps = open_file(&scan, thread, "smaps", O_RDONLY);
	scan.pagemap = open_file(&scan, thread, "pagemap", O_RDONLY);
	if (!scan.err)
		err = pause_session(&scanner->pause, take_exposure, &scan);
	if (scan.err)
		err = explain(scanner, scan.err, thread);
	if (!err) {
		scanner->nr_failures = 0;
		scanner->totals = smaps_pages_add(pages,
						  buffer_text(&scanner->text),
						  scan.pagemap);
		scanner->cost_us = clock_us() - start_us - scan.exposed_us;
	}
	close(scan.clear_refs);
	close(scan.smaps);
	close(scan.pagemap);
	return err;
}

void smaps_scanner_free(struct smaps_scanner *scanner)
{
	pause_free(&scanner->pause);
	buffer_free(&scanner->text);
}
