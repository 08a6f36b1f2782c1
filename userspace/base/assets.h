/* SPDX-License-Identifier: MIT */
/* Templates and scaffolds, built in so that the program needs no checkout. */
#ifndef WHET_BASE_ASSETS_H
#define WHET_BASE_ASSETS_H

#include <stddef.h>

struct asset {
	const char *path; /* as in the source tree */
	const char *text;
};

/* Sorted by path; ends with a NULL one. */
extern const struct asset assets[];

/* NULL if there is no such file. */
const char *asset_text(const char *path);
/* The files whose paths begin with @prefix, by index; NULL after the last. */
const struct asset *asset_under(const char *prefix, size_t index);

/*
 * From now on @files, a table like assets[], are all that @folder holds. They
 * were read from @origin. Both folders end with a slash; nothing is copied.
 */
void assets_mount(const char *folder, const char *origin,
		  const struct asset *files);
/* What a message calls @path; to be freed. */
char *asset_origin(const char *path);

#endif
