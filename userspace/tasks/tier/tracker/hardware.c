// SPDX-License-Identifier: MIT
/* Page accesses, from the addresses that the processor samples. */
#include <errno.h>
#include <math.h>
#include <poll.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/pidfd.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "base/process.h"
#include "tasks/tier/tracker/hardware_pages.h"
#include "tasks/tier/tracker/tracker.h"

/* The smallest ring holds what the kernel's highest rate gives in this time. */
#define DRAIN_MS 10
/* Of the address space. The first window may take longer, to find all. */
#define SCAN_BYTES (8ULL << 30)
#define FIRST_SCAN_BYTES (512ULL << 30)
/* With more threads than this, a descriptor for each takes too long to open. */
#define MANY_THREADS 16

struct hardware {
	struct tracker tracker;
	struct event_set set;
	bool has_warned;

	/* Of the process at hand. Sampling goes on between windows. */
	pid_t pid;
	int pidfd;
	struct sampler *sampler;
	struct resident_pages pages;
	s64 start_us, start_cpu_us;

	struct harvest harvest;
	u16 *counts, *writes;
};

static struct hardware *hardware_of(struct tracker *tracker)
{
	return (struct hardware *)tracker;
}

static const char *remedy(int err)
{
	switch (err) {
	case -EACCES:
	case -EPERM:
		return "run whet with sudo, or lower kernel.perf_event_paranoid";
	case -EMFILE:
		return "run whet with sudo, or raise ulimit -Hn";
	case -ENOMEM:
		return "run whet with sudo, or raise kernel.perf_event_mlock_kb";
	default:
		return "virtual machines seldom have precise events, so choose another --source";
	}
}

static const char *obstacle(const struct options *options)
{
	static char reason[320];
	bool was_muted = mute_errors(true);
	struct event_set set;
	const char *refused;
	int err = events_choose(options, &set);

	mute_errors(was_muted);
	/* A wrong name is bad usage, which open() reports. */
	if (err)
		return NULL;
	if (!set.count)
		return "found neither PEBS on a known Intel processor nor AMD's IBS, which virtual machines seldom have; name events with --event, or choose another --source";
	err = sampler_probe(&set, &refused);
	if (!err)
		return NULL;
	snprintf(reason, sizeof(reason), "cannot sample %.100s: %s; %s",
		 refused, strerror(-err), remedy(err));
	return reason;
}

static int open_tracker(const struct options *options, u64 page_size,
			bool launches, struct tracker **tracker)
{
	struct hardware *hardware = xcalloc(1, sizeof(*hardware));
	int err = events_choose(options, &hardware->set);

	if (!page_size)
		page_size = HUGE_PAGE_BYTES;
	if (!err && page_size < (u64)getpagesize())
		err = fail_input(
			"--page-size is less than this machine's own, %d bytes",
			getpagesize());
	if (err) {
		free(hardware);
		return err;
	}
	hardware->tracker = (struct tracker){ &hardware_tracker, page_size };
	hardware->pages.page_size = page_size;
	hardware->pidfd = -1;
	*tracker = &hardware->tracker;
	return 0;
}

static void detach(struct hardware *hardware)
{
	sampler_close(hardware->sampler);
	resident_pages_forget(&hardware->pages);
	if (hardware->pidfd >= 0)
		close(hardware->pidfd);
	hardware->sampler = NULL;
	hardware->pidfd = -1;
	hardware->pid = 0;
}

static void close_tracker(struct tracker *tracker)
{
	struct hardware *hardware = hardware_of(tracker);

	detach(hardware);
	free(hardware->harvest.samples);
	free(hardware->counts);
	free(hardware->writes);
	free(hardware);
}

static int open_sampler(struct hardware *hardware, pid_t pid)
{
	const struct event_set *set = &hardware->set;
	pid_t *threads;
	bool has_many = process_threads(pid, &threads) > MANY_THREADS;
	int err = sampler_open(set, pid, set->is_ibs || has_many,
			       &hardware->sampler);

	free(threads);
	if (err == -EACCES && has_many && !set->is_ibs)
		err = sampler_open(set, pid, false, &hardware->sampler);
	return err;
}

static int attach(struct hardware *hardware, pid_t pid)
{
	int err;

	detach(hardware);
	hardware->pidfd = pidfd_open(pid, 0);
	err = hardware->pidfd < 0 ? -errno : open_sampler(hardware, pid);
	if (err && !process_anonymous_bytes(pid))
		return TRACKER_GONE;
	if (err)
		return fail_machine("cannot sample process %d: %s; %s", pid,
				    strerror(-err), remedy(err));
	hardware->pid = pid;
	hardware->start_us = clock_us();
	hardware->start_cpu_us = process_cpu_us(pid);
	return 0;
}

