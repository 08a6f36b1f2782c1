// SPDX-License-Identifier: MIT
/*
 * usage: stripes KIND SECONDS [MIB]
 *
 * Gets memory in one of the ways that programs do, prints its bounds, and
 * updates it at full speed. Every 16th page of 64 KiB is hot, by address, and
 * a quarter of the updates fall anywhere. Fails if one of them was lost.
 */
#include <err.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/random.h"

#define PAGE (64UL << 10)
#define PERIOD (16 * PAGE)
#define CRUMB 1000
#define ANONYMOUS (MAP_PRIVATE | MAP_ANONYMOUS)

static size_t size = 32 << 20;
static char bss[32 << 20];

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

/* After malloc has grown, and has given it all back to the kernel. */
static char *get_crumbs_again(void)
{
	size_t count = 4 * size / CRUMB;
	void **crumbs = checked(calloc(count, sizeof(*crumbs)));

	for (size_t i = 0; i < count; i++)
		crumbs[i] = checked(malloc(CRUMB));
	for (size_t i = 0; i < count; i++)
		free(crumbs[i]);
	free(crumbs);
	/* Past a thread's first heap, which is never given back. */
	get_crumbs();
	get_crumbs();
	return get_crumbs();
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
	size = sizeof(bss);
	return bss;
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
static const struct kind *kind;
static double seconds;

static u64 update(u64 *words, size_t nr_periods)
{
	s64 end_us = clock_us() + (s64)(seconds * USEC_PER_SEC);
	struct rng rng = { 1 };
	u64 count = 0;

	for (; count % 4096 || clock_us() < end_us; count++) {
		size_t period = rng_below(&rng, nr_periods);
		size_t within = rng_below(&rng, count % 4 ? PAGE : PERIOD);

		words[(period * PERIOD + within) / sizeof(*words)]++;
	}
	return count;
}

static void *run(void *unused)
{
	char *memory = kind->get();
	size_t lead = -(uintptr_t)memory % PERIOD;
	size_t length = (size - lead) / PERIOD * PERIOD;
	u64 *words = memset(memory + lead, 0, length), count;

	printf("%zu %zu %d\n", (uintptr_t)words, (uintptr_t)words + length,
	       getpid());
	fflush(stdout);
	count = update(words, length / PERIOD);
	for (size_t i = 0; i < length / sizeof(*words); i++)
		count -= words[i];
	puts(count ? "updates were lost" : "ok");
	fflush(stdout);
	_exit(count != 0);
}

int main(int argc, char **argv)
{
	static char output[BUFSIZ];
	pthread_t thread;

	for (size_t i = 0; argc > 2 && i < ARRAY_SIZE(kinds); i++)
		if (!strcmp(argv[1], kinds[i].name))
			kind = &kinds[i];
	if (!kind)
		errx(2, "usage: stripes KIND SECONDS [MIB]");
	seconds = strtod(argv[2], NULL);
	if (argc > 3)
		size = strtoul(argv[3], NULL, 10) << 20;
	setvbuf(stdout, output, _IOFBF, sizeof(output));
	if (!kind->in_late_thread)
		run(NULL);
	usleep(200000);
	if (pthread_create(&thread, NULL, run, NULL))
		errx(EXIT_FAILURE, "no thread");
	pthread_join(thread, NULL);
}
