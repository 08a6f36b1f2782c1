// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/file.h"
#include "instance/field.h"
#include "policy/parse.h"
#include "tasks/contest.h"

#define MAX_SOURCE_BYTES (1 << 20)

size_t field_enter_baseline(struct field *field, const char *name)
{
	for (size_t i = 0; i < field->count; i++)
		if (!field->entrants[i].source &&
		    !strcmp(field->entrants[i].name, name))
			return i;
	if (!field->err)
		field->err = field->ops->check_baseline(field->ops,
							VENUE_SIMULATOR, name);
	ARRAY_PUSH(field->entrants, field->count)->name = xstrdup(name);
	return field->count - 1;
}

size_t field_enter_file(struct field *field, const char *path)
{
	const struct template *template;
	struct buffer text = { 0 };
	struct entrant *entrant;

	if (!field->err)
		field->err = file_read_text(path, MAX_SOURCE_BYTES, &text);
	for (size_t i = 0; i < field->count; i++) {
		if (!field->entrants[i].source ||
		    strcmp(field->entrants[i].source, buffer_text(&text)) != 0)
			continue;
		buffer_free(&text);
		return i;
	}
	entrant = ARRAY_PUSH(field->entrants, field->count);
	entrant->name = xstrdup(path);
	entrant->source = buffer_take(&text);
	if (!field->err)
		field->err = template_builtin(field->ops->name, &template);
	if (!field->err)
		field->err = policy_read(path, template, &entrant->policy);
	return field->count - 1;
}

int field_compile(struct field *field)
{
	const struct policy **policies = xcalloc(field->count,
						 sizeof(*policies));
	size_t count = 0;

	for (size_t i = 0; i < field->count; i++)
		if (field->entrants[i].policy)
			policies[count++] = field->entrants[i].policy;
	if (!field->err)
		field->err = native_compile(policies, count, &field->batch);
	free(policies);
	field->contenders = xcalloc(field->count, sizeof(*field->contenders));
	for (size_t i = field->count; !field->err && i--;) {
		field->contenders[i].name = field->entrants[i].name;
		if (field->entrants[i].policy)
			field->contenders[i].policy = native_get(field->batch,
								 --count);
	}
	return field->err;
}

int field_compete(const struct field *field, const struct task *task,
		  struct outcome *totals)
{
	struct contest contest = {
		.contenders = field->contenders,
		.nr_contenders = field->count,
		.repeats = MAX(task->repeats, 1),
	};
	int err = contest_run(task, &contest);

	for (size_t i = 0; !err && i < field->count; i++)
		totals[i] = contest_total(task, &contest, i);
	free(contest.outcomes);
	return err;
}

void field_free(struct field *field)
{
	native_free(field->batch);
	for (size_t i = 0; i < field->count; i++) {
		policy_free(field->entrants[i].policy);
		free(field->entrants[i].source);
		free(field->entrants[i].name);
	}
	free(field->entrants);
	free(field->contenders);
}
