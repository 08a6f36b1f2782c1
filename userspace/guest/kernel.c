// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/file.h"
#include "guest/debian.h"
#include "guest/kernel.h"

#define MAX_INDEX_BYTES (64 << 20)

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

/* Takes @root over. */
static char *modules_under(char *root, const char *release)
{
	char *index = xasprintf("%s/lib/modules/%s/modules.dep", root, release);

	free(root);
	if (!is_readable_file(index)) {
		free(index);
		return NULL;
	}
	*strrchr(index, '/') = '\0';
	return index;
}

/* Beside the image, beside its boot/, or installed. */
static char *find_modules(const char *image, const char *release)
{
	char *real = realpath(image, NULL), *folder, *modules;

	if (!real)
		return NULL;
	folder = dirname(real);
	modules = modules_under(xstrdup(folder), release)		     ?:
			  modules_under(xasprintf("%s/..", folder), release) ?:
			  modules_under(xstrdup(""), release);
	free(real);
	return modules;
}

int kernel_find(const char *name, struct kernel *kernel)
{
	int err;

	*kernel = (struct kernel){ .name = name };
	err = find_image(name, &kernel->image) ?:
		      image_read_header(kernel->image, &kernel->header);
	if (!err)
		kernel->modules = find_modules(kernel->image,
					       kernel->header.release);
	return err;
}

void kernel_free(struct kernel *kernel)
{
	free(kernel->image);
	free(kernel->modules);
}

/*
 * To be freed. Each line is "MODULE: NEEDED...", with all that it needs, of
 * which the last is loaded first.
 */
static char *read_index(const struct kernel *kernel)
{
	struct buffer index = { 0 };
	char *path;
	int fd;

	if (!kernel->modules)
		return NULL;
	path = xasprintf("%s/modules.dep", kernel->modules);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	free(path);
	if (fd < 0)
		return NULL;
	fd_read_all(fd, MAX_INDEX_BYTES, &index);
	close(fd);
	return buffer_take(&index);
}

void kernel_list_modules(const struct kernel *kernel, struct module_list *list)
{
	char *index = read_index(kernel), *rest = index, *line;

	while ((line = strsep(&rest, "\n")))
		if (strchr(line, ':'))
			*ARRAY_PUSH(list->at,
				    list->count) = xstrdup(strsep(&line, ":"));
	free(index);
}

static void add_once(struct module_list *list, const char *module)
{
	for (size_t i = 0; i < list->count; i++)
		if (!strcmp(list->at[i], module))
			return;
	*ARRAY_PUSH(list->at, list->count) = xstrdup(module);
}

void kernel_add_module(const struct kernel *kernel, const char *module,
		       struct module_list *list)
{
	char *index = read_index(kernel), *rest = index, *line, *blank;

	while ((line = strsep(&rest, "\n"))) {
		if (strcmp(strsep(&line, ":"), module) != 0 || !line)
			continue;
		while ((blank = strrchr(line, ' '))) {
			add_once(list, blank + 1);
			*blank = '\0';
		}
		add_once(list, module);
	}
	free(index);
}

void module_list_free(struct module_list *list)
{
	for (size_t i = 0; i < list->count; i++)
		free(list->at[i]);
	free(list->at);
	*list = (struct module_list){ 0 };
}
