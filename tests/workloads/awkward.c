// SPDX-License-Identifier: MIT
/*
 * usage: awkward HABIT
 *
 * Does what splitting its memory or pausing its threads could disturb, and
 * fails if it notices. Each habit lasts long enough to be recorded.
 */
#include <err.h>
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"

#define LIFE_US 1200000
#define MIB (1UL << 20)
#define PAGE 4096UL
#define READ_WRITE (PROT_READ | PROT_WRITE)

#define expect(truth) \
	((truth) ? (void)0 : err(EXIT_FAILURE, "line %d: %s", __LINE__, #truth))

static s64 end_us;

static bool is_time_left(void)
{
	return clock_us() < end_us;
}

static char *map(size_t size, int protection)
{
	char *memory = mmap(NULL, size, protection, MAP_PRIVATE | MAP_ANONYMOUS,
			    -1, 0);

	expect(memory != MAP_FAILED);
	return memory;
}

static char *stamp(char *memory, size_t size)
{
	for (size_t at = 0; at < size; at += PAGE)
		memcpy(memory + at, &at, sizeof(at));
	return memory;
}

static bool is_stamped(const char *memory, size_t size)
{
	if (!memory || memory == MAP_FAILED)
		return false;
	for (size_t at = 0; at < size; at += PAGE)
		if (memcmp(memory + at, &at, sizeof(at)) != 0)
			return false;
	return true;
}

/* Enough use of memory to keep the exposure short, and so to be paused. */
static void work(s64 duration_us)
{
	static char memory[8 * MIB];

	for (s64 until_us = clock_us() + duration_us; clock_us() < until_us;)
		expect(is_stamped(stamp(memory, sizeof(memory)), MIB));
}

static pthread_t start(void *(*function)(void *))
{
	pthread_t thread;

	expect(!pthread_create(&thread, NULL, function, NULL));
	return thread;
}

static void remap_in_every_way(void)
{
	char *old = stamp(map(3 * MIB, READ_WRITE), 3 * MIB), *new;
	char *place = map(8 * MIB, PROT_NONE) + PAGE;

	/* Hemmed in; over a hole; in place. */
	expect(mremap(old, MIB, 2 * MIB, 0) == MAP_FAILED && errno == ENOMEM);
	expect(!munmap(old + MIB, MIB));
	expect(mremap(old, 3 * MIB, 4 * MIB, MREMAP_MAYMOVE) == MAP_FAILED &&
	       errno == EFAULT);
	expect(mremap(old, MIB, 2 * MIB, 0) == old && is_stamped(old, MIB));
	expect(!munmap(old + 2 * MIB, MIB));

	new = mremap(stamp(old, 2 * MIB), 2 * MIB, 4 * MIB - 1,
		     MREMAP_MAYMOVE | MREMAP_FIXED, place);
	expect(new == place &&is_stamped(new, 2 * MIB) && !new[4 * MIB - 1]);
	expect(msync(old, PAGE, MS_ASYNC) && errno == ENOMEM);

	old = stamp(new, 4 * MIB);
	new = mremap(old, 4 * MIB, 4 * MIB, MREMAP_MAYMOVE | MREMAP_DONTUNMAP,
		     NULL);
	expect(is_stamped(new, 4 * MIB) && !old[PAGE + 1]);
	new = mremap(new, 4 * MIB, MIB, MREMAP_MAYMOVE | MREMAP_FIXED, place);
	expect(new == place &&is_stamped(new, MIB));
	expect(mremap(new, MIB, 1UL << 47, MREMAP_MAYMOVE) == MAP_FAILED);
	expect(is_stamped(new, MIB) && !munmap(place - PAGE, 8 * MIB));
}

static void remap(void)
{
	char *block = stamp(malloc(40 * MIB), 40 * MIB);
	int status;

	/* A child inherits the areas. */
	if (fork()) {
		expect(wait(&status) > 0 && !status);
		work(LIFE_US);
	}
	remap_in_every_way();
	block = realloc(block, 60 * MIB);
	expect(is_stamped(block, 40 * MIB));
	block = realloc(block, MIB);
	expect(is_stamped(block, MIB));
	free(block);
}

static volatile sig_atomic_t nr_signals;

static void count_signal(int number)
{
	nr_signals++;
}

/* Real-time signals queue, so each must arrive. */
static void take_signals(void)
{
	int nr_sent = 0;

	signal(SIGRTMIN, count_signal);
	for (; is_time_left(); nr_sent++) {
		if (nr_sent % 64 == 0)
			work(1);
		expect(!raise(SIGRTMIN));
	}
	expect(nr_signals == nr_sent);
}

static void wait_ms(int ms)
{
	int fd = epoll_create1(0);
	struct epoll_event event;

	expect(!epoll_wait(fd, &event, 1, ms));
	close(fd);
}

static void *sleep_through(void *unused)
{
	struct rusage usage;

	wait_ms(LIFE_US / 1000);
	expect(!getrusage(RUSAGE_THREAD, &usage) && usage.ru_nvcsw < 8);
	return NULL;
}

/* Busy enough to be paused, and often asleep when it is. */
static void *work_and_wait(void *unused)
{
	while (is_time_left()) {
		work(200);
		wait_ms(2);
	}
	return NULL;
}

/* No wait may end in EINTR, and a sleeper may not be woken for each scan. */
static void wait_for_events(void)
{
	pthread_t sleeper = start(sleep_through);
	pthread_t waiters[4];

	for (size_t i = 0; i < ARRAY_SIZE(waiters); i++)
		waiters[i] = start(work_and_wait);
	for (size_t i = 0; i < ARRAY_SIZE(waiters); i++)
		pthread_join(waiters[i], NULL);
	pthread_join(sleeper, NULL);
}

static void *work_briefly(void *unused)
{
	work(2000);
	return NULL;
}

static void *start_threads(void *unused)
{
	while (is_time_left()) {
		pthread_t first = start(work_briefly);

		pthread_join(start(work_briefly), NULL);
		pthread_join(first, NULL);
	}
	return NULL;
}

/* The process has to end with its last thread, which is not its first. */
static void lose_first_thread(void)
{
	start(start_threads);
	pthread_exit(NULL);
}

static void *work_and_exec(void *unused)
{
	char end[32];

	work(30000);
	snprintf(end, sizeof(end), "%lld", end_us);
	closefrom(STDERR_FILENO + 1);
	execl("/proc/self/exe", "awkward", "exec", end, NULL);
	err(EXIT_FAILURE, "exec");
}

static void exec_from_thread(void)
{
	if (!is_time_left())
		return;
	start(work_and_exec);
	for (;;)
		work(LIFE_US);
}

/* After more areas than the kernel allows, there must be mappings to spare. */
static void map_much(void)
{
	for (int i = 0; i < 100; i++)
		stamp(map(64 * MIB, READ_WRITE), PAGE);
	for (int i = 0; i < 20000; i++)
		map(PAGE, i % 2 ? PROT_READ : PROT_NONE);
	work(LIFE_US);
}

/* A process can have one tracer only. */
static void debug_child(void)
{
	pid_t child = fork();

	if (!child) {
		expect(!ptrace(PTRACE_TRACEME, 0, NULL, NULL));
		work(20L * LIFE_US);
		_exit(EXIT_SUCCESS);
	}
	expect(waitpid(child, NULL, 0) == child);
}

static const struct {
	const char *name;
	void (*function)(void);
} habits[] = {
	{ "remap", remap },
	{ "signals", take_signals },
	{ "events", wait_for_events },
	{ "threads", lose_first_thread },
	{ "exec", exec_from_thread },
	{ "map-much", map_much },
	{ "debug", debug_child },
};

int main(int argc, char **argv)
{
	end_us = argc > 2 ? strtoll(argv[2], NULL, 10) : clock_us() + LIFE_US;
	for (size_t i = 0; argc > 1 && i < ARRAY_SIZE(habits); i++) {
		if (!strcmp(argv[1], habits[i].name)) {
			habits[i].function();
			return 0;
		}
	}
	errx(2, "usage: awkward HABIT");
}
