/* SPDX-License-Identifier: MIT */
/* A run's folder, which one process at a time may write to. */
#ifndef WHET_SEARCH_FOLDER_H
#define WHET_SEARCH_FOLDER_H

#include "base/types.h"

struct run_folder {
	char *path; /* absolute */
	int lock;
	bool is_ours; /* this process made it */
};

/* For a new run: refuses a folder that holds anything. */
int folder_claim(const char *path, struct run_folder *folder);
int folder_lock(const char *path, struct run_folder *folder);
/* With no lock, to read from it. */
int folder_visit(const char *path, struct run_folder *folder);
/* The path of the file @name in it, to be freed. */
char *folder_file(const struct run_folder *folder, const char *name);
/* Undo folder_claim(), and remove what was put there since. */
void folder_clear(const struct run_folder *folder);
/* Also after a failure to claim, lock or visit it. */
void folder_release(struct run_folder *folder);

#endif
