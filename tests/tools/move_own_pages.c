// SPDX-License-Identifier: MIT
/*
 * usage: move_own_pages TEST NEAR-NODE FAR-NODE
 *
 * The ledger and the mover on this program's own memory, where every page's
 * fate is known. It needs two NUMA nodes, so tests/guest/tier_moves.sh runs it.
 */
#include <fcntl.h>
#include <numa.h>
#include <numaif.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/process.h"
#include "tasks/tier/live/mover.h"
#include "tests/support/test.h"

#define BASE 4096ULL
#define PAGE (16 * BASE)
#define PAGES_IN_HUGE (HUGE_PAGE_BYTES / PAGE)
#define NO_LIMIT SIZE_MAX

static int near_node, far_node;
static char *memory;
static struct window window;
static struct ledger *ledger;
static struct move_tally tally;

static char *page_at(size_t index)
{
	return memory + index * PAGE;
}

static void map(size_t nr_pages, int advice)
{
	u64 *numbers = xcalloc(nr_pages, sizeof(*numbers));

	memory = mmap(NULL, nr_pages * PAGE + HUGE_PAGE_BYTES,
		      PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1,
		      0);
	assert_ptr_not_equal(memory, MAP_FAILED);
	memory += -(uintptr_t)memory % HUGE_PAGE_BYTES;
	assert_int_equal(madvise(memory, nr_pages * PAGE, advice), 0);
	for (size_t i = 0; i < nr_pages; i++)
		numbers[i] = (uintptr_t)page_at(i) / PAGE;
	window = (struct window){ .nr_pages = nr_pages, .numbers = numbers };
	ledger = ledger_new(getpid(), PAGE, near_node, far_node);
}

static void next_window(void)
{
	tally = (struct move_tally){ 0 };
	assert_int_equal(ledger_update(ledger, &window, NULL), 0);
}

static void map_far(size_t nr_pages, int advice)
{
	map(nr_pages, advice);
	memset(memory, 1, nr_pages * PAGE);
	next_window();
}

/* With a @limit, promote; else demote. */
static void move(u32 first, u32 count, size_t limit)
{
	struct page_list list = { xcalloc(count + 1, sizeof(u32)), count };

	for (u32 i = 0; i < count; i++)
		list.at[i] = first + i;
	assert_int_equal(limit ? mover_promote(ledger, &list, limit, &tally) :
				 mover_demote(ledger, &list, &tally),
			 0);
	free(list.at);
}

#define promote(first, count, limit) move(first, count, limit)
#define demote(first, count) move(first, count, 0)

/* By another system call than the ledger's. Every page must be resident. */
static u64 near_bytes(const char *start, u64 size)
{
	u64 bytes = 0;

	for (u64 offset = 0; offset < size; offset += BASE) {
		int node;

		assert_int_equal(get_mempolicy(&node, NULL, 0,
					       (void *)(start + offset),
					       MPOL_F_NODE | MPOL_F_ADDR),
				 0);
		bytes += node == near_node ? BASE : 0;
	}
	return bytes;
}

#define assert_near(first, count, nr_near)                         \
	assert_int_equal(near_bytes(page_at(first), (count)*PAGE), \
			 (nr_near)*PAGE)

/* A pipe holds the page until the returned end is closed. */
static int pin(size_t index)
{
	struct iovec page = { page_at(index), BASE };
	int ends[2];

	assert_int_equal(pipe(ends), 0);
	assert_int_equal(vmsplice(ends[1], &page, 1, 0), BASE);
	close(ends[1]);
	return ends[0];
}

static pid_t fork_idler(void)
{
	pid_t child = fork_tied();

	assert_true(child >= 0);
	if (child)
		return child;
	for (;;)
		pause();
}

static void pages_move_both_ways(void **state)
{
	/* More than one batch. */
	map_far(600, MADV_NOHUGEPAGE);
	promote(10, 590, NO_LIMIT);
	assert_near(0, 10, 0);
	assert_near(10, 590, 590);
	assert_int_equal(tally.pages, 590);
	assert_int_equal(tally.bytes, 590 * PAGE);
	demote(10, 5);
	assert_near(0, 600, 585);
	assert_int_equal(mover_evacuate(ledger, &tally), 0);
	assert_near(0, 600, 0);
}

static void later_faults_join_their_page(void **state)
{
	map(2, MADV_NOHUGEPAGE);
	memory[0] = 1;
	next_window();
	assert_true(ledger_is_stuck(ledger, 1));
	promote(0, 1, 1);
	assert_int_equal(tally.bytes, BASE);

	memset(memory, 1, 2 * PAGE);
	assert_int_equal(near_bytes(memory, 2 * PAGE), BASE);
	next_window();
	assert_false(ledger_is_stuck(ledger, 1));
	promote(1, 1, 1);
	assert_near(0, 1, 1);
	assert_near(1, 1, 0);
	assert_int_equal(tally.pages, 0);
}

static void files_stay_where_they_are(void **state)
{
	int file = memory_file("text", 4);

	map_far(1, MADV_NOHUGEPAGE);
	assert_ptr_equal(mmap(memory, BASE, PROT_READ, MAP_SHARED | MAP_FIXED,
			      file, 0),
			 memory);
	assert_int_equal(memory[0], 't');
	next_window();
	promote(0, 1, 1);
	assert_int_equal(near_bytes(memory, BASE), 0);
	assert_int_equal(near_bytes(memory, PAGE), PAGE - BASE);
}

