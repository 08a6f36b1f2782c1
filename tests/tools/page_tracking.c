// SPDX-License-Identifier: MIT
/* usage: page_tracking TEST. What whet.ko sees; run by tests/guest/pages.sh. */
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"
#include "tasks/tier/tracker/exposure.h"
#include "tests/support/test.h"
#include "tests/support/victim.h"

#define REGION_BYTES (8 * HUGE_PAGE)
#define HOT_BYTES HUGE_PAGE
#define BASE_IN_HUGE (HUGE_PAGE / BASE_PAGE)
/* Of something that the scheduler may put off, but not for ever. */
#define TRIES 40

static void use_hot_part(struct region region)
{
	region_touch(region_part(region, 0, HOT_BYTES));
}

static size_t index_of(const struct window *window, u64 number)
{
	for (size_t i = 0; i < window->nr_pages; i++)
		if (window->numbers[i] == number)
			return i;
	fail_msg("page %llx is not listed", number);
	return 0;
}

/* Each hot page must be seen in two windows: the second needs a TLB flush. */
static void check_hot_and_cold(enum backing backing, u64 page_size)
{
	struct region region = region_map(REGION_BYTES, backing);
	struct tracker *tracker = module_tracker_of(page_size);
	size_t hot = HOT_BYTES / page_size, all = REGION_BYTES / page_size;
	pid_t pid = victim_start(region, use_hot_part);
	u8 windows_seen[HOT_BYTES / BASE_PAGE] = { 0 };
	size_t nr_found = 0;

	for (int try = 0; try < TRIES && nr_found < hot; try++) {
		struct window window;
		const u16 *counts;

		assert_int_equal(tracker->ops->next(tracker, pid, &window), 0);
		assert_true(window.duration_us >= WINDOW_US);
		assert_between(window.cpu_us, 1, 2.0 * window.duration_us);
		counts = &window.counts[index_of(&window, (uintptr_t)region.at /
								  page_size)];
		for (size_t i = 0; i < hot; i++) {
			nr_found += counts[i] && ++windows_seen[i] == 2;
			assert_true(counts[i] <= 37 * page_size / BASE_PAGE);
		}
		for (size_t i = hot; i < all; i++)
			assert_int_equal(counts[i], 0);
	}
	assert_int_equal(nr_found, hot);
	victim_end(pid);
	tracker_close(tracker);
}

static void hot_small_pages(void **state)
{
	check_hot_and_cold(SMALL_PAGES, BASE_PAGE);
	check_hot_and_cold(SMALL_PAGES, 16 * BASE_PAGE);
}

static void hot_huge_pages(void **state)
{
	check_hot_and_cold(HUGE_PAGES, HUGE_PAGE);
	check_hot_and_cold(HUGE_PAGES, BASE_PAGE);
}

static void hot_shared_pages(void **state)
{
	check_hot_and_cold(SHARED_PAGES, BASE_PAGE);
}

/*
 * The count of a huge page, after scans of which @times_seen found it in use.
 */
static u32 count_after(u32 times_seen, u32 more_scans, double *uses)
{
	struct region region = region_map(2 * HUGE_PAGE, HUGE_PAGES);
	pid_t pid = victim_start(region, use_hot_part);
	int fd = session_on(pid, HUGE_PAGE);
	u32 seen = 0, scanned = 0, count;
	const struct tier_tally *own;
	struct tier_tally *tallies;
	struct tier_scan scan;

	do {
		scan = session_scan(fd, 1000);
		assert_true(scan.huge >= 2 * BASE_IN_HUGE);
		seen += scan.seen >= BASE_IN_HUGE ? BASE_IN_HUGE : 0;
		scanned += BASE_IN_HUGE;
	} while (seen < times_seen * BASE_IN_HUGE);
	kill(pid, SIGSTOP);
	waitpid(pid, NULL, WUNTRACED);
	for (; more_scans--; scanned += BASE_IN_HUGE)
		scan = session_scan(fd, 0);
	tallies = session_end(fd, scan.nr_pages);
	own = tallies_of(tallies, scan.nr_pages, region, HUGE_PAGE);
	assert_int_equal(own[0].scanned, scanned);
	assert_int_equal(own[1].count, 0);
	count = own[0].count;
	*uses = -log(1 - 0.97 * seen / scanned) * scanned / 0.97;
	free(tallies);
	victim_end(pid);
	close(fd);
	return count;
}

