// SPDX-License-Identifier: MIT
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/tree.h"
#include "instance/grow.h"
#include "instance/judge.h"
#include "instance/library_task.h"
#include "instance/space.h"

/* All that is bulky, or of this machine alone. It hides itself from git. */
#define RUNS_FOLDER "runs"

struct update {
	struct growth *growth;
	struct library library;
	struct survey survey;
	struct intake intake;
	char *runs; /* absolute */
	int lock;
};

static int wait_for_lock(struct update *u, const char *folder)
{
	char *path = xasprintf("%s/lock", u->runs);

	u->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
	free(path);
	if (u->lock >= 0 && !flock(u->lock, LOCK_EX | LOCK_NB))
		return 0;
	if (errno == EWOULDBLOCK) {
		log_note("Waiting for another whet, which is changing %s.",
			 folder);
		if (!flock(u->lock, LOCK_EX))
			return 0;
	}
	return fail_input("cannot lock %s: %m", folder);
}

static int lock_folder(struct update *u, const char *folder)
{
	char *path = xasprintf("%s/" RUNS_FOLDER, folder);
	char *ignore = xasprintf("%s/.gitignore", path);
	int err;

	tree_make_parents(folder);
	err = tree_make(folder) ?: tree_make(path);
	if (!err && !(u->runs = realpath(path, NULL)))
		err = fail_input("%s: %m", path);
	if (!err)
		err = wait_for_lock(u, folder);
	if (!err && access(ignore, F_OK))
		err = file_write(ignore, "*\n", 2);
	free(ignore);
	free(path);
	return err;
}

static int is_visible(const struct dirent *entry)
{
	return *entry->d_name != '.';
}

/* The folder may be new, empty, or left by a build that did not finish. */
static int check_vacant(const char *folder)
{
	char *lock = xasprintf("%s/" RUNS_FOLDER "/lock", folder);
	struct dirent **entries = NULL;
	int count = scandir(folder, &entries, is_visible, NULL);
	bool is_ours = !access(lock, F_OK) ||
		       (count == 1 && !strcmp(entries[0]->d_name, RUNS_FOLDER));

	for (int i = 0; i < count; i++)
		free(entries[i]);
	free(entries);
	free(lock);
	if (is_library(folder))
		return fail_input(
			"%s is a library already; \"whet library add\" adds to it, or give -o another folder",
			folder);
	if (count > 0 && !is_ours)
		return fail_input("%s is not empty; give -o a new folder",
				  folder);
	return 0;
}

static bool is_pipe(const char *input)
{
	struct stat info;

	return !strcmp(input, "-") ||
	       (!stat(input, &info) && S_ISFIFO(info.st_mode));
}

/* Of the library as it was read, without the newcomers. */
static bool is_known(const struct update *u, const char *input,
		     const struct portrait *portrait)
{
	struct library former = u->library;
	struct match match;

	former.nr_members -= u->intake.count;
	match = library_nearest(&former, portrait);
	if (u->growth->only_new)
		return !match.is_new;
	/* A member that is only the start of it says nothing of the rest. */
	if (match.distance > SAME_DISTANCE ||
	    match.length < portrait->glimpses[portrait->count - 1].length)
		return false;
	log_note("%s is in the library already, as %s.", input,
		 former.members[match.member].name);
	return true;
}

static bool is_repeated(const struct intake *intake, const char *input)
{
	for (size_t i = 0; i < intake->count; i++)
		if (!strcmp(intake->newcomers[i].input, input))
			return true;
	return false;
}

static int admit(struct update *u, const char *input)
{
	struct library *library = &u->library;
	struct portrait portrait = { 0 };
	int err;

	if (is_repeated(&u->intake, input))
		return 0;
	if (is_pipe(input))
		return fail_input(
			"%s is a pipe, and a search reads its workload more than once; save it as a file",
			input);
	err = survey_portray(&u->survey, input, &portrait);
	if (!err && library->nr_instances)
		err = library_check_features(library, u->survey.features,
					     u->survey.nr_features);
	if (err || is_known(u, input, &portrait)) {
		free(portrait.glimpses);
		return err;
	}
	*ARRAY_PUSH(library->members, library->nr_members) = (struct member){
		.name = member_name(input), .portrait = portrait
	};
	ARRAY_PUSH(u->intake.newcomers, u->intake.count)->input = input;
	return 0;
}

/* A mistake in its options shows before any search starts. */
static int try_task(struct update *u)
{
	struct library *library = &u->library;
	struct options options = { 0 };
	struct task *task = NULL;
	int err = survey_open_task(&u->survey, u->intake.newcomers[0].input,
				   &options, &task);

	if (!err && !library->objective)
		library->objective = xstrdup(task->objective);
	if (!err && strcmp(library->objective, task->objective) != 0)
		err = fail_input(
			"%s is for the objective %s; build another library for %s",
			library->folder, library->objective, task->objective);
	for (size_t i = 0; !err && i < task->nr_files; i++)
		options_add(&u->survey.files, "file", task->files[i]);
	if (task)
		task->ops->close(task);
	options_free(&options);
	return err;
}

