// SPDX-License-Identifier: MIT
/*
 * The kernel maps an inherited event only if it is bound to a CPU. So there is
 * a descriptor for each thread, CPU and event, and threads share their rings.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/process.h"
#include "tasks/tier/tracker/hardware_sampler.h"

/* What any user may lock on each CPU, by kernel.perf_event_mlock_kb. */
#define LOCKABLE_BYTES (516 << 10)
#define MAX_ATTEMPTS 4
#define ANY_THREAD (-1)
#define ANY_CPU (-1)

struct ring {
	int fd;
	struct perf_event_mmap_page *control; /* NULL until it is mapped */
};

struct sampler {
	const struct event_set *set;
	pid_t pid;
	struct ring *rings; /* by CPU, then by event */
	size_t nr_rings, mapped_bytes;
	int *fds;
	size_t nr_fds;
	struct rlimit files; /* as it was */
};

#define SAMPLE_TYPE (PERF_SAMPLE_TID | PERF_SAMPLE_ADDR | PERF_SAMPLE_DATA_SRC)

struct record {
	struct perf_event_header header;
	union {
		struct {
			u32 pid, tid;
			u64 address, data_source;
		} sample;
		struct {
			u64 id, count;
		} lost;
	};
};

static int open_event(const struct event *event, pid_t thread, int cpu)
{
	struct perf_event_attr attr = event->attr;
	int fd;

	attr.sample_type = SAMPLE_TYPE;
	attr.inherit = attr.inherit_thread = thread != ANY_THREAD;
	fd = (int)syscall(SYS_perf_event_open, &attr, thread, cpu, -1,
			  PERF_FLAG_FD_CLOEXEC);
	return fd < 0 ? -errno : fd;
}

int sampler_probe(const struct event_set *set, const char **refused)
{
	for (size_t i = 0; i < set->count; i++) {
		const struct event *event = &set->events[i];
		int fd = set->is_ibs ? open_event(event, ANY_THREAD, 0) :
				       open_event(event, getpid(), ANY_CPU);

		*refused = event->name;
		if (fd < 0)
			return fd;
		close(fd);
	}
	return 0;
}

/* A page of control, and a power of two of data. Root has no limit. */
static size_t ring_bytes(size_t nr_events)
{
	size_t page = getpagesize(), data = page;
	size_t room = LOCKABLE_BYTES / (geteuid() ? nr_events : 1);

	while (2 * data + page <= room)
		data *= 2;
	return page + data;
}

static int feed_ring(struct sampler *sampler, struct ring *ring, int fd)
{
	void *mapped;

	*ARRAY_PUSH(sampler->fds, sampler->nr_fds) = fd;
	if (ring->control)
		return ioctl(fd, PERF_EVENT_IOC_SET_OUTPUT, ring->fd) ? -errno :
									0;
	mapped = mmap(NULL, sampler->mapped_bytes, PROT_READ | PROT_WRITE,
		      MAP_SHARED, fd, 0);
	if (mapped == MAP_FAILED)
		return errno == EPERM ? -ENOMEM : -errno;
	*ring = (struct ring){ fd, mapped };
	return 0;
}

static int attach_thread(struct sampler *sampler, pid_t thread)
{
	const struct event_set *set = sampler->set;
	int err = 0;

	for (size_t i = 0; !err && i < sampler->nr_rings; i++) {
		int fd = open_event(&set->events[i % set->count], thread,
				    (int)(i / set->count));

		/* The thread has ended, or the CPU is offline. */
		if (fd != -ESRCH && fd != -ENODEV)
			err = fd < 0 ? fd :
				       feed_ring(sampler, &sampler->rings[i],
						 fd);
	}
	return err;
}

static void detach(struct sampler *sampler)
{
	for (size_t i = 0; i < sampler->nr_rings; i++) {
		if (sampler->rings[i].control)
			munmap(sampler->rings[i].control,
			       sampler->mapped_bytes);
		sampler->rings[i].control = NULL;
	}
	while (sampler->nr_fds)
		close(sampler->fds[--sampler->nr_fds]);
}