static void counts_as_estimates(void **state)
{
	double uses;
	u32 count;

	for (u32 idle_scans = 0; idle_scans < 30;
	     idle_scans += idle_scans + 1) {
		count = count_after(6, idle_scans, &uses);
		assert_between(count / uses, 0.97, 1.03);
	}
	count = count_after(128, 0, &uses);
	assert_between(count * ceil(uses / UINT16_MAX) / uses, 0.97, 1.03);
}

static void resident_pages_and_their_nodes(void **state)
{
	struct region region = region_map(4 * HUGE_PAGE, SMALL_PAGES);
	struct region kept = region_part(region, 0, 2 * HUGE_PAGE);
	struct region freed = region_part(region, 2 * HUGE_PAGE, HUGE_PAGE);
	struct region only_read = region_part(region, 3 * HUGE_PAGE, HUGE_PAGE);
	int fd = session_on(getpid(), HUGE_PAGE);
	const struct tier_tally *own;
	struct tier_tally *tallies;
	u32 nr_pages;

	region_touch(freed);
	session_scan(fd, 0);
	madvise(freed.at, freed.bytes, MADV_DONTNEED);
	assert_int_equal(*(volatile char *)only_read.at, 0);
	region_touch(kept);
	region_move(region_part(kept, 0, 200 * BASE_PAGE), FAR_NODE);
	region_move(region_part(kept, 600 * BASE_PAGE, 300 * BASE_PAGE),
		    FAR_NODE);
	nr_pages = session_scan(fd, 0).nr_pages;
	tallies = session_end(fd, nr_pages);
	own = tallies_of(tallies, nr_pages, kept, HUGE_PAGE);
	assert_int_equal(own[0].node, NEAR_NODE);
	assert_int_equal(own[1].node, FAR_NODE);
	assert_true(own[2].number > own[1].number + 2);
	free(tallies);
	close(fd);
}

static long referenced_kib(void)
{
	struct buffer text = { 0 };
	long kib;

	assert_int_equal(file_read("/proc/self/smaps_rollup", 1 << 16, &text),
			 0);
	kib = strtol(strchr(strstr(buffer_text(&text), "Referenced:"), ' '),
		     NULL, 10);
	buffer_free(&text);
	return kib;
}

static void reclaim_is_told(void **state)
{
	struct region region = region_map(REGION_BYTES, SMALL_PAGES);
	int fd = session_on(getpid(), BASE_PAGE);

	region_touch(region);
	assert_int_equal(proc_write("/proc/self/clear_refs", "1"), 0);
	assert_true(referenced_kib() < (long)REGION_BYTES / 1024);
	session_scan(fd, 0); /* for its TLB flush */
	region_touch(region);
	assert_true(session_scan(fd, 0).seen < REGION_BYTES / BASE_PAGE);
	assert_true(referenced_kib() >= (long)REGION_BYTES / 1024);
	close(fd);
}

static long vm_events(const char *name)
{
	struct buffer text = { 0 };
	long count;

	assert_int_equal(file_read("/proc/vmstat", 1 << 16, &text), 0);
	count = strtol(strstr(buffer_text(&text), name) + strlen(name), NULL,
		       10);
	buffer_free(&text);
	return count;
}

/* No scan may miss a page that is being split, collapsed, copied or moved. */
static void churning_victim(void **state)
{
	static const char *const events[] = {
		"thp_split_page ",
		"thp_collapse_alloc ",
		"thp_migration_success ",
	};
	struct region region = region_map(2 * HUGE_PAGE, HUGE_PAGES);
	int fd = session_on(getpid(), BASE_PAGE);
	pid_t pid = victim_start(region, churn);

	for (size_t i = 0; i < ARRAY_SIZE(events); i++) {
		long enough = vm_events(events[i]) + 5;

		while (vm_events(events[i]) < enough) {
			struct tier_tally *tallies;
			u32 nr_pages;

			session_begin(fd, pid);
			nr_pages = session_scan(fd, 10).nr_pages;
			tallies = session_end(fd, nr_pages);
			tallies_of(tallies, nr_pages, region, BASE_PAGE);
			free(tallies);
		}
	}
	victim_end(pid);
	close(fd);
}

