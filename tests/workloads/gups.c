// SPDX-License-Identifier: MIT
/*
 * GUPS with a hot set that moves. Each thread adds to random words of its own
 * slice of a table, mostly within a hot range. At the end of each phase, the
 * front of that range moves to just past its end, around the slice.
 * SIGUSR1 ends a phase; SIGINT and SIGTERM end the run, with its check.
 */
#include <numaif.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <unistd.h>

#include "workload.h"

#define PAGE_SIZE ((size_t)4096)
#define HUGE_PAGE_SIZE (512 * PAGE_SIZE)
#define PAGE_WORDS (PAGE_SIZE / sizeof(uint64_t))
#define BATCH 4096
#define TICK_US 10000
#define ARRIVAL_POLL_S 0.25

static double seed = 1, threads = 1, size = 256 * MiB, hot, hot_share = 90;
static double moved = 25, period = 5, thp, updates = 6e8, seconds, phases;
static double node = -1, every, until, timeout = 60;

static const struct setting settings[] = {
	{ "--seed", &seed, 0, 1e15, "of the updates and the hot place (1)" },
	{ "--threads", &threads, 1, 1024, "each has a slice of the table (1)" },
	{ "--size", &size, 4 * KiB, 1e15, "of the table (256MiB)" },
	{ "--hot", &hot, 4 * KiB, 1e15, "bytes of it that are hot (a tenth)" },
	{ "--hot-share", &hot_share, 0, 100, "of the updates go there (90%)" },
	{ "--move", &moved, 0, 100, "of the hot range moves at once (25%)" },
	{ "--period", &period, 0, 1e9, "of a phase; 0 is steady (5s)" },
	{ "--thp", &thp, 0, 1, "transparent huge pages, on or off (off)" },
	{ "--updates", &updates, 1, 1e18, "in all (6e8)" },
	{ "--seconds", &seconds, 0, 1e9, "run this long instead" },
	{ "--phases", &phases, 1, 1e9, "or for this many phases" },
	{ "--node", &node, 0, 1023, "after each phase, tell what is there" },
	{ "--every", &every, 0.01, 1e9, "and this often within one" },
	{ "--until", &until, 1, 100,
	  "end a phase once this share of the hot pages is on --node" },
	{ "--timeout", &timeout, 0, 1e9, "or else after this long (60s)" },
	{},
};

struct worker {
	pthread_t thread;
	uint64_t *slice;
	uint64_t random;
	uint64_t nr_updates;
	uint64_t checksum; /* what checksum() must give for the slice */
};

static struct worker *workers;
static size_t nr_workers, slice_pages, hot_pages;
static atomic_size_t first_hot_page; /* of every slice */
static atomic_size_t nr_busy;
static atomic_bool must_stop, must_move;

static void on_signal(int number)
{
	if (number == SIGUSR1)
		must_move = true;
	else
		must_stop = true;
}

/* Weighted by place, so that pages which trade places are noticed. */
static uint64_t weight(size_t index)
{
	return 2 * index + 1;
}

static uint64_t checksum(const uint64_t *slice)
{
	uint64_t sum = 0;

	for (size_t i = 0; i < slice_pages * PAGE_WORDS; i++)
		sum += slice[i] * weight(i);
	return sum;
}

static void update_batch(struct worker *worker)
{
	size_t words = slice_pages * PAGE_WORDS;
	size_t hot_words = hot_pages * PAGE_WORDS;
	size_t first_hot = first_hot_page * PAGE_WORDS;
	uint64_t threshold = (uint64_t)(hot_share / 100 * 0x1p32);
	uint64_t random = worker->random, sum = 0;

	for (int i = 0; i < BATCH; i++) {
		uint64_t addend = draw(&random);
		size_t reach = addend >> 32 < threshold ? hot_words : words;
		size_t index = first_hot + draw_below(&random, reach);

		if (index >= words)
			index -= words;
		worker->slice[index] += addend;
		sum += addend * weight(index);
	}
	worker->random = random;
	worker->checksum += sum;
	worker->nr_updates += BATCH;
}

static void *work(void *argument)
{
	struct worker *worker = argument;
	double quota = updates / (double)nr_workers;

	do {
		update_batch(worker);
	} while (!must_stop &&
		 (seconds || phases || (double)worker->nr_updates < quota));
	nr_busy--;
	return NULL;
}

/* Of @count pages of each slice, from @first on. */
static size_t count_on_node(size_t first, size_t count)
{
	size_t total = count * nr_workers, found = 0;
	void **pages = allocate(total, sizeof(*pages));
	int *nodes = allocate(total, sizeof(*nodes));

	for (size_t i = 0; i < total; i++)
		pages[i] = workers[i / count].slice +
			   (first + i % count) % slice_pages * PAGE_WORDS;
	if (move_pages(0, total, pages, NULL, nodes, 0))
		err(EXIT_MACHINE, "cannot ask where pages are");
	for (size_t i = 0; i < total; i++)
		found += nodes[i] == (int)node;
	free(pages);
	free(nodes);
	return found;
}

