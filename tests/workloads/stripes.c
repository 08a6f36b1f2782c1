// SPDX-License-Identifier: MIT
/*
 * usage: stripes CPU_SECONDS MIB KIND...
 *
 * Gets memory in the ways that programs do, prints "KIND START END PID" for
 * each, and updates it all at full speed. Every 16th page of 64 KiB is hot, by
 * address, and a quarter of the updates fall anywhere. Fails if one was lost.
 */
#include <err.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "base/random.h"

#define PAGE (64UL << 10)
#define PERIOD (16 * PAGE)
#define CRUMB 1000
#define LUMP (32UL << 10)
/* A thread's arena keeps so much, and gives back the rest. */
#define FIRST_HEAP (64UL << 20)
#define MOST_RANGES 16
#define ANONYMOUS (MAP_PRIVATE | MAP_ANONYMOUS)

static size_t size;
static char bss[64 << 20];

static void *checked(void *memory)
{
	if (!memory || memory == MAP_FAILED)
		err(EXIT_FAILURE, "no memory");
	return memory;
}

/* Small blocks that lie end to end. The gaps are overwritten: none is freed. */
static char *get_crumbs(void)
{
	char *first = NULL, *last = NULL;

	while ((size_t)(last - first) < size) {
		char *crumb = checked(malloc(CRUMB));

		if (!last || crumb < last || crumb > last + 2 * CRUMB)
			first = crumb;
		last = crumb;
	}
	return first;
}

/* A list of blocks, through their first words. */
static void **get_lumps(size_t bytes)
{
	void **list = NULL;

	for (size_t i = 0; i < bytes / LUMP; i++) {
		void **lump = checked(malloc(LUMP));

		*lump = list;
		list = lump;
	}
	return list;
}

/* Where malloc had memory before, and gave it back to the kernel. */
static char *get_crumbs_again(void)
{
	static void **volatile kept;

	for (void **list = get_lumps(FIRST_HEAP + 2 * size), **next; list;
	     list = next) {
		next = *list;
		free(list);
	}
	kept = get_lumps(FIRST_HEAP);
	return kept ? get_crumbs() : NULL;
}

static char *get_malloc(void)
{
	return checked(malloc(size));
}

static char *get_mmap(void)
{
	return checked(
		mmap(NULL, size, PROT_READ | PROT_WRITE, ANONYMOUS, -1, 0));
}

static char *get_advised(void)
{
	char *memory = get_mmap();

	madvise(memory, size, MADV_HUGEPAGE);
	return memory;
}

static char *get_mprotect(void)
{
	char *memory = checked(mmap(NULL, size, PROT_NONE, ANONYMOUS, -1, 0));

	for (size_t at = 0; at < size; at += PAGE / 4)
		if (mprotect(memory + at, PAGE / 4, PROT_READ | PROT_WRITE))
			err(EXIT_FAILURE, "mprotect");
	return memory;
}

/* In small steps, each of which must keep what the others wrote. */
static char *grow(void *(*resize)(void *old, size_t from, size_t to))
{
	const size_t step = 4096;
	char *memory = NULL;

	for (size_t at = 0; at < size; at += step) {
		memory = checked(resize(memory, at, at + step));
		memcpy(memory + at, &at, sizeof(at));
	}
	for (size_t at = 0; at < size; at += step)
		if (memcmp(memory + at, &at, sizeof(at)) != 0)
			errx(EXIT_FAILURE, "growth lost offset %zu", at);
	return memory;
}

static void *by_realloc(void *old, size_t from, size_t to)
{
	return realloc(old, to);
}

static void *by_mremap(void *old, size_t from, size_t to)
{
	return old ? mremap(old, from, to, MREMAP_MAYMOVE) :
		     mmap(NULL, to, PROT_READ | PROT_WRITE, ANONYMOUS, -1, 0);
}

static char *get_realloc(void)
{
	return grow(by_realloc);
}

static char *get_mremap(void)
{
	return grow(by_mremap);
}

static char *get_bss(void)
{
	return checked(size <= sizeof(bss) ? bss : NULL);
}

static const struct kind {
	const char *name;
	char *(*get)(void);
	bool in_late_thread;
} kinds[] = {
	{ "heap", get_crumbs, false },
	{ "heap-again", get_crumbs_again, false },
	{ "arena", get_crumbs, true },
	{ "arena-again", get_crumbs_again, true },
	{ "malloc", get_malloc, false },
	{ "realloc", get_realloc, false },
	{ "mmap", get_mmap, false },
	{ "advised", get_advised, false },
	{ "mprotect", get_mprotect, false },
	{ "mremap", get_mremap, false },
	{ "bss", get_bss, false },
};

static void *get(void *kind)
{
	return ((const struct kind *)kind)->get();
}

static char *get_named(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		pthread_t thread;
		void *memory;

		if (strcmp(name, kinds[i].name) != 0)
			continue;
		if (!kinds[i].in_late_thread)
			return kinds[i].get();
		usleep(100000);
		if (pthread_create(&thread, NULL, get, (void *)&kinds[i]) ||
		    pthread_join(thread, &memory))
			errx(EXIT_FAILURE, "no thread");
		return memory;
	}
	errx(2, "unknown kind %s", name);
}

static u64 update(u64 *const *ranges, u32 nr_ranges, double seconds)
{
	clock_t end = clock() + (clock_t)(seconds * CLOCKS_PER_SEC);
	struct rng rng = { 1 };
	u64 count = 0;

	for (; count % 65536 || clock() < end; count++) {
		size_t at = rng_below(&rng, size / PERIOD) * PERIOD +
			    rng_below(&rng, count % 4 ? PAGE : PERIOD);

		ranges[rng_below(&rng, nr_ranges)][at / sizeof(u64)]++;
	}
	return count;
}

/* In scattered order: a recording may end halfway, and must show no tilt. */
static u64 total(const u64 *range)
{
	const size_t nr_pages = size / PAGE, prime = 1000003;
	u64 sum = 0;

	for (size_t i = 0; i < nr_pages; i++) {
		const u64 *page = range +
				  i * prime % nr_pages * PAGE / sizeof(u64);

		for (size_t word = 0; word < PAGE / sizeof(u64); word++)
			sum += page[word];
	}
	return sum;
}

int main(int argc, char **argv)
{
	int nr_ranges = argc - 3;
	u64 *ranges[MOST_RANGES], count;

	if (nr_ranges < 1 || nr_ranges > MOST_RANGES)
		errx(2, "usage: stripes CPU_SECONDS MIB KIND...");
	/* A period more, to align the range with. */
	size = (strtoul(argv[2], NULL, 10) << 20) + PERIOD;
	for (int i = 0; i < nr_ranges; i++) {
		char *memory = get_named(argv[3 + i]);

		ranges[i] = memset(memory + -(uintptr_t)memory % PERIOD, 0,
				   size - PERIOD);
	}
	size -= PERIOD;
	for (int i = 0; i < nr_ranges; i++)
		printf("%s %zu %zu %d\n", argv[3 + i], (uintptr_t)ranges[i],
		       (uintptr_t)ranges[i] + size, getpid());
	fflush(stdout);

	count = update(ranges, nr_ranges, strtod(argv[1], NULL));
	for (int i = 0; i < nr_ranges; i++)
		count -= total(ranges[i]);
	puts(count ? "updates were lost" : "check: ok");
	return count != 0;
}
