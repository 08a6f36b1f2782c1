// SPDX-License-Identifier: MIT
/*
 * library.json, which people edit and git merges, so nothing is taken on trust.
 */
#include <cJSON.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/json.h"
#include "base/json_parse.h"
#include "instance/library.h"

#define MAX_FILE_BYTES (256 << 20)
#define MAX_LENGTH 1000000000
#define REMEDY "correct it, or restore the file"

/* The first fault is reported. After it, all that is read is empty. */
struct reader {
	struct library *library;
	char *path;
	char place[48]; /* as in "instances[2]." */
	int err;
};

static void expect(struct reader *r, bool holds, const char *name,
		   const char *what)
{
	if (!holds && !r->err)
		r->err = fail_input("%s: %s%s must be %s; " REMEDY, r->path,
				    r->place, name, what);
}

static char *as_text(struct reader *r, const cJSON *item, const char *name)
{
	const char *text = cJSON_GetStringValue(item);

	expect(r, text && *text, name, "a text");
	return xstrdup(text ? text : "");
}

static char *text_of(struct reader *r, const cJSON *object, const char *name)
{
	return as_text(r, json_get(object, name), name);
}

static double number_of(struct reader *r, const cJSON *object, const char *name)
{
	double value = json_number(object, name);

	expect(r, isfinite(value), name, "a number");
	return r->err ? 0 : value;
}

static size_t count_of(struct reader *r, const cJSON *object, const char *name)
{
	double value = number_of(r, object, name);

	expect(r, value >= 0 && value <= MAX_LENGTH && value == rint(value),
	       name, "a whole number");
	return r->err ? 0 : (size_t)value;
}

/* The first of at least one, and at most @most. */
static const cJSON *list_of(struct reader *r, const cJSON *object,
			    const char *name, size_t most)
{
	const cJSON *list = json_get(object, name);
	char what[48];

	snprintf(what, sizeof(what), "a list of 1 to %zu items", most);
	expect(r,
	       cJSON_IsArray(list) && list->child &&
		       (size_t)cJSON_GetArraySize(list) <= most,
	       name, what);
	return r->err ? NULL : list->child;
}

static size_t numbers_of(struct reader *r, const cJSON *object,
			 const char *name, size_t most, double *values)
{
	size_t count = 0;

	for (const cJSON *item = list_of(r, object, name, most); item;
	     item = item->next) {
		values[count] = cJSON_GetNumberValue(item);
		expect(r, isfinite(values[count++]), name, "all numbers");
	}
	return count;
}

static void read_options(struct reader *r, const cJSON *options)
{
	const cJSON *option, *value;

	expect(r, cJSON_IsObject(options), "options", "an object");
	cJSON_ArrayForEach(option, options) {
		expect(r, cJSON_IsArray(option), "options", "lists of texts");
		cJSON_ArrayForEach(value, option) {
			expect(r, cJSON_IsString(value), "options",
			       "lists of texts");
			if (!r->err)
				library_keep_option(r->library, option->string,
						    value->valuestring);
		}
	}
}

static void read_space(struct reader *r, const cJSON *json)
{
	struct library *library = r->library;
	size_t count;

	for (const cJSON *item = list_of(r, json, "features", MAX_FEATURES);
	     item; item = item->next)
		library->features[library->nr_features++] =
			as_text(r, item, "each of features");
	count = numbers_of(r, json, "spreads", MAX_FEATURES, library->spreads);
	expect(r, count == library->nr_features, "spreads",
	       "as many as the features");
	for (size_t f = 0; f < count; f++)
		expect(r, library->spreads[f] > 0, "spreads", "above 0");
	library->radius = number_of(r, json, "radius");
	expect(r, library->radius > 0, "radius", "above 0");
}

static void read_portrait(struct reader *r, const cJSON *json,
			  struct portrait *portrait)
{
	size_t length = 0;

	for (const cJSON *item = list_of(r, json, "glimpses", 1000); item;
	     item = item->next) {
		struct glimpse *glimpse = ARRAY_PUSH(portrait->glimpses,
						     portrait->count);
		size_t count = numbers_of(r, item, "values", MAX_FEATURES,
					  glimpse->values);

		expect(r, count == r->library->nr_features, "values",
		       "as many as the features");
		glimpse->length = count_of(r, item, "length");
		expect(r, glimpse->length >= length, "glimpses",
		       "in order of length");
		length = glimpse->length;
	}
}