static void exit_soon(struct region region)
{
	usleep(WINDOW_US / 3);
	_exit(0);
}

static void exec_soon(struct region region)
{
	usleep(WINDOW_US / 3);
	execlp("sleep", "sleep", "600", NULL);
	_exit(1);
}

/* A session, one of whose scans the victim has cut short by @act. */
static int session_cut_short(void (*act)(struct region region), pid_t *pid)
{
	struct region region = region_map(HUGE_PAGE, SMALL_PAGES);

	for (int try = 0; try < TRIES; try++) {
		struct tier_scan scan = { .exposure_ns = WINDOW_US * 1000 };
		int fd;

		*pid = victim_start(region, act);
		fd = session_on(*pid, BASE_PAGE);
		if (device_request(fd, TIER_SCAN, &scan) == -EAGAIN)
			return fd;
		victim_end(*pid);
		close(fd);
	}
	fail_msg("no scan was cut short");
	return -1;
}

static void exit_and_exec_in_a_scan(void **state)
{
	struct tier_scan scan = { 0 };
	pid_t pid;
	int fd = session_cut_short(exit_soon, &pid);

	assert_int_equal(device_request(fd, TIER_SCAN, &scan), -ESRCH);
	victim_end(pid);
	assert_int_equal(device_request(fd, TIER_SCAN, &scan), -ESRCH);
	free(session_end(fd, 0));
	close(fd);

	fd = session_cut_short(exec_soon, &pid);
	assert_in_range(session_scan(fd, 0).nr_pages, 1,
			HUGE_PAGE / BASE_PAGE - 1);
	victim_end(pid);
	close(fd);
}

static void last_window(void **state)
{
	struct region region = region_map(HUGE_PAGE, SMALL_PAGES);
	struct tracker *tracker = module_tracker_of(BASE_PAGE);
	struct window window = { 0 };
	bool is_partial = false;

	for (int try = 0; try < TRIES && !is_partial; try++) {
		pid_t pid = victim_start(region, exit_soon);

		is_partial = !tracker->ops->next(tracker, pid, &window) &&
			     window.duration_us < WINDOW_US;
		if (is_partial)
			index_of(&window, (uintptr_t)region.at / BASE_PAGE);
		victim_end(pid);
		assert_int_equal(tracker->ops->next(tracker, pid, &window),
				 TRACKER_GONE);
	}
	assert_true(is_partial);
	tracker_close(tracker);
}

static void *stay(void *unused)
{
	pause();
	return NULL;
}

static void leave_a_thread(struct region region)
{
	pthread_t thread;

	pthread_create(&thread, NULL, stay, NULL);
	pthread_exit(NULL);
}

static void first_thread_ended(void **state)
{
	struct region region = region_map(HUGE_PAGE, SMALL_PAGES);
	pid_t pid = victim_start(region, leave_a_thread);
	int fd = session_on(pid, BASE_PAGE);
	char path[32], stat[512] = "";

	snprintf(path, sizeof(path), "/proc/%d/stat", pid);
	while (!strstr(stat, ") Z "))
		assert_int_equal(proc_read(path, stat, sizeof(stat)), 0);
	assert_true(session_scan(fd, 0).nr_pages >= HUGE_PAGE / BASE_PAGE);
	victim_end(pid);
	close(fd);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(hot_small_pages),
		cmocka_unit_test(hot_huge_pages),
		cmocka_unit_test(hot_shared_pages),
		cmocka_unit_test(counts_as_estimates),
		cmocka_unit_test(resident_pages_and_their_nodes),
		cmocka_unit_test(reclaim_is_told),
		cmocka_unit_test(churning_victim),
		cmocka_unit_test(exit_and_exec_in_a_scan),
		cmocka_unit_test(last_window),
		cmocka_unit_test(first_thread_ended),
	};

	cmocka_set_test_filter(argv[1]);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
