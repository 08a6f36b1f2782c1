// SPDX-License-Identifier: GPL-2.0-only
/*
 * To walk all of a large process takes longer than an exposure, and every page
 * would look hot. So a scan goes slice by slice, and exposes each in turn.
 */
#include <linux/hrtimer.h>
#include <linux/sched/mm.h>
#include <linux/sched/signal.h>

#include "page_scan.h"
#include "page_walk.h"

/* Each slice costs the process its TLBs. */
#define MOST_SLICES 32
/* Waking up may take as long. */
#define LEAST_SLEEP_NS (50 * NSEC_PER_USEC)

/* Held by mmgrab(), which does not keep the pages of a process that ends. */
static struct mm_struct *memory_of(struct pid *pid)
{
	struct task_struct *leader, *thread;
	struct mm_struct *mm = NULL;

	rcu_read_lock();
	leader = pid_task(pid, PIDTYPE_PID);
	if (leader) {
		/* The first thread may have ended before the others. */
		for_each_thread(leader, thread) {
			mm = get_task_mm(thread);
			if (mm)
				break;
		}
	}
	rcu_read_unlock();
	if (mm) {
		mmgrab(mm);
		mmput(mm);
	}
	return mm;
}

static void wait_until(ktime_t deadline)
{
	if (ktime_sub(deadline, ktime_get()) < LEAST_SLEEP_NS) {
		while (ktime_before(ktime_get(), deadline))
			cpu_relax();
		return;
	}
	set_current_state(TASK_KILLABLE | TASK_NOLOAD);
	schedule_hrtimeout_range(&deadline, 0, HRTIMER_MODE_ABS);
}

/*
 * Clear for half an exposure, and wait out the rest. Returns the steps taken.
 * A flush is part of the exposure too, so a slice that is cleared in less time
 * gains nothing.
 */
static long expose_slice(struct page_scanner *scanner, struct page_walk *walk,
			 u32 exposure_ns)
{
	long least_steps = DIV_ROUND_UP(scanner->steps, MOST_SLICES), steps = 0;
	ktime_t start = ktime_get(), half = exposure_ns / 2, cleared, flushed;

	do {
		int err = page_walk_step(walk);

		if (err)
			return err;
		steps++;
		cleared = ktime_get();
	} while (walk->address < walk->end &&
		 (steps < least_steps ||
		  cleared - start < max(half, scanner->flush_time)));
	page_walk_flush(walk->mm);
	flushed = ktime_get();
	scanner->flush_time = flushed - cleared;
	wait_until(max(start + half, flushed) + half);
	return steps;
}

static int scan_memory(struct page_scanner *scanner, struct mm_struct *mm,
		       u32 exposure_ns, struct page_window *window)
{
	struct page_walk clear = { .mm = mm, .end = TASK_SIZE_MAX };
	struct page_walk read = { .mm = mm, .window = window };
	long all_steps = 0;

	while (clear.address < clear.end) {
		long steps = expose_slice(scanner, &clear, exposure_ns);

		if (steps < 0)
			return steps;
		all_steps += steps;
		read.end = clear.address;
		while (read.address < read.end) {
			int err = page_walk_step(&read);

			if (err)
				return err;
		}
	}
	scanner->steps = all_steps;
	return 0;
}

int page_scan(struct page_scanner *scanner, u32 exposure_ns,
	      struct page_window *window)
{
	struct mm_struct *mm = memory_of(scanner->pid);
	int err;

	if (!mm)
		return -ESRCH;
	page_window_draft(window);
	err = scan_memory(scanner, mm, exposure_ns, window);
	mmdrop(mm);
	return err ?: page_window_commit(window);
}
