// SPDX-License-Identifier: MIT
#include <numaif.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/random.h"
#include "tests/support/test.h"
#include "tests/support/victim.h"

#ifndef MADV_COLLAPSE
#define MADV_COLLAPSE 25
#endif

struct region region_map(size_t bytes, enum backing backing)
{
	int sharing = backing == SHARED_PAGES ? MAP_SHARED : MAP_PRIVATE;
	char *room = mmap(NULL, bytes + HUGE_PAGE, PROT_READ | PROT_WRITE,
			  sharing | MAP_ANONYMOUS, -1, 0);
	struct region region = { room + -(uintptr_t)room % HUGE_PAGE, bytes };

	assert_ptr_not_equal(room, MAP_FAILED);
	assert_int_equal(madvise(region.at, bytes,
				 backing == HUGE_PAGES ? MADV_HUGEPAGE :
							 MADV_NOHUGEPAGE),
			 0);
	return region;
}

void region_touch(struct region region)
{
	for (size_t offset = 0; offset < region.bytes; offset += BASE_PAGE)
		((volatile char *)region.at)[offset] = 1;
}

struct region region_part(struct region region, size_t offset, size_t bytes)
{
	return (struct region){ region.at + offset, bytes };
}

void region_move(struct region region, int node)
{
	unsigned long mask = 1UL << node;

	mbind(region.at, region.bytes, MPOL_BIND, &mask, 8 * sizeof(mask),
	      MPOL_MF_MOVE);
}

pid_t victim_start(struct region region, void (*act)(struct region region))
{
	int ready[2];
	char nothing;
	pid_t pid;

	assert_int_equal(pipe(ready), 0);
	pid = fork();
	assert_true(pid >= 0);
	if (!pid) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		region_touch(region);
		close(ready[1]);
		for (;;)
			act ? act(region) : (void)pause();
	}
	close(ready[1]);
	assert_int_equal(read(ready[0], &nothing, 1), 0);
	close(ready[0]);
	return pid;
}

void victim_end(pid_t pid)
{
	kill(pid, SIGKILL);
	assert_int_equal(waitpid(pid, NULL, 0), pid);
}

/* Pages that come, change their address, and go. */
static void churn_elsewhere(struct rng *rng)
{
	static struct region old;
	size_t bytes = (1 + rng_below(rng, 600)) * BASE_PAGE;
	struct region fresh = {
		mmap(NULL, bytes, PROT_READ | PROT_WRITE,
		     (rng_chance(rng, 0.2) ? MAP_SHARED : MAP_PRIVATE) |
			     MAP_ANONYMOUS,
		     -1, 0),
		bytes,
	};

	region_touch(fresh);
	if (old.at && rng_chance(rng, 0.5))
		fresh.at = mremap(fresh.at, bytes, MIN(bytes, old.bytes),
				  MREMAP_MAYMOVE | MREMAP_FIXED, old.at);
	else if (old.at)
		munmap(old.at, old.bytes);
	if (fresh.at == old.at)
		fresh.bytes = MIN(bytes, old.bytes);
	old = fresh;
}

/* While the child lives, a write copies the page. */
static void write_beside_a_child(struct region region)
{
	pid_t child = fork();

	if (!child)
		_exit(0);
	region_touch(region);
	waitpid(child, NULL, 0);
}

void churn(struct region region)
{
	static struct rng rng;
	size_t index = rng_below(&rng, region.bytes / HUGE_PAGE);
	struct region page = region_part(region, index * HUGE_PAGE, HUGE_PAGE);

	switch (rng_below(&rng, 6)) {
	case 0:
		/* For part of a huge page, this splits it. */
		madvise(page.at, BASE_PAGE, MADV_COLD);
		break;
	case 1:
		madvise(page.at, page.bytes, MADV_COLLAPSE);
		break;
	case 2:
		region_move(page, rng_chance(&rng, 0.5) ? NEAR_NODE : FAR_NODE);
		break;
	case 3:
		write_beside_a_child(region_part(page, 0, 8 * BASE_PAGE));
		break;
	case 4:
		churn_elsewhere(&rng);
		break;
	default:
		region_touch(page);
	}
}

struct tracker *module_tracker_of(u64 page_size)
{
	struct tracker *tracker;

	assert_int_equal(module_tracker.open(NULL, page_size, false, &tracker),
			 0);
	return tracker;
}

void session_begin(int fd, pid_t pid)
{
	assert_int_equal(
		device_request(fd, TIER_BEGIN, &(struct tier_begin){ pid }), 0);
}

int session_on(pid_t pid, u64 page_size)
{
	u64 session;
	int fd = device_open(page_size, &session);

	assert_true(fd >= 0);
	session_begin(fd, pid);
	return fd;
}

struct tier_scan session_scan(int fd, u32 exposure_us)
{
	struct tier_scan scan = { .exposure_ns = exposure_us * 1000 };

	assert_int_equal(device_request(fd, TIER_SCAN, &scan), 0);
	return scan;
}

struct tier_tally *session_end(int fd, u32 nr_pages)
{
	struct tier_tally *tallies = xcalloc(nr_pages + 1, sizeof(*tallies));
	struct tier_end end = { (u64)tallies, nr_pages };

	assert_int_equal(device_request(fd, TIER_END, &end), 0);
	for (u32 i = 1; i < nr_pages; i++)
		assert_true(tallies[i - 1].number < tallies[i].number);
	return tallies;
}

const struct tier_tally *tallies_of(const struct tier_tally *tallies,
				    u32 nr_pages, struct region region,
				    u64 page_size)
{
	u64 first = (uintptr_t)region.at / page_size;
	u64 count = region.bytes / page_size, i = 0;

	while (i < nr_pages && tallies[i].number < first)
		i++;
	assert_true(i + count <= nr_pages);
	assert_int_equal(tallies[i + count - 1].number, first + count - 1);
	return &tallies[i];
}