static void stuck_pages_hold_up_no_others(void **state)
{
	map_far(8, MADV_NOHUGEPAGE);
	fork_idler();
	/* A write ends the sharing, so only page 3 stays shared. */
	memset(page_at(0), 2, 3 * PAGE);
	memset(page_at(4), 2, 4 * PAGE);
	pin(1);
	promote(0, 8, NO_LIMIT);
	assert_int_equal(tally.failures[FAILED_BUSY], 1);
	assert_int_equal(tally.failures[FAILED_SHARED], 1);
	assert_int_equal(tally.bytes, 7 * PAGE - BASE);
	assert_near(3, 1, 0);
	assert_near(4, 4, 4);
	for (size_t i = 0; i < 8; i++)
		assert_int_equal(ledger_is_stuck(ledger, i), i == 1 || i == 3);
}

static void a_stuck_page_is_retried_less_and_less(void **state)
{
	int holder;

	map_far(1, MADV_NOHUGEPAGE);
	holder = pin(0);
	promote(0, 1, 1);
	for (int pause = 2; pause <= 128; pause *= 2) {
		int windows = 0;

		if (pause == 128)
			close(holder);
		do {
			next_window();
			promote(0, 0, 1);
			windows++;
		} while (!tally.bytes && !tally.failures[FAILED_BUSY] &&
			 windows < 200);
		assert_int_equal(windows, MIN(pause, 64));
	}
	assert_near(0, 1, 1);
}

static void promotions_wait_for_real_demotions(void **state)
{
	map_far(8, MADV_NOHUGEPAGE);
	promote(0, 4, 4);
	pin(2);
	demote(0, 4);
	assert_int_equal(tally.failures[FAILED_BUSY], 1);
	promote(4, 4, 4);
	assert_near(4, 4, 3);
}

static void huge_pages_move_whole_within_the_limit(void **state)
{
	const u32 huge = PAGES_IN_HUGE, limit = 2 * huge - 1;

	map_far(3 * huge, MADV_HUGEPAGE);
	assert_int_equal(ledger_span(ledger, huge + 5).first, huge);
	assert_int_equal(ledger_span(ledger, huge + 5).count, huge);

	/*
	 * The first has one page chosen, and must not take the second's room.
	 */
	promote(huge - 1, huge + 1, limit);
	assert_near(0, huge, 0);
	assert_near(huge, huge, huge);
	assert_int_equal(tally.pages, huge);
	assert_int_equal(tally.bytes, HUGE_PAGE_BYTES);
	assert_int_equal(tally.failures[FAILED_BUSY], 0);

	/* To free two pages, one huge page is enough. */
	promote(0, 1, NO_LIMIT);
	assert_near(0, 3 * huge, 2 * huge);
	demote(huge - 1, 2);
	assert_near(0, 3 * huge, huge);
	assert_int_equal(ledger->nr_near, huge);
}

/* The near node has less than this. */
static void a_full_node_takes_what_it_can(void **state)
{
	const u32 count = (80 << 20) / PAGE;

	map_far(count, MADV_NOHUGEPAGE);
	promote(0, count, NO_LIMIT);
	assert_in_range(tally.failures[FAILED_FULL], 1, count - 1);
	assert_int_equal(tally.failures[FAILED_BUSY], 0);
	assert_int_equal(near_bytes(memory, count * PAGE), tally.bytes);
}

static void a_process_may_end_at_any_time(void **state)
{
	struct placement placement = { 0 }, kept;
	siginfo_t info;
	pid_t child;

	map_far(4, MADV_NOHUGEPAGE);
	child = ledger->batch.pid = fork_idler();
	assert_true(placement_read(child, near_node, far_node, &placement));
	assert_true(placement.far >= 4 * PAGE);
	kept = placement;

	kill(child, SIGKILL);
	/* First as a zombie, then reaped. */
	for (int flags = WNOWAIT; flags >= 0; flags -= WNOWAIT) {
		struct page_list list = { &(u32){ 0 }, 1 };

		assert_int_equal(waitid(P_PID, child, &info, WEXITED | flags),
				 0);
		assert_int_equal(mover_promote(ledger, &list, 1, &tally),
				 PROCESS_GONE);
		assert_int_equal(ledger_update(ledger, &window, NULL) < 0,
				 false);
		assert_false(
			placement_read(child, near_node, far_node, &placement));
		assert_memory_equal(&placement, &kept, sizeof(kept));
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(pages_move_both_ways),
		cmocka_unit_test(later_faults_join_their_page),
		cmocka_unit_test(files_stay_where_they_are),
		cmocka_unit_test(stuck_pages_hold_up_no_others),
		cmocka_unit_test(a_stuck_page_is_retried_less_and_less),
		cmocka_unit_test(promotions_wait_for_real_demotions),
		cmocka_unit_test(huge_pages_move_whole_within_the_limit),
		cmocka_unit_test(a_full_node_takes_what_it_can),
		cmocka_unit_test(a_process_may_end_at_any_time),
	};

	if (argc != 4)
		return 2;
	cmocka_set_test_filter(argv[1]);
	near_node = (int)strtol(argv[2], NULL, 10);
	far_node = (int)strtol(argv[3], NULL, 10);
	numa_set_preferred(far_node);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
