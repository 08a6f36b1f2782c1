// SPDX-License-Identifier: MIT
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "guest/debian.h"
#include "guest/kernel.h"

static bool is_readable_file(const char *path)
{
	struct stat status;

	return !stat(path, &status) && S_ISREG(status.st_mode) &&
	       !access(path, R_OK);
}

static int find_image(const char *name, char **image)
{
	if (!debian_is_version(name) || is_readable_file(name)) {
		*image = xstrdup(name);
		return 0;
	}
	*image = xasprintf("/boot/vmlinuz-%s", name);
	if (is_readable_file(*image))
		return 0;
	free(*image);
	*image = NULL;
	return debian_fetch(name, image);
}

/* Takes @root over, and gives it back if it has the modules of @release. */
static char *if_has_modules(char *root, const char *release)
{
	char *index = xasprintf("%s/lib/modules/%s/modules.dep", root, release);
	bool has_them = is_readable_file(index);

	free(index);
	if (has_them)
		return root;
	free(root);
	return NULL;
}

/* They are beside the image, beside its boot/, or installed. */
static char *find_root(const char *image, const char *release)
{
	char *real = realpath(image, NULL), *folder, *root;

	if (!real)
		return NULL;
	folder = dirname(real);
	root = if_has_modules(xstrdup(folder), release);
	if (!root)
		root = if_has_modules(xstrdup(dirname(folder)), release);
	free(real);
	return root ?: if_has_modules(xstrdup("/"), release);
}

/* Distributions and "make install" put it beside the image. */
static char *find_config(const char *image, const char *release)
{
	char *real = realpath(image, NULL), *path;

	if (!real)
		return NULL;
	path = xasprintf("%s/config-%s", dirname(real), release);
	free(real);
	if (is_readable_file(path))
		return path;
	free(path);
	return NULL;
}

int kernel_find(const char *name, struct kernel *kernel)
{
	int err;

	*kernel = (struct kernel){ .name = name };
	err = find_image(name, &kernel->image) ?:
		      bzimage_read_header(kernel->image, &kernel->header);
	if (err)
		return err;
	kernel->root = find_root(kernel->image, kernel->header.release);
	kernel->config = find_config(kernel->image, kernel->header.release);
	return 0;
}

void kernel_free(struct kernel *kernel)
{
	free(kernel->image);
	free(kernel->root);
	free(kernel->config);
}
