// SPDX-License-Identifier: MIT
/*
 * usage: page_requests TEST. What whet.ko refuses; run by tests/guest/pages.sh.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/file.h"
#include "tests/support/test.h"
#include "tests/support/victim.h"

#define PARAMETERS "/sys/module/whet/parameters/"
#define NOBODY 65534

#define assert_answer(fd, command, type, answer, ...)                   \
	assert_int_equal(device_request(fd, command,                    \
					&(struct type){ __VA_ARGS__ }), \
			 answer)

static void bad_setup(void **state)
{
	int fd = open(DEVICE_PATH, O_RDWR);

	assert_answer(fd, TIER_BEGIN, tier_begin, -EBADFD, getpid());
	assert_answer(fd, TIER_SETUP, tier_setup, -EPROTO,
		      .version = TIER_HOOK_VERSION + 1, .page_shift = 12);
	assert_answer(fd, TIER_SETUP, tier_setup, -EINVAL,
		      .version = TIER_HOOK_VERSION, .page_shift = 11);
	assert_answer(fd, TIER_SETUP, tier_setup, -EINVAL,
		      .version = TIER_HOOK_VERSION, .page_shift = 31);
	assert_int_equal(device_request(fd, TIER_SETUP, NULL), -EFAULT);
	assert_answer(fd, TIER_SETUP + 64, tier_setup, -ENOTTY, 0);
	assert_answer(fd, _IOWR(TIER_IOCTL, 0x70, char[4096]), tier_setup,
		      -ENOTTY, 0);
	assert_answer(fd, TIER_SETUP, tier_setup, 0,
		      .version = TIER_HOOK_VERSION, .page_shift = 30);
	assert_answer(fd, TIER_SETUP, tier_setup, -EBADFD,
		      .version = TIER_HOOK_VERSION, .page_shift = 12);
	assert_answer(fd, TIER_SCAN, tier_scan, -EBADFD, 0);
	assert_answer(fd, TIER_END, tier_end, -EBADFD, 0);
	close(fd);
}

static void bad_window(void **state)
{
	int fd = session_on(getpid(), BASE_PAGE);
	u32 nr_pages = session_scan(fd, 0).nr_pages;

	assert_answer(fd, TIER_BEGIN, tier_begin, -EINVAL, -1);
	assert_answer(fd, TIER_BEGIN, tier_begin, -ESRCH, INT_MAX);
	assert_answer(fd, TIER_SCAN, tier_scan, -EINVAL,
		      .exposure_ns = TIER_MOST_EXPOSURE_NS + 1);
	assert_answer(fd, TIER_SCORE, tier_score, -EBADFD, .near_node = 0);
	assert_answer(fd, TIER_END, tier_end, -EINVAL, 0, nr_pages - 1);
	assert_answer(fd, TIER_END, tier_end, -EFAULT, 0, nr_pages);

	assert_answer(fd, TIER_SCAN, tier_scan, -EBADFD, 0);
	assert_answer(fd, TIER_SCORE, tier_score, -EINVAL,
		      .round.latest = TIER_WINDOWS);
	assert_answer(fd, TIER_SCORE, tier_score, -EINVAL,
		      .round.long_factor = UINT_MAX);
	assert_answer(fd, TIER_SCORE, tier_score, -EFAULT, .counts = 1);
	assert_answer(fd, TIER_SCORE, tier_score, -EFAULT, .scores = 0);
	assert_answer(fd, TIER_SCORE, tier_score, -EBADFD, .scores = 0);

	/* kthreadd has no memory of its own. */
	session_begin(fd, 2);
	assert_answer(fd, TIER_SCAN, tier_scan, -ESRCH, 0);
	close(fd);
}

static void privilege_dropped(void **state)
{
	int fd = session_on(getpid(), BASE_PAGE);

	assert_int_equal(seteuid(NOBODY), 0);
	assert_answer(fd, TIER_SCAN, tier_scan, -EPERM, 0);
	assert_int_equal(seteuid(0), 0);
	session_scan(fd, 0);
	close(fd);
}

static long bytes_in_use(void)
{
	char text[32];

	assert_int_equal(proc_read(PARAMETERS "page_bytes", text, sizeof(text)),
			 0);
	return strtol(text, NULL, 10);
}

/* Two sessions, of which either fits alone. */
static void memory_limit(void **state)
{
	pid_t pid = victim_start(region_map(24 * HUGE_PAGE, HUGE_PAGES), NULL);
	int first = session_on(pid, BASE_PAGE);
	int second = session_on(pid, BASE_PAGE);
	u32 nr_pages;

	session_scan(first, 0);
	nr_pages = session_scan(first, 0).nr_pages;
	assert_int_equal(proc_write(PARAMETERS "page_limit_mb", "1"), 0);
	assert_between(bytes_in_use(), nr_pages * sizeof(struct tier_tally),
		       1 << 20);
	assert_answer(second, TIER_SCAN, tier_scan, -EDQUOT, 0);
	free(session_end(first, nr_pages));
	assert_answer(first, TIER_SCORE, tier_score, -EDQUOT, .scores = 0);
	assert_between(bytes_in_use(), 1, 1 << 20);
	close(first);
	assert_int_equal(session_scan(second, 0).nr_pages, nr_pages);
	close(second);
	assert_int_equal(bytes_in_use(), 0);
	victim_end(pid);
}

/* One window, after which each long_average must be that of a new page. */
static void check_first_scores(int fd, bool is_active)
{
	struct tier_score request = {
		.round.weights = { 1000 },
		.round.long_factor = 1 << (TIER_FACTOR_SHIFT - 1),
	};
	struct tier_tally *tallies;
	struct tier_scan scan;
	s64 *scores;

	do
		scan = session_scan(fd, 1000);
	while (is_active && !scan.seen);
	tallies = session_end(fd, scan.nr_pages);
	scores = xcalloc(scan.nr_pages, sizeof(*scores));
	request.scores = (u64)scores;
	assert_int_equal(device_request(fd, TIER_SCORE, &request), 0);
	assert_int_equal(request.unanswered, scan.nr_pages);
	for (u32 i = 0; i < scan.nr_pages; i++)
		assert_int_equal(scores[i], tallies[i].count * 500);
	free(scores);
	free(tallies);
}

static void empty_hook(void **state)
{
	pid_t pid = victim_start(region_map(HUGE_PAGE, HUGE_PAGES),
				 region_touch);
	int fd = session_on(pid, BASE_PAGE);

	check_first_scores(fd, true);
	victim_end(pid);
	close(fd);
}

/* Both are forks of this one, so their pages have the same numbers. */
static void another_process(void **state)
{
	struct region region = region_map(HUGE_PAGE, HUGE_PAGES);
	pid_t active = victim_start(region, region_touch);
	pid_t idle = victim_start(region, NULL);
	int fd = session_on(active, BASE_PAGE);

	check_first_scores(fd, true);
	session_begin(fd, idle);
	check_first_scores(fd, false);
	victim_end(active);
	victim_end(idle);
	close(fd);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(bad_setup),
		cmocka_unit_test(bad_window),
		cmocka_unit_test(privilege_dropped),
		cmocka_unit_test(memory_limit),
		cmocka_unit_test(empty_hook),
		cmocka_unit_test(another_process),
	};

	cmocka_set_test_filter(argv[1]);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
