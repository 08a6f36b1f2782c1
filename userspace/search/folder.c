// SPDX-License-Identifier: MIT
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/tree.h"
#include "search/folder.h"
#include "tasks/task.h"

#define LOCK_FILE ".lock"

char *folder_file(const struct run_folder *folder, const char *name)
{
	return xasprintf("%s/%s", folder->path, name);
}

/* What a search leaves that was killed before it stored anything. */
static bool is_litter(const struct run_folder *folder, const char *name)
{
	if (!strcmp(name, "run.db") || !strcmp(name, "run.db-journal"))
		return !tree_has(folder->path, "run.db");
	return !strcmp(name, ".") || !strcmp(name, "..") ||
	       !strcmp(name, LOCK_FILE);
}

static int require_empty(const struct run_folder *folder, const char *path)
{
	DIR *entries = opendir(folder->path);
	const struct dirent *entry;
	bool is_empty = entries;

	while (is_empty && (entry = readdir(entries)))
		is_empty = is_litter(folder, entry->d_name);
	if (entries)
		closedir(entries);
	if (is_empty)
		return 0;
	return fail_input("%s exists already; give -o a new or empty folder%s",
			  path,
			  tree_has(folder->path, "run.db") ?
				  ", or go on with --resume" :
				  "");
}

/* A POSIX lock: children do not inherit it, and NFS honours it. */
static int take_lock(struct run_folder *folder, const char *path)
{
	struct flock lock = { .l_type = F_WRLCK };
	char *file = folder_file(folder, LOCK_FILE);

	folder->lock = open(file, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
	free(file);
	if (folder->lock < 0) {
		int cause = errno;

		log_error("cannot write to %s: %s", path, strerror(cause));
		return write_error(cause);
	}
	if (!fcntl(folder->lock, F_SETLK, &lock))
		return 0;
	if (errno != EAGAIN && errno != EACCES)
		return fail_machine(
			"cannot lock %s: %s; keep runs on a file system with locks",
			path, strerror(errno));
	fcntl(folder->lock, F_GETLK, &lock);
	return fail_input(
		"%s is in use by another search (process %d); wait for it, or stop it",
		path, lock.l_pid);
}

static int locate(const char *path, struct run_folder *folder)
{
	folder->lock = -1;
	folder->path = realpath(path, NULL);
	return folder->path ? 0 : fail_input("%s: %s", path, strerror(errno));
}

int folder_claim(const char *path, struct run_folder *folder)
{
	int err;

	tree_make_parents(path);
	*folder = (struct run_folder){ .lock = -1,
				       .is_ours = !mkdir(path, 0777) };
	if (!folder->is_ours && errno != EEXIST)
		return fail_input("cannot make the folder %s: %s", path,
				  strerror(errno));
	err = locate(path, folder);
	if (!err)
		err = require_empty(folder, path);
	if (!err)
		err = take_lock(folder, path);
	/* Another search may have come and gone in between. */
	return err ? err : require_empty(folder, path);
}

int folder_visit(const char *path, struct run_folder *folder)
{
	*folder = (struct run_folder){ 0 };
	if (locate(path, folder))
		return ERR_INPUT;
	if (!tree_has(folder->path, "run.db"))
		return fail_input(
			"%s holds no run; give the folder of a search, or start one with -o",
			path);
	return 0;
}

int folder_lock(const char *path, struct run_folder *folder)
{
	int err = folder_visit(path, folder);

	return err ? err : take_lock(folder, path);
}

void folder_clear(const struct run_folder *folder)
{
	static const char *const names[] = { "best.c",		 "inbox",
					     TASK_GATHERED_FILE, "run.db",
					     "run.db-journal",	 LOCK_FILE };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		char *path = folder_file(folder, names[i]);

		remove(path);
		free(path);
	}
	if (folder->is_ours)
		rmdir(folder->path);
}

void folder_release(struct run_folder *folder)
{
	if (folder->lock >= 0)
		close(folder->lock);
	free(folder->path);
}
