// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/buffer.h"
#include "base/error.h"
#include "base/text.h"
#include "policy/parse.h"
#include "policy/print.h"
#include "policy/seeds.h"
#include "search/starts.h"

static void widen_spans(struct search *search, const struct policy *policy)
{
	size_t count = search->template->nr_settings;
	bool is_first = !search->spans;

	if (is_first)
		search->spans = xcalloc(count, sizeof(*search->spans));
	for (size_t i = 0; i < count; i++) {
		struct span *span = &search->spans[i];
		s64 value = policy->settings[i];

		span->low = is_first ? value : MIN(span->low, value);
		span->high = is_first ? value : MAX(span->high, value);
	}
}

void starts_bound_settings(const struct search *search, struct policy *policy)
{
	const struct template *template = search->template;

	for (size_t i = 0; search->spans && i < template->nr_settings; i++)
		if (name_is_listed(template->fixed, template->settings[i].name))
			policy->settings[i] = CLAMP(policy->settings[i],
						    search->spans[i].low,
						    search->spans[i].high);
}

static int add_start(struct search *search, const char *source,
		     const char *kind, const char *name, s64 parent)
{
	char *origin = xasprintf("%s%s", kind, name);
	struct diagnostics diagnostics = { 0 };
	struct candidate *candidate;
	const char *objection;
	int err = candidate_new(search->template, source, origin, &candidate,
				&diagnostics);

	diagnostics_print(&diagnostics, name);
	free(origin);
	if (err)
		return err;
	objection = candidate_confine(candidate, search->task);
	if (objection) {
		if (strcmp(kind, ORIGIN_SEED) != 0)
			log_warning("%s is left out: %s", name, objection);
		candidate_free(candidate);
		return 0;
	}
	candidate->parent = parent;
	widen_spans(search, candidate->policy);
	*ARRAY_PUSH(search->starts, search->nr_starts) = candidate;
	search->max_lines = MAX(search->max_lines,
				count_lines(candidate->source));
	seen_add(&search->sources,
		 hash_bytes(candidate->source, strlen(candidate->source)));
	return 0;
}

static bool has_seed(const struct search *search, const char *name)
{
	for (size_t i = 0; i < search->nr_starts; i++)
		if (candidate_is_seed(search->starts[i], name))
			return true;
	return false;
}

static int add_seed(struct search *search, const char *name, const char *source)
{
	if (has_seed(search, name))
		return 0;
	return add_start(search, source, ORIGIN_SEED, name, NO_CANDIDATE);
}

static int add_file(struct search *search, const char *path)
{
	struct buffer source = { 0 };
	int err = policy_read_source(path, &source);

	if (!err)
		err = add_start(search, source.data, ORIGIN_FILE, path,
				NO_CANDIDATE);
	buffer_free(&source);
	return err;
}

int starts_add(struct search *search, const char *spec)
{
	const char *name = has_prefix(spec, SEED_PREFIX) ?
				   spec + strlen(SEED_PREFIX) :
				   spec;
	const char *source = seed_source(search->template->name, name);
	int err;

	if (!source || !access(spec, F_OK))
		return add_file(search, spec);
	err = add_seed(search, name, source);
	if (!err && !has_seed(search, name))
		log_warning("%s is left out: the options rule it out", spec);
	return err;
}

static int add_stored(sqlite3_stmt *row, void *search)
{
	return add_start(search, db_text(row, 1), ORIGIN_STORED,
			 db_text(row, 0), db_id(row, 0));
}

int starts_complete(struct search *search)
{
	struct seed seed;
	int err = db_query(
		store_db(search->store),
		"SELECT id, source FROM candidates WHERE fate = 'admitted'"
		" ORDER BY failed_gates <> '', fitness DESC, id LIMIT ?",
		SQL_VALUES(SQL_NUMBER(
			search->population.count ? 0 : POPULATION_SIZE)),
		add_stored, search);

	for (size_t i = 0; !err && seed_at(search->template->name, i, &seed);
	     i++)
		err = add_seed(search, seed.name, seed.source);
	for (size_t i = 0; i < search->nr_starts; i++)
		search->starts[i]->id = search->starts[i]->family =
			search->nr_candidates + (s64)i;
	return err;
}
