// SPDX-License-Identifier: MIT
#include <errno.h>
#include <numa.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/random.h"
#include "tasks/tier/cost.h"
#include "tasks/tier/live/batch.h"
#include "tasks/tier/live/probe.h"

#define READING_US 150000
#define HOPS_AT_ONCE 4096
#define MOVED_BYTES (32ULL << 20)

struct reader {
	pthread_t thread;
	const struct probe *probe;
	size_t offset;
	atomic_ullong *bytes;
	atomic_bool *must_stop;
};

static void **line_at(const struct probe *probe, size_t index)
{
	return (void **)(probe->memory + index * LINE_BYTES);
}

/* Sattolo's shuffle gives a single cycle, which no prefetcher can follow. */
static void link_ring(struct probe *probe)
{
	size_t count = probe->size / LINE_BYTES;
	struct rng rng = rng_for(1, 0);

	for (size_t i = 0; i < count; i++)
		*line_at(probe, i) = line_at(probe, i);
	for (size_t i = count - 1; i; i--) {
		void **other = line_at(probe, rng_below(&rng, i));
		void *next = *other;

		*other = *line_at(probe, i);
		*line_at(probe, i) = next;
	}
	probe->cursor = probe->memory;
}

int probe_open(struct probe *probe, int node, size_t size)
{
	*probe = (struct probe){ .node = node, .size = size };
	probe->memory = numa_alloc_onnode(size, node);
	if (!probe->memory)
		return fail_machine("cannot allocate %zu MiB on node %d: %s",
				    size >> 20, node, strerror(errno));
	/* Else much of the latency would be that of walking page tables. */
	madvise(probe->memory, size, MADV_HUGEPAGE);
	link_ring(probe);
	return 0;
}

void probe_close(struct probe *probe)
{
	if (probe->memory)
		numa_free(probe->memory, probe->size);
}

static void *stream(void *argument)
{
	struct reader *reader = argument;
	const struct probe *probe = reader->probe;

	while (!*reader->must_stop) {
		const volatile char *block = probe->memory + reader->offset;

		for (size_t i = 0; i < HUGE_PAGE_BYTES; i += LINE_BYTES)
			(void)block[i];
		reader->offset = (reader->offset + HUGE_PAGE_BYTES) %
				 probe->size;
		*reader->bytes += HUGE_PAGE_BYTES;
	}
	return NULL;
}

static void chase(struct probe *probe, const atomic_ullong *bytes,
		  struct probe_reading *reading)
{
	s64 start_us = clock_us(), elapsed_us;
	u64 bytes_before = *bytes, hops = 0;
	void *cursor = probe->cursor;

	do {
		for (int i = 0; i < HOPS_AT_ONCE; i++)
			cursor = *(void **)cursor;
		hops += HOPS_AT_ONCE;
		elapsed_us = clock_us() - start_us;
	} while (elapsed_us < READING_US);
	probe->cursor = cursor;
	reading->latency_ns = 1000.0 * (double)elapsed_us / (double)hops;
	reading->gbps = (double)(*bytes - bytes_before + hops * LINE_BYTES) /
			(1000.0 * (double)elapsed_us);
}

int probe_read(struct probe *probe, unsigned int nr_readers,
	       struct probe_reading *reading)
{
	struct reader *readers = xcalloc(nr_readers, sizeof(*readers));
	size_t nr_blocks = probe->size / HUGE_PAGE_BYTES;
	atomic_bool must_stop = false;
	atomic_ullong bytes = 0;
	unsigned int started = 0;
	int cause = 0;

	while (started < nr_readers && !cause) {
		struct reader *reader = &readers[started];

		*reader = (struct reader){
			.probe = probe,
			.offset = nr_blocks * started / nr_readers *
				  HUGE_PAGE_BYTES,
			.bytes = &bytes,
			.must_stop = &must_stop,
		};
		cause = pthread_create(&reader->thread, NULL, stream, reader);
		started += !cause;
	}
	if (!cause)
		chase(probe, &bytes, reading);
	must_stop = true;
	while (started--)
		pthread_join(readers[started].thread, NULL);
	free(readers);
	return cause ? fail_machine("cannot start a thread: %s",
				    strerror(cause)) :
		       0;
}

int probe_move(struct probe *probe, int node, double *move_us)
{
	size_t page_size = getpagesize();
	struct batch batch = { 0 };
	s64 start_us;
	int err;

	for (size_t i = 0; i < MIN(probe->size, MOVED_BYTES); i += page_size)
		batch_add(&batch, (uintptr_t)probe->memory + i, 0);
	start_us = clock_us();
	err = batch_move(&batch, node) ?: batch_move(&batch, probe->node);
	*move_us = batch.nr_moved ?
			   (double)(clock_us() - start_us) * HUGE_PAGE_BYTES /
				   (double)(batch.nr_moved * page_size) :
			   0;
	batch_free(&batch);
	return err;
}
