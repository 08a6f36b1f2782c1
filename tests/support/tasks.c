// SPDX-License-Identifier: MIT
#include <ftw.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/file.h"
#include "tests/support/tasks.h"
#include "tests/support/test.h"

#define SEED 1
#define JOBS 2

static char scratch[] = "/tmp/whet-test-XXXXXX";

struct instance instance_open(const char *line)
{
	char *copy = xstrdup(line), *rest = copy, **words = NULL;
	const struct option_spec *tables[2] = { 0 };
	struct instance instance;
	const struct task_ops *ops;
	int count = 0;

	assert_int_equal(task_find(strsep(&rest, " "), &ops), 0);
	while (rest)
		*ARRAY_PUSH(words, count) = strsep(&rest, " ");
	tables[0] = ops->options;
	assert_int_equal(options_parse(&instance.options, tables, count, words),
			 0);
	assert_int_equal(
		ops->open(ops, &instance.options, JOBS, &instance.task), 0);
	assert_int_equal(ops->split(instance.task, SEED), 0);
	free(words);
	free(copy);
	return instance;
}

void instance_close(struct instance *instance)
{
	instance->task->ops->close(instance->task);
	options_free(&instance->options);
}

int scratch_enter(void **state)
{
	return mkdtemp(scratch) ? chdir(scratch) : -1;
}

static int remove_one(const char *path, const struct stat *status, int type,
		      struct FTW *place)
{
	return remove(path);
}

int scratch_leave(void **state)
{
	return nftw(scratch, remove_one, 4, FTW_DEPTH | FTW_PHYS);
}

void scratch_write(const char *path, struct buffer *text)
{
	assert_int_equal(file_write(path, text->data, text->size), 0);
	buffer_free(text);
}