static void read_member(struct reader *r, const cJSON *json, size_t instance,
			size_t most_columns)
{
	struct library *library = r->library;
	struct member *member = ARRAY_PUSH(library->members,
					   library->nr_members);
	size_t nr_gains;

	member->name = text_of(r, json, "name");
	member->instance = instance;
	member->scores = xcalloc(most_columns, sizeof(*member->scores));
	member->gains = xcalloc(most_columns, sizeof(*member->gains));
	member->nr_columns = numbers_of(r, json, "scores", most_columns,
					member->scores);
	nr_gains = numbers_of(r, json, "gains", most_columns, member->gains);
	expect(r,
	       nr_gains == member->nr_columns &&
		       nr_gains > library_column(library, instance),
	       "scores and gains",
	       "one for each baseline, and for each instance up to this");
	read_portrait(r, json, &member->portrait);
}

static void check_policy_file(struct reader *r, size_t index)
{
	const char *name = r->library->instances[index].policy;
	char *path = library_policy(r->library, index);

	expect(r, *name != '/' && !strstr(name, ".."), "policy",
	       "a file within the library");
	if (!r->err && access(path, R_OK))
		r->err = fail_input(
			"%s, the policy of instance %zu: %m; restore the file",
			path, index);
	free(path);
}

static void read_instance(struct reader *r, const cJSON *json,
			  size_t most_columns)
{
	struct library *library = r->library;
	size_t index = library->nr_instances, count = 0;
	struct instance *instance = ARRAY_PUSH(library->instances,
					       library->nr_instances);
	const cJSON *searched = json_get(json, "searched");

	snprintf(r->place, sizeof(r->place), "instances[%zu].", index);
	instance->policy = text_of(r, json, "policy");
	expect(r, cJSON_IsBool(searched), "searched", "true or false");
	instance->is_searched = cJSON_IsTrue(searched);
	instance->searched_on = text_of(r, json, "searched_on");
	instance->baseline = text_of(r, json, "baseline");
	instance->gain = number_of(r, json, "gain");
	instance->nr_judges = count_of(r, json, "judges");
	if (instance->is_searched)
		check_policy_file(r, index);
	for (const cJSON *item =
		     list_of(r, json, "members",
			     LIBRARY_MAX_MEMBERS - library->nr_members);
	     item && !r->err; item = item->next) {
		snprintf(r->place, sizeof(r->place),
			 "instances[%zu].members[%zu].", index, count++);
		read_member(r, item, index, most_columns);
	}
}

static int read_json(struct reader *r, const cJSON *json)
{
	struct library *library = r->library;
	size_t format = count_of(r, json, "format"), columns;

	if (format > LIBRARY_FORMAT)
		return fail_input(
			"%s has format %zu, and this whet reads up to %d; use a newer whet",
			r->path, format, LIBRARY_FORMAT);
	expect(r, format, "format", "1 or more");
	library->task = text_of(r, json, "task");
	library->objective = text_of(r, json, "objective");
	read_options(r, json_get(json, "options"));
	read_space(r, json);
	for (const cJSON *item = list_of(r, json, "baselines", 1000); item;
	     item = item->next)
		*ARRAY_PUSH(library->baselines, library->nr_baselines) =
			as_text(r, item, "each of baselines");
	columns = library->nr_baselines +
		  cJSON_GetArraySize(json_get(json, "instances"));
	for (const cJSON *item =
		     list_of(r, json, "instances", LIBRARY_MAX_MEMBERS);
	     item && !r->err; item = item->next)
		read_instance(r, item, columns);
	if (!r->err)
		library_rank(library);
	return r->err;
}

static int fail_syntax(const char *path, const char *text, int line)
{
	if (strstr(text, "<<<<<<<"))
		return fail_input(
			"%s:%d: a merge conflict; keep one side's library whole, and \"whet library add\" the other's workloads",
			path, line);
	return fail_input("%s:%d: this is not JSON; " REMEDY, path, line);
}

int library_read(const char *folder, struct library *library)
{
	struct reader r = { .library = library };
	struct buffer text = { 0 };
	cJSON *json = NULL;
	int length = (int)strlen(folder), line, err;

	while (length > 1 && folder[length - 1] == '/')
		length--;
	*library =
		(struct library){ .folder = xasprintf("%.*s", length, folder) };
	r.path = xasprintf("%s/" LIBRARY_FILE, library->folder);
	if (access(r.path, F_OK))
		err = fail_input(
			"%s is no library, since it has no " LIBRARY_FILE
			"; \"whet library build\" makes one, or finishes it",
			folder);
	else
		err = file_read_text(r.path, MAX_FILE_BYTES, &text);
	if (!err) {
		json = json_parse(buffer_text(&text), &line);
		err = json ? read_json(&r, json) :
			     fail_syntax(r.path, buffer_text(&text), line);
	}
	cJSON_Delete(json);
	buffer_free(&text);
	free(r.path);
	return err;
}