static int admit_all(struct update *u)
{
	const struct growth *growth = u->growth;
	int err = survey_open(&u->survey, growth->ops, growth->given,
			      &u->library, growth->jobs);

	if (!err &&
	    u->library.nr_members + u->survey.count > LIBRARY_MAX_MEMBERS)
		return fail_input("a library holds up to %d workloads",
				  LIBRARY_MAX_MEMBERS);
	for (size_t i = 0; !err && i < u->survey.count; i++)
		err = admit(u, survey_input(&u->survey, i));
	return err || !u->intake.count ? err : try_task(u);
}

/* The most typical member is searched on, and the others judge the result. */
static void cast_roles(struct intake *intake, const struct points *points)
{
	intake->findings = xcalloc(intake->nr_clusters,
				   sizeof(*intake->findings));
	for (size_t c = 0; c < intake->nr_clusters; c++) {
		size_t medoid = cluster_medoid(points, c);

		intake->findings[c].input = intake->newcomers[medoid].input;
		for (size_t i = 0; i < intake->count; i++) {
			if (points->all[i].cluster != c)
				continue;
			intake->newcomers[i].cluster = c;
			intake->newcomers[i].is_judge =
				points_distance(points, &points->all[i],
						&points->all[medoid]) >
				SAME_DISTANCE;
		}
	}
}

static int form_clusters(struct update *u)
{
	const struct growth *growth = u->growth;
	struct intake *intake = &u->intake;
	struct points points = space_points(&u->library, u->library.nr_members -
								 intake->count);
	size_t distinct = points_distinct(&points);

	if (growth->clusters > distinct) {
		free(points.all);
		return fail_input(
			"--clusters %zu is more than the number of distinct workloads, %zu",
			growth->clusters, distinct);
	}
	if (growth->clusters)
		cluster_into(&points, growth->clusters, growth->seed);
	intake->nr_clusters = growth->clusters ?:
				      cluster_best(&points, u->library.radius,
						   growth->seed);
	cast_roles(intake, &points);
	free(points.all);
	log_note("Workloads: %zu. Clusters: %zu.", intake->count,
		 intake->nr_clusters);
	return 0;
}

static int search_and_save(struct update *u)
{
	struct intake *intake = &u->intake;
	int err = searches_run(&u->survey, &u->growth->orders, u->runs,
			       intake->findings, intake->nr_clusters);

	if (err)
		return err;
	log_note("Judging the winners against the baselines.");
	err = judge_intake(&u->library, &u->survey, intake);
	if (!err)
		err = library_write(&u->library);
	if (!err)
		u->growth->nr_added = intake->nr_clusters;
	return err;
}

static int finish(struct update *u, int err)
{
	for (size_t c = 0; c < u->intake.nr_clusters; c++)
		finding_free(&u->intake.findings[c]);
	free(u->intake.findings);
	free(u->intake.newcomers);
	survey_close(&u->survey);
	library_free(&u->library);
	free(u->runs);
	if (u->lock >= 0)
		close(u->lock);
	return err;
}

static void lay_foundation(struct update *u)
{
	const struct task_ops *ops = u->growth->ops;
	struct library *library = &u->library;
	const char *name;

	survey_bequeath(&u->survey, library);
	space_standardize(library, u->survey.features, u->survey.nr_features);
	for (size_t i = 0; (name = ops->baseline(ops, VENUE_SIMULATOR, i)); i++)
		*ARRAY_PUSH(library->baselines,
			    library->nr_baselines) = xstrdup(name);
}

int library_build(const char *folder, struct growth *growth)
{
	struct update u = { .growth = growth, .lock = -1 };
	int err;

	u.library.folder = xstrdup(folder);
	err = check_vacant(folder) ?: admit_all(&u);
	if (err)
		return finish(&u, err);
	lay_foundation(&u);
	/*
	 * Another build may have finished while this one waited for the lock.
	 */
	err = form_clusters(&u);
	if (!err)
		err = lock_folder(&u, folder);
	if (!err)
		err = check_vacant(folder);
	if (!err)
		err = library_name_task(&u.library, growth->ops);
	return finish(&u, err ?: search_and_save(&u));
}

int library_add(const char *folder, struct growth *growth)
{
	struct update u = { .growth = growth, .lock = -1 };
	int err = lock_folder(&u, folder);

	if (!err)
		err = library_read(folder, &u.library) ?: admit_all(&u);
	if (!err && u.intake.count)
		err = form_clusters(&u) ?: search_and_save(&u);
	return finish(&u, err);
}