static double hot_percent_on_node(void)
{
	return 100.0 * (double)count_on_node(first_hot_page, hot_pages) /
	       (double)(hot_pages * nr_workers);
}

static void tell_placement(const char *moment, double hot_percent)
{
	printf("%s_hot_percent: %.1f\n", moment, hot_percent);
	printf("%s_node_bytes: %zu\n", moment,
	       count_on_node(0, slice_pages) * PAGE_SIZE);
}

/* Returns whether the run goes on after it. */
static bool watch_phase(uint64_t number, double run_start)
{
	double length = until ? timeout : period;
	double start = now(), told = start, polled = start, hot_percent = -1;
	bool goes_on;

	if (node >= 0)
		printf("phase: %" PRIu64 "\n", number);
	for (;;) {
		double time = now();

		goes_on = nr_busy && !(seconds && time - run_start >= seconds);
		if (!goes_on || atomic_exchange(&must_move, false) ||
		    ((until || period) && time - start >= length))
			break;
		if (until && time - polled >= ARRIVAL_POLL_S) {
			hot_percent = hot_percent_on_node();
			if (hot_percent >= until)
				break;
			polled = time;
		}
		if (every && time - told >= every) {
			tell_placement("now", hot_percent_on_node());
			told = time;
		}
		usleep(TICK_US);
	}
	if (node >= 0) {
		printf("phase_s: %.2f\n", now() - start);
		tell_placement("phase", until && hot_percent >= until ?
						hot_percent :
						hot_percent_on_node());
	}
	return goes_on;
}

static void move_hot_range(void)
{
	size_t next = first_hot_page +
		      (size_t)((double)hot_pages * moved / 100);

	first_hot_page = next < slice_pages ? next : next - slice_pages;
}

static uint64_t *map_table(size_t bytes)
{
	char *memory = mmap(NULL, bytes + HUGE_PAGE_SIZE,
			    PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
			    -1, 0);

	if (memory == MAP_FAILED)
		err(EXIT_MACHINE, "cannot map %zu bytes", bytes);
	memory += -(uintptr_t)memory % HUGE_PAGE_SIZE;
	if (madvise(memory, bytes, thp ? MADV_HUGEPAGE : MADV_NOHUGEPAGE) &&
	    thp)
		err(EXIT_MACHINE, "cannot have huge pages");
	return (uint64_t *)memory;
}

static void lay_out(void)
{
	size_t grain = thp ? HUGE_PAGE_SIZE / PAGE_SIZE : 1;
	uint64_t random = (uint64_t)seed, *table;

	nr_workers = (size_t)threads;
	slice_pages = (size_t)size / PAGE_SIZE / nr_workers;
	hot_pages = (size_t)(hot ?: size / 10) / PAGE_SIZE / nr_workers;
	if (!hot_pages || hot_pages > slice_pages)
		errx(EXIT_USAGE,
		     "--hot must be within --size, and a page for each thread");
	first_hot_page = draw_below(&random, slice_pages) / grain * grain;

	table = map_table(nr_workers * slice_pages * PAGE_SIZE);
	workers = allocate(nr_workers, sizeof(*workers));
	for (size_t i = 0; i < nr_workers; i++) {
		struct worker *worker = &workers[i];

		worker->slice = table + i * slice_pages * PAGE_WORDS;
		worker->random = draw(&random);
		for (size_t word = 0; word < slice_pages * PAGE_WORDS; word++) {
			worker->slice[word] = draw(&random);
			worker->checksum += worker->slice[word] * weight(word);
		}
	}
}

int main(int argc, char **argv)
{
	uint64_t nr_updates = 0, nr_moves = 0;
	double start, elapsed;
	bool is_right = true;

	read_settings(argv, settings);
	if ((until || every) && node < 0)
		errx(EXIT_USAGE, "--until and --every need --node");
	signal(SIGUSR1, on_signal);
	signal(SIGINT, on_signal);
	signal(SIGTERM, on_signal);
	printf("pid: %d\n", getpid());
	lay_out();
	if (node >= 0)
		tell_placement("start", hot_percent_on_node());

	start = now();
	nr_busy = nr_workers;
	for (size_t i = 0; i < nr_workers; i++) {
		errno = pthread_create(&workers[i].thread, NULL, work,
				       &workers[i]);
		if (errno)
			err(EXIT_MACHINE, "cannot start a thread");
	}
	while (watch_phase(nr_moves + 1, start) &&
	       nr_moves + 1 != (uint64_t)phases) {
		move_hot_range();
		nr_moves++;
	}
	must_stop = true;
	for (size_t i = 0; i < nr_workers; i++) {
		pthread_join(workers[i].thread, NULL);
		nr_updates += workers[i].nr_updates;
	}
	elapsed = now() - start;

	for (size_t i = 0; i < nr_workers; i++)
		is_right &= checksum(workers[i].slice) == workers[i].checksum;
	printf("updates: %" PRIu64 "\n", nr_updates);
	printf("moves: %" PRIu64 "\n", nr_moves);
	printf("seconds: %.3f\n", elapsed);
	printf("gups: %.6f\n", (double)nr_updates / elapsed / 1e9);
	return conclude(is_right);
}
