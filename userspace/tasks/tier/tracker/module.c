// SPDX-License-Identifier: MIT
/* Accessed bits, through whet.ko. It can also score the pages, with BPF. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/file.h"
#include "base/interrupt.h"
#include "base/process.h"
#include "base/random.h"
#include "loader/page_hook.h"
#include "tasks/tier/tracker/exposure.h"
#include "tasks/tier/tracker/module_device.h"
#include "tasks/tier/tracker/tracker.h"

#define BASE_PAGE_BYTES (1ULL << TIER_LEAST_PAGE_SHIFT)
#define NSEC_PER_USEC 1000
/* A window has a slot for each scan. */
#define SLOT_US (WINDOW_US / 10)
#define MOST_EXPOSURE_US (SLOT_US * 4 / 5)
/*
 * The one bit of a huge page is set far sooner than a base page's. So where
 * most memory is in huge pages, the exposure is reckoned in a shorter unit.
 */
#define HUGE_UNIT_NS 16

struct module {
	struct tracker tracker;
	int fd;
	u64 session;
	struct page_hook *hook;
	u32 exposure_ns;
	struct rng jitter;

	/* Of the latest window. */
	u64 *numbers;
	u16 *counts;
	s16 *nodes;
};

/* A window in the making. */
struct watch {
	pid_t pid;
	s64 start_us, start_cpu_us;
	s64 end_cpu_us; /* the last that could be read */
	u32 nr_scans;
	u32 nr_pages;
};

static struct module *module_of(const struct tracker *tracker)
{
	return (struct module *)tracker;
}

static int fail_tracking(int err)
{
	return fail_machine("cannot track the program's pages: %s",
			    device_trouble(err));
}

static const char *module_obstacle(const struct options *options)
{
	u64 session;
	int fd = device_open(BASE_PAGE_BYTES, &session);

	if (fd < 0)
		return device_trouble(fd);
	close(fd);
	return NULL;
}

static u64 own_page_size(void)
{
	char modes[64];

	if (proc_read("/sys/kernel/mm/transparent_hugepage/enabled", modes,
		      sizeof(modes)))
		return BASE_PAGE_BYTES;
	return strstr(modes, "[always]") ? HUGE_PAGE_BYTES : BASE_PAGE_BYTES;
}

static int module_open(const struct options *options, u64 page_size,
		       bool launches, struct tracker **tracker)
{
	struct module opened = {
		.tracker.ops = &module_tracker,
		.tracker.page_size = page_size ? page_size : own_page_size(),
		.exposure_ns = FIRST_EXPOSURE_US * NSEC_PER_USEC,
		.jitter.state = clock_us(),
	};

	opened.fd = device_open(opened.tracker.page_size, &opened.session);
	if (opened.fd < 0)
		return fail_tracking(opened.fd);
	*tracker = xmemdup(&opened, sizeof(opened));
	return 0;
}

static void module_close(struct tracker *tracker)
{
	struct module *module = module_of(tracker);

	page_hook_detach(module->hook);
	close(module->fd);
	free(module->numbers);
	free(module->counts);
	free(module->nodes);
	free(module);
}

/* That of a process which has gone reads as 0. */
static void read_cpu_clock(struct watch *watch)
{
	s64 cpu_us = process_cpu_us(watch->pid);

	watch->end_cpu_us = MAX(watch->end_cpu_us, cpu_us);
}

static void sleep_until(s64 deadline_us)
{
	s64 left_us;

	while (!interrupted() && (left_us = deadline_us - clock_us()) > 0)
		usleep((useconds_t)left_us);
}

static int scan_once(struct module *module, struct watch *watch)
{
	struct tier_scan scan = { .exposure_ns = module->exposure_ns };
	int err = device_request(module->fd, TIER_SCAN, &scan);
	u32 unit_ns;

	read_cpu_clock(watch);
	if (err)
		return err;
	watch->nr_scans++;
	watch->nr_pages = scan.nr_pages;
	unit_ns = scan.huge > scan.resident / 2 ? HUGE_UNIT_NS : NSEC_PER_USEC;
	module->exposure_ns =
		unit_ns *
		next_exposure(module->exposure_ns / unit_ns, scan.seen,
			      scan.resident,
			      MOST_EXPOSURE_US * NSEC_PER_USEC / unit_ns);
	return 0;
}

