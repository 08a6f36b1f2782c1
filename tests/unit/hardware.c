// SPDX-License-Identifier: MIT
/*
 * Hardware sampling without the hardware. Page faults have addresses too, so a
 * child that faults on request shows whether each sample arrives.
 */
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"
#include "base/process.h"
#include "tasks/tier/tracker/hardware_pages.h"
#include "tasks/tier/tracker/tracker.h"
#include "tests/support/test.h"

#define PAGE 4096UL
#define UNIT (16 * PAGE)
#define UNITS 64
/* Of 32 bytes each, in root's 512 KiB. */
#define RING_SAMPLES 16384

enum actor {
	MAIN_THREAD,
	EARLY_THREAD, /* starts before the sampling */
	LATE_THREAD,
	FORKED_CHILD,
};

struct order {
	enum actor actor;
	int unit, faults;
};

struct child {
	pid_t pid;
	int orders[2], relayed[2], done[2];
	char *area;
	struct order order;
	struct options options;
	struct event_set set;
};

static void *fault(void *context)
{
	struct child *child = context;
	volatile char *byte = child->area + child->order.unit * UNIT;

	for (int i = 0; i < child->order.faults; i++) {
		madvise((void *)byte, PAGE, MADV_DONTNEED);
		*byte = 1;
	}
	fd_write_all(child->done[1], "", 1);
	return NULL;
}

static void *fault_when_told(void *context)
{
	struct child *child = context;
	char byte;

	fd_write_all(child->done[1], "", 1);
	while (read(child->relayed[0], &byte, 1) == 1)
		fault(child);
	return NULL;
}

static void serve(struct child *child)
{
	pthread_t thread;

	pthread_create(&thread, NULL, fault_when_told, child);
	while (read(child->orders[0], &child->order, sizeof(child->order)) >
	       0) {
		if (child->order.actor == MAIN_THREAD)
			fault(child);
		else if (child->order.actor == EARLY_THREAD)
			fd_write_all(child->relayed[1], "", 1);
		else if (child->order.actor == LATE_THREAD)
			pthread_create(&thread, NULL, fault, child);
		else if (!fork())
			_exit(fault(child) != NULL);
	}
	_exit(0);
}

static void await(struct child *child)
{
	char byte;

	assert_int_equal(read(child->done[0], &byte, 1), 1);
}

static void order(struct child *child, enum actor actor, int unit, int faults)
{
	struct order next = { actor, unit, faults };

	assert_int_equal(fd_write_all(child->orders[1], &next, sizeof(next)),
			 0);
	await(child);
}