/*
 * A thread that starts meanwhile may inherit all the events, some or none.
 * Nothing tells which, so the cure is to begin again.
 */
static int attach_threads(struct sampler *sampler)
{
	bool is_settled = false;
	int err = 0;

	for (int i = 0; !err && !is_settled && i < MAX_ATTEMPTS; i++) {
		pid_t *before, *after;
		size_t count = process_threads(sampler->pid, &before);

		detach(sampler);
		for (size_t k = 0; !err && k < count; k++)
			err = attach_thread(sampler, before[k]);
		is_settled = process_threads(sampler->pid, &after) == count &&
			     (!count || before[count - 1] == after[count - 1]);
		free(before);
		free(after);
	}
	return err;
}

int sampler_open(const struct event_set *set, pid_t pid, bool whole_cpus,
		 struct sampler **opened)
{
	struct sampler *sampler = xcalloc(1, sizeof(*sampler));
	int err;

	sampler->set = set;
	sampler->pid = pid;
	sampler->nr_rings = sysconf(_SC_NPROCESSORS_CONF) * set->count;
	sampler->rings = xcalloc(sampler->nr_rings, sizeof(struct ring));
	sampler->mapped_bytes = ring_bytes(set->count);
	getrlimit(RLIMIT_NOFILE, &sampler->files);
	setrlimit(RLIMIT_NOFILE, &(struct rlimit){ sampler->files.rlim_max,
						   sampler->files.rlim_max });
	err = whole_cpus ? attach_thread(sampler, ANY_THREAD) :
			   attach_threads(sampler);
	if (!err && !sampler->nr_fds)
		err = -ESRCH;
	if (err)
		sampler_close(sampler);
	*opened = err ? NULL : sampler;
	return err;
}

/* A record may wrap around the end of the ring. */
static void copy_out(const struct perf_event_mmap_page *control, u64 position,
		     void *copy, size_t size)
{
	const char *data = (const char *)control + control->data_offset;
	size_t start = position % control->data_size;
	size_t first = MIN(size, control->data_size - start);

	memcpy(copy, data + start, first);
	memcpy((char *)copy + first, data, size - first);
}

static void take_record(const struct sampler *sampler,
			const struct event *event, const struct record *record,
			struct harvest *harvest)
{
	switch (record->header.type) {
	case PERF_RECORD_SAMPLE:
		harvest->read++;
		if ((pid_t)record->sample.pid == sampler->pid &&
		    record->sample.address &&
		    events_keep(sampler->set, record->sample.data_source))
			*ARRAY_PUSH(harvest->samples, harvest->nr_samples) =
				(struct sample){ record->sample.address,
						 event->is_store };
		break;
	case PERF_RECORD_LOST:
		harvest->lost += record->lost.count;
		break;
	case PERF_RECORD_THROTTLE:
		harvest->was_throttled = true;
		break;
	default:
		break;
	}
}

void sampler_drain(struct sampler *sampler, struct harvest *harvest)
{
	const struct event_set *set = sampler->set;

	for (size_t i = 0; i < sampler->nr_rings; i++) {
		struct perf_event_mmap_page *control =
			sampler->rings[i].control;
		struct record record;
		u64 head;

		if (!control)
			continue;
		head = __atomic_load_n(&control->data_head, __ATOMIC_ACQUIRE);
		for (u64 at = control->data_tail; at < head;
		     at += record.header.size) {
			copy_out(control, at, &record,
				 MIN(sizeof(record), head - at));
			take_record(sampler, &set->events[i % set->count],
				    &record, harvest);
		}
		__atomic_store_n(&control->data_tail, head, __ATOMIC_RELEASE);
	}
}

void sampler_close(struct sampler *sampler)
{
	if (!sampler)
		return;
	detach(sampler);
	setrlimit(RLIMIT_NOFILE, &sampler->files);
	free(sampler->rings);
	free(sampler->fds);
	free(sampler);
}