/*
 * Each scan begins at random in its slot, so as not to fall into step with the
 * program. One that overruns its slot takes the place of the next.
 */
static int scan_window(struct module *module, struct watch *watch)
{
	s64 end_us = watch->start_us + WINDOW_US;

	for (s64 slot_us = watch->start_us; slot_us < end_us;) {
		u32 spare_us = SLOT_US - module->exposure_ns / NSEC_PER_USEC;
		int err;

		sleep_until(slot_us + rng_below(&module->jitter, spare_us));
		err = scan_once(module, watch);
		/* After an exec, the next scan finds the new memory. */
		if (err && err != -EAGAIN)
			return err;
		if (interrupted())
			break;
		do
			slot_us += SLOT_US;
		while (slot_us + SLOT_US <= clock_us());
	}
	sleep_until(end_us);
	read_cpu_clock(watch);
	return 0;
}

static int fetch_pages(struct module *module, u32 nr_pages)
{
	size_t room = MAX(nr_pages, 1);
	struct tier_tally *tallies = xcalloc(room, sizeof(*tallies));
	struct tier_end end = { .tallies = (u64)tallies, .nr_pages = nr_pages };
	int err = device_request(module->fd, TIER_END, &end);

	module->numbers = xreallocarray(module->numbers, room, sizeof(u64));
	module->counts = xreallocarray(module->counts, room, sizeof(u16));
	module->nodes = xreallocarray(module->nodes, room, sizeof(s16));
	for (u32 i = 0; i < nr_pages; i++) {
		module->numbers[i] = tallies[i].number;
		module->counts[i] = (u16)tallies[i].count;
		module->nodes[i] = (s16)tallies[i].node;
	}
	free(tallies);
	return err;
}

static int module_next(struct tracker *tracker, pid_t pid,
		       struct window *window)
{
	struct module *module = module_of(tracker);
	struct watch watch = {
		.pid = pid,
		.start_us = clock_us(),
		.start_cpu_us = process_cpu_us(pid),
	};
	int err = device_request(module->fd, TIER_BEGIN,
				 &(struct tier_begin){ pid });
	s64 duration_us;

	if (!err)
		err = scan_window(module, &watch);
	duration_us = clock_us() - watch.start_us;
	if (err == -ESRCH && !watch.nr_scans)
		return TRACKER_GONE;
	if (!err || err == -ESRCH)
		err = fetch_pages(module, watch.nr_pages);
	if (err)
		return fail_tracking(err);
	*window = (struct window){
		.duration_us = (u32)CLAMP(duration_us, 1, UINT_MAX),
		.cpu_us = (u32)CLAMP(watch.end_cpu_us - watch.start_cpu_us, 0,
				     UINT_MAX),
		.nr_pages = watch.nr_pages,
		.numbers = module->numbers,
		.counts = module->counts,
	};
	return 0;
}

static int module_attach(struct tracker *tracker, const struct policy *policy)
{
	struct module *module = module_of(tracker);

	return page_hook_attach(policy, module->session, &module->hook);
}

static const s16 *module_nodes(const struct tracker *tracker)
{
	return module_of(tracker)->nodes;
}

static int module_score(struct tracker *tracker, const struct tier_round *round,
			const u16 *counts, int near_node, s64 *scores)
{
	struct tier_score score = {
		.round = *round,
		.counts = (u64)counts,
		.scores = (u64)scores,
		.near_node = near_node,
	};
	int err = device_request(module_of(tracker)->fd, TIER_SCORE, &score);

	if (err)
		return fail_tracking(err);
	if (score.unanswered)
		return fail_machine(
			"the policy is not attached to whet.ko: %u pages have no score",
			score.unanswered);
	return 0;
}

const struct tracker_ops module_tracker = {
	.source = SOURCE_MODULE,
	.obstacle = module_obstacle,
	.open = module_open,
	.close = module_close,
	.next = module_next,
	.attach = module_attach,
	.nodes = module_nodes,
	.score = module_score,
};