/* The area lies below the sanitizer's vast mappings, so it is read first. */
static int start_child(void **state)
{
	static struct child child;

	child = (struct child){ 0 };
	child.area =
		mmap((void *)0x10000000, UNITS * UNIT, PROT_READ | PROT_WRITE,
		     MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
	if (child.area == MAP_FAILED || pipe(child.orders) ||
	    pipe(child.relayed) || pipe(child.done))
		return -1;
	madvise(child.area, UNITS * UNIT, MADV_NOHUGEPAGE);
	child.pid = fork_tied();
	if (!child.pid)
		serve(&child);
	munmap(child.area, UNITS * UNIT);
	await(&child);
	options_add(&child.options, "event", "page-faults");
	options_add(&child.options, "page-size", "64KiB");
	*state = &child;
	return events_choose(&child.options, &child.set);
}

static int end_child(void **state)
{
	struct child *child = *state;

	kill(child->pid, SIGKILL);
	waitpid(child->pid, NULL, 0);
	options_free(&child->options);
	return 0;
}

static struct sampler *open_sampler(struct child *child, bool whole_cpus)
{
	struct sampler *sampler;
	int err = sampler_open(&child->set, child->pid, whole_cpus, &sampler);

	if (err == -EACCES && geteuid())
		skip_without("root");
	assert_int_equal(err, 0);
	return sampler;
}

static size_t samples_in(const struct harvest *harvest,
			 const struct child *child, int unit)
{
	size_t count = 0;

	for (size_t i = 0; i < harvest->nr_samples; i++)
		count += harvest->samples[i].address ==
			 (u64)child->area + unit * UNIT;
	return count;
}

static void check_actors(struct child *child, bool whole_cpus)
{
	struct sampler *sampler = open_sampler(child, whole_cpus);
	struct harvest harvest = { 0 };

	for (enum actor actor = MAIN_THREAD; actor <= FORKED_CHILD; actor++) {
		order(child, actor, actor, 100 + actor);
		sampler_drain(sampler, &harvest);
	}
	/* Other programs may fill the rings of whole CPUs. */
	for (enum actor actor = MAIN_THREAD; actor < FORKED_CHILD; actor++)
		assert_between(samples_in(&harvest, child, actor),
			       100.0 + actor - (double)harvest.lost,
			       100 + actor);
	assert_int_equal(samples_in(&harvest, child, FORKED_CHILD), 0);
	sampler_close(sampler);
	free(harvest.samples);
}

static void each_thread_is_sampled_once(void **state)
{
	check_actors(*state, false);
}

static void whole_cpus_give_only_the_process(void **state)
{
	check_actors(*state, true);
}

/*
 * A record of loss has 24 bytes, so after it samples straddle the ring's end.
 */
static void samples_are_read_or_counted_as_lost(void **state)
{
	struct child *child = *state;
	struct sampler *sampler = open_sampler(child, false);
	struct harvest harvest = { 0 };
	cpu_set_t one_cpu;

	CPU_ZERO(&one_cpu);
	CPU_SET(sched_getcpu(), &one_cpu);
	assert_int_equal(
		sched_setaffinity(child->pid, sizeof(one_cpu), &one_cpu), 0);
	order(child, MAIN_THREAD, 0, RING_SAMPLES + 1000);
	for (int i = 0; i <= 20; i++) {
		sampler_drain(sampler, &harvest);
		order(child, MAIN_THREAD, 1, i < 20 ? 1000 : 0);
	}
	/* The child has a few faults of its own. */
	assert_between(harvest.lost, 1000, 1100);
	assert_between(samples_in(&harvest, child, 0) + harvest.lost,
		       RING_SAMPLES + 1000, RING_SAMPLES + 1100);
	assert_int_equal(samples_in(&harvest, child, 1), 20000);
	sampler_close(sampler);
	free(harvest.samples);
}

static u64 known_units(const struct resident_pages *pages,
		       const struct child *child)
{
	u64 mask = 0;

	for (int unit = 0; unit < UNITS; unit++)
		if (resident_pages_find(pages,
					(u64)child->area + unit * UNIT) >= 0)
			mask |= 1ULL << unit;
	return mask;
}

static void pages_are_found_a_part_at_a_time(void **state)
{
	struct child *child = *state;
	struct resident_pages pages = { .page_size = UNIT };
	struct sample samples[] = { { .address = (u64)child->area + 60 * UNIT },
				    { .address = PAGE } };
	struct harvest sampled = { samples, .nr_samples = 2 }, none = { 0 };

	order(child, MAIN_THREAD, 3, 1);
	order(child, MAIN_THREAD, 30, 1);
	order(child, MAIN_THREAD, 60, 1);
	assert_int_equal(resident_pages_update(&pages, child->pid, &sampled,
					       20 * UNIT),
			 0);
	assert_int_equal(known_units(&pages, child), 1ULL << 3 | 1ULL << 60);
	assert_int_equal(pages.known.count, 2);
	assert_int_equal(
		resident_pages_update(&pages, child->pid, &none, 20 * UNIT), 0);
	assert_int_equal(known_units(&pages, child),
			 1ULL << 3 | 1ULL << 30 | 1ULL << 60);
	resident_pages_forget(&pages);
}

static u16 count_in(const struct window *window, const struct child *child,
		    int unit)
{
	for (size_t i = 0; i < window->nr_pages; i++)
		if (window->numbers[i] == (u64)child->area / UNIT + unit)
			return window->counts[i];
	fail_msg("unit %d is not in the window", unit);
	return 0;
}

static void a_window_counts_the_samples_of_each_page(void **state)
{
	struct child *child = *state;
	struct tracker *tracker;
	struct window window;

	sampler_close(open_sampler(child, false));
	order(child, MAIN_THREAD, 2, 5);
	assert_int_equal(tracker_open(&child->options, false, &tracker), 0);
	assert_int_equal(tracker->ops->next(tracker, child->pid, &window), 0);
	order(child, EARLY_THREAD, 7, 300);
	order(child, LATE_THREAD, 9, 40);
	assert_int_equal(tracker->ops->next(tracker, child->pid, &window), 0);
	assert_int_equal(count_in(&window, child, 2), 0);
	assert_int_equal(count_in(&window, child, 7), 300);
	assert_int_equal(count_in(&window, child, 9), 40);
	assert_int_equal(window.period, 1);
	assert_null(window.writes);
	assert_true(window.duration_us >= WINDOW_US && window.cpu_us);
	kill(child->pid, SIGKILL);
	assert_int_equal(tracker->ops->next(tracker, child->pid, &window),
			 TRACKER_GONE);
	tracker_close(tracker);
}

/* libpfm4 looks at the processor once, so each model takes a process. */
static void print_encodings(const char *model)
{
	struct event_set set;

	setenv("LIBPFM_FORCE_PMU", model, true);
	if (events_choose(&(struct options){ 0 }, &set) || set.is_ibs)
		return;
	for (const struct event *event = set.events;
	     event < set.events + set.count; event++)
		if (event->attr.type == PERF_TYPE_RAW &&
		    event->attr.precise_ip && event->attr.exclude_kernel &&
		    event->attr.sample_period == 5003)
			printf("%s%04llx ", event->is_store ? "store:" : "",
			       event->attr.config);
}

static void each_model_has_its_published_codes(void **state)
{
#ifdef __x86_64__
	static const char *const cases[][2] = {
		{ "snb_ep", "" },
		{ "hsw", "20d1 store:12d0 " },
		{ "bdw", "20d1 store:12d0 " },
		{ "hsw_ep", "01d3 04d3 store:12d0 " },
		{ "bdw_ep", "01d3 04d3 store:12d0 " },
		{ "skl", "20d1 store:12d0 " },
		{ "icl", "20d1 store:12d0 " },
		{ "skx", "01d3 02d3 store:12d0 " },
		{ "clx", "01d3 02d3 80d1 store:12d0 " },
		{ "icx", "01d3 02d3 80d1 store:12d0 " },
		{ "spr", "20d1 store:12d0 " },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const char *argv[] = { "/proc/self/exe", cases[i][0], NULL };
		struct buffer messages = { 0 }, codes = { 0 };
		int output = memory_file(NULL, 0);

		assert_int_equal(
			program_run(argv, STDIN_FILENO, output, &messages), 0);
		lseek(output, 0, SEEK_SET);
		assert_int_equal(fd_read_all(output, PAGE, &codes), 0);
		assert_string_equal(buffer_text(&codes), cases[i][1]);
		close(output);
		buffer_free(&messages);
		buffer_free(&codes);
	}
#else
	skip_without("x86");
#endif
}

static void of_ibs_only_memory_is_kept(void **state)
{
	struct event_set ibs = { .is_ibs = true }, pebs = { 0 };

	assert_true(events_keep(&ibs, PERF_MEM_S(LVL, LOC_RAM)));
	assert_true(events_keep(&ibs, PERF_MEM_S(LVL, REM_RAM1)));
	assert_true(events_keep(&ibs, PERF_MEM_S(LVLNUM, CXL)));
	assert_false(events_keep(&ibs,
				 PERF_MEM_S(LVL, L3) | PERF_MEM_S(LVLNUM, L3)));
	assert_false(events_keep(&ibs,
				 PERF_MEM_S(LVL, NA) | PERF_MEM_S(LVLNUM, NA)));
	assert_true(events_keep(&pebs, PERF_MEM_S(LVL, NA)));
}

#define with_child(test) \
	cmocka_unit_test_setup_teardown(test, start_child, end_child)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		with_child(each_thread_is_sampled_once),
		with_child(whole_cpus_give_only_the_process),
		with_child(samples_are_read_or_counted_as_lost),
		with_child(pages_are_found_a_part_at_a_time),
		with_child(a_window_counts_the_samples_of_each_page),
		cmocka_unit_test(each_model_has_its_published_codes),
		cmocka_unit_test(of_ibs_only_memory_is_kept),
	};

	if (argc > 1) {
		print_encodings(argv[1]);
		return 0;
	}
	return cmocka_run_group_tests(tests, NULL, NULL);
}
