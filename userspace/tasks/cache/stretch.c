// SPDX-License-Identifier: MIT
/* A stretch of a given trace, saved as a trace of its own. */
#include <string.h>

#include "base/alloc.h"
#include "base/random.h"
#include "tasks/cache/cache.h"
#include "tasks/cache/trace/save.h"

#define MAX_STEM 64

static u32 fingerprint(const struct trace *trace)
{
	u64 hash = 0;

	for (size_t i = 0; i < trace->nr_requests; i++)
		hash = hash_combine(hash + (u64)trace_size(trace, i),
				    trace->keys[trace->objects[i]]);
	return (u32)hash;
}

/* With the fingerprint in its name, a file replaces only its own copy. */
int cache_save_stretch(const struct task *task, size_t index, size_t first,
		       size_t end, const char *folder, char **path)
{
	const struct trace *trace =
		cache_task_of(task)->cases[PART_GIVEN][index].trace;
	struct trace *stretch = trace_slice(trace, first, end);
	const char *name = basename(trace->name);
	int stem = (int)MIN(strcspn(name, ".,"), MAX_STEM), err;

	*path = xasprintf("%s/%.*s-%zu-%zu-%08x.csv.zst", folder, stem, name,
			  first, end, fingerprint(stretch));
	err = trace_save(stretch, *path);
	trace_free(stretch);
	return err;
}