/* False if the process ends first. */
static bool gather(struct hardware *hardware)
{
	struct pollfd end = { hardware->pidfd, POLLIN, 0 };
	/* After slow work between windows, some time is still left to look. */
	s64 until_us = MAX(hardware->start_us + WINDOW_US,
			   clock_us() + WINDOW_US / 2);

	hardware->harvest =
		(struct harvest){ .samples = hardware->harvest.samples };
	do {
		if (poll(&end, 1, DRAIN_MS) > 0)
			return false;
		sampler_drain(hardware->sampler, &hardware->harvest);
	} while (clock_us() < until_us && !interrupted());
	return true;
}

static void take_times(struct hardware *hardware, struct window *window)
{
	s64 now_us = clock_us(), cpu_us = process_cpu_us(hardware->pid);

	window->duration_us = MIN(now_us - hardware->start_us, UINT32_MAX);
	window->cpu_us = CLAMP(cpu_us - hardware->start_cpu_us, 0, UINT32_MAX);
	hardware->start_us = now_us;
	hardware->start_cpu_us = cpu_us;
}

/* Returns the divisor that made the counts fit. */
static u32 count_samples(struct hardware *hardware)
{
	const struct harvest *harvest = &hardware->harvest;
	size_t nr_pages = hardware->pages.known.count;
	struct {
		u32 all, stores;
	} *sums = xcalloc(nr_pages, sizeof(*sums));
	u32 most = 1, divisor;

	for (size_t i = 0; i < harvest->nr_samples; i++) {
		s64 page = resident_pages_find(&hardware->pages,
					       harvest->samples[i].address);

		if (page < 0)
			continue;
		sums[page].all++;
		sums[page].stores += harvest->samples[i].is_store;
		most = MAX(most, sums[page].all);
	}
	divisor = howmany(most, UINT16_MAX);
	hardware->counts = xreallocarray(hardware->counts, nr_pages,
					 sizeof(u16));
	hardware->writes = xreallocarray(hardware->writes, nr_pages,
					 sizeof(u16));
	for (size_t i = 0; i < nr_pages; i++) {
		hardware->counts[i] = sums[i].all / divisor;
		hardware->writes[i] = sums[i].stores / divisor;
	}
	free(sums);
	return divisor;
}

/* A sample that was read stands for its share of the lost ones too. */
static u32 effective_period(struct hardware *hardware, u32 divisor)
{
	const struct harvest *harvest = &hardware->harvest;
	double loss = (double)harvest->lost / (double)MAX(harvest->read, 1);
	double period = (1 + loss) * hardware->set.period * divisor;

	if ((loss > 1 || harvest->was_throttled) && !hardware->has_warned) {
		log_warning(
			"samples come too fast, and the kernel drops many; give --event a longer :period=N");
		hardware->has_warned = true;
	}
	return (u32)MIN(round(period), UINT32_MAX);
}

static int next_window(struct tracker *tracker, pid_t pid,
		       struct window *window)
{
	struct hardware *hardware = hardware_of(tracker);
	struct resident_pages *pages = &hardware->pages;
	bool is_new = pid != hardware->pid;
	int err = is_new ? attach(hardware, pid) : 0;

	if (!err && !gather(hardware))
		err = TRACKER_GONE;
	if (!err) {
		take_times(hardware, window);
		err = resident_pages_update(pages, pid, &hardware->harvest,
					    is_new ? FIRST_SCAN_BYTES :
						     SCAN_BYTES);
	}
	if (!err && pages->known.count > WINDOW_MAX_PAGES)
		err = fail_input(
			"process %d has more than the limit of %u pages; give a larger --page-size",
			pid, WINDOW_MAX_PAGES);
	if (err) {
		detach(hardware);
		return err;
	}
	window->period = effective_period(hardware, count_samples(hardware));
	window->nr_pages = pages->known.count;
	window->numbers = pages->known.numbers;
	window->counts = hardware->counts;
	window->writes = hardware->set.has_stores ? hardware->writes : NULL;
	return 0;
}

const struct tracker_ops hardware_tracker = {
	.source = SOURCE_HARDWARE,
	.obstacle = obstacle,
	.open = open_tracker,
	.close = close_tracker,
	.next = next_window,
};
