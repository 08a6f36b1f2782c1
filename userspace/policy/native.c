// SPDX-License-Identifier: MIT
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/pool.h"
#include "base/process.h"
#include "policy/constants.h"
#include "policy/export.h"
#include "policy/lower.h"
#include "policy/native.h"
#include "policy/standalone.h"
#include "policy/toolchain.h"

/* Starting clang costs as much as compiling thirty policies. */
#define LEAST_PART 12
#define MAX_LIBRARY_BYTES (256 << 20)

/* What one run of the compiler makes. */
struct part {
	const struct policy *const *policies;
	size_t count;
	/* Kept open, since dlopen() knows a library by its path. */
	int fd;
	void *library;
};

struct native_batch {
	struct part *parts;
	size_t nr_parts;
	size_t count;
	struct native_policy *policies;
	struct constants *constants;
};

static void lower_member(struct buffer *out, const struct policy *policy,
			 size_t index)
{
	const struct template *template = policy->template;
	char prefix[32];

	snprintf(prefix, sizeof(prefix), "p%zu_", index);
	lower_functions(out, policy, prefix, true);
	for (size_t i = 0; i < template->nr_entries; i++) {
		const struct template_item *entry = &template->entries[i];

		if (policy_find_entry(policy, (int)i) < 0)
			continue;
		buffer_printf(out,
			      "%s entry_%zu_%zu(const void *c, const void *k)\n"
			      "{ return %s%s(c, k); }\n",
			      entry->type == IR_DOUBLE ? "double" : "s64",
			      index, i, prefix, entry->name);
	}
}

/* A descriptor of the shared library, or an error code. */
static int build(const struct policy *const *policies, size_t count)
{
	static const char *const flags[] = {
		"-O1",
		"-fPIC",
		"-nostdinc",
		"-w",
		"-ffp-contract=off",
		"-fno-math-errno",
		NULL,
	};
	struct buffer source = { 0 }, object = { 0 }, messages = { 0 };
	int result;

	standalone_prelude(&source, policies[0]->template);
	buffer_puts(&source,
		    "union whet_value { s64 integer; double real; };\n");
	for (size_t i = 0; i < count; i++)
		lower_member(&source, policies[i], i);
	if (policies[0]->template->is_exported)
		export_entries(&source, policies, count);
	result = toolchain_compile(source.data, flags, &object, &messages);
	if (result == ERR_REJECTED)
		result = fail_machine("clang refused a checked policy: %.1000s",
				      buffer_text(&messages));
	if (!result)
		result = toolchain_link(&object,
					policies[0]->template->is_exported);
	buffer_free(&messages);
	buffer_free(&object);
	buffer_free(&source);
	return result;
}

static int build_in_worker(void *context, size_t index, void *result)
{
	const struct part *part = (struct part *)context + index;
	int fd = build(part->policies, part->count);
	struct buffer library = { 0 };
	int err;

	if (fd < 0)
		return fd;
	err = fd_read_all(fd, MAX_LIBRARY_BYTES, &library);
	if (!err)
		err = fd_write_all(part->fd, library.data, library.size);
	buffer_free(&library);
	close(fd);
	return err ? fail_machine("cannot keep compiled policies: %s",
				  strerror(-err)) :
		     0;
}

static int build_parts(struct part *parts, size_t count)
{
	struct pool pool = { .nr_jobs = count,
			     .run = build_in_worker,
			     .context = parts,
			     .workers = count,
			     .is_vital = true };
	char nothing;

	for (size_t i = 0; i < count; i++) {
		parts[i].fd = count > 1 ?
				      memory_file(NULL, 0) :
				      build(parts[i].policies, parts[i].count);
		if (parts[i].fd < 0)
			return parts[i].fd;
	}
	return count > 1 ? pool_run(&pool, &nothing, NULL) : 0;
}

static void bind(struct native_batch *batch, const struct part *part,
		 size_t member)
{
	const struct policy *policy = part->policies[member];
	size_t index = batch->count++;
	struct native_policy *native = &batch->policies[index];
	char symbol[64];

	batch->constants[index] = policy_constants(policy);
	native->ir = policy;
	native->constants = batch->constants[index].values;
	native->nr_constants = batch->constants[index].count;
	native->library = part->fd;
	native->member = member;
	for (size_t i = 0; i < policy->template->nr_entries; i++) {
		snprintf(symbol, sizeof(symbol), "entry_%zu_%zu", member, i);
		native->entries[i].integer = dlsym(part->library, symbol);
	}
}

static int load(struct native_batch *batch, struct part *part)
{
	char path[32];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", part->fd);
	part->library = dlopen(path, RTLD_NOW);
	if (!part->library)
		return fail_machine("cannot load compiled policies: %s",
				    dlerror());
	for (size_t i = 0; i < part->count; i++)
		bind(batch, part, i);
	return 0;
}

int native_compile_on(unsigned int jobs, const struct policy *const *policies,
		      size_t count, struct native_batch **out)
{
	size_t parts = CLAMP(count / LEAST_PART, 1, MAX(jobs, 1));
	struct native_batch *batch;
	int err;

	*out = NULL;
	if (!count)
		return 0;
	batch = xcalloc(1, sizeof(*batch));
	batch->policies = xcalloc(count, sizeof(*batch->policies));
	batch->constants = xcalloc(count, sizeof(*batch->constants));
	for (size_t i = 0; i < parts; i++) {
		size_t first = i * count / parts, end = (i + 1) * count / parts;

		*ARRAY_PUSH(batch->parts, batch->nr_parts) = (struct part){
			policies + first, end - first, -1, NULL
		};
	}
	err = build_parts(batch->parts, parts);
	for (size_t i = 0; !err && i < parts; i++)
		err = load(batch, &batch->parts[i]);
	if (err)
		native_free(batch);
	else
		*out = batch;
	return err;
}

const struct native_policy *native_get(const struct native_batch *batch,
				       size_t index)
{
	return &batch->policies[index];
}

void native_free(struct native_batch *batch)
{
	if (!batch)
		return;
	for (size_t i = 0; i < batch->count; i++)
		constants_free(&batch->constants[i]);
	free(batch->constants);
	free(batch->policies);
	for (size_t i = 0; i < batch->nr_parts; i++) {
		if (batch->parts[i].library)
			dlclose(batch->parts[i].library);
		if (batch->parts[i].fd >= 0)
			close(batch->parts[i].fd);
	}
	free(batch->parts);
	free(batch);
}
