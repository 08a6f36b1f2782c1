// SPDX-License-Identifier: MIT
#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/alloc.h"
#include "base/assets.h"
#include "base/error.h"
#include "base/file.h"
#include "base/tree.h"

#define OPEN_FOLDERS 16

bool tree_has(const char *folder, const char *name)
{
	char *path = xasprintf("%s/%s", folder, name);
	struct stat info;
	bool has = !stat(path, &info) && info.st_size;

	free(path);
	return has;
}

char *tree_named_by(const char *path, const char *name)
{
	size_t length = strlen(path);

	if (!strcmp(path, name))
		return xstrdup(".");
	if (!strcmp(basename(path), name))
		length -= strlen(name);
	while (length > 1 && path[length - 1] == '/')
		length--;
	return xasprintf("%.*s", (int)length, path);
}

int tree_make(const char *path)
{
	int cause = mkdir(path, 0777) ? errno : 0;

	if (!cause || cause == EEXIST)
		return 0;
	log_error("cannot make %s: %s", path, strerror(cause));
	return write_error(cause);
}

void tree_make_parents(const char *path)
{
	char *parent = xstrdup(path);

	for (char *slash = parent; *slash && (slash = strchr(slash + 1, '/')) &&
				   slash[strspn(slash, "/")];) {
		*slash = '\0';
		mkdir(parent, 0777);
		*slash = '/';
	}
	free(parent);
}

const char *tree_scratch_root(void)
{
	const char *root = getenv("TMPDIR");

	return root && *root ? root : "/tmp";
}

int tree_make_scratch(char **path)
{
	char *pattern = xasprintf("%s/whet.XXXXXX", tree_scratch_root());

	*path = mkdtemp(pattern) ? realpath(pattern, NULL) : NULL;
	if (!*path)
		log_error(
			"cannot make %s: %s; set TMPDIR to a folder with room",
			pattern, strerror(errno));
	free(pattern);
	return *path ? 0 : ERR_MACHINE;
}

int tree_write(const char *folder, const char *name, const void *data,
	       size_t size)
{
	char *path = xasprintf("%s/%s", folder, name);
	FILE *file;
	int err = 0;

	tree_make_parents(path);
	/* Not file_write(), whose wait for the disk scratch files can spare. */
	file = fopen(path, "wxe");
	if (!file || (fwrite(data, 1, size, file) != size) | fclose(file))
		err = fail_input("cannot write %s: %s", path, strerror(errno));
	free(path);
	return err;
}

int tree_unpack(const char *prefix, const char *folder)
{
	const struct asset *asset;
	int err = 0;

	for (size_t i = 0; !err && (asset = asset_under(prefix, i)); i++)
		err = tree_write(folder, asset->path + strlen(prefix),
				 asset->text, strlen(asset->text));
	return err;
}

static int remove_one(const char *path, const struct stat *info, int type,
		      struct FTW *place)
{
	remove(path);
	return 0;
}

void tree_remove(const char *path)
{
	if (path)
		nftw(path, remove_one, OPEN_FOLDERS,
		     FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}
