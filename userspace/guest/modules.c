// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/process.h"
#include "base/text.h"
#include "guest/modules.h"

#define MAX_LISTING_BYTES (16 << 20)

void modules_list(const struct kernel *kernel, struct words *paths)
{
	char *folder, *path, *line = NULL;
	size_t capacity = 0;
	FILE *index;

	if (!kernel->root)
		return;
	folder = xasprintf("%s/lib/modules/%s", kernel->root,
			   kernel->header.release);
	path = xasprintf("%s/modules.dep", folder);
	index = fopen(path, "re");
	while (index && getline(&line, &capacity, index) > 0)
		words_add(paths, xasprintf("%s/%.*s", folder,
					   (int)strcspn(line, ":\n"), line));
	if (index)
		fclose(index);
	free(line);
	free(path);
	free(folder);
}

/* A user's PATH seldom has sbin/. */
char *modules_find_tool(const char *name)
{
	char *usual = xasprintf("/sbin/%s", name);
	char *path = program_find(name) ?: program_find(usual);

	free(usual);
	if (!path)
		log_error(
			"a program needs a kernel module, and loading that needs %s: install kmod",
			name);
	return path;
}

static void add_name(struct words *argv, const char *path)
{
	const char *file = basename(path);

	words_add(argv, xasprintf("%.*s", (int)strcspn(file, "."), file));
}

/* modprobe prints "insmod PATH ARGUMENTS", and may repeat itself. */
static void add_listed(struct words *paths, char *line)
{
	char *file = strrchr(line, '/');

	if (!has_prefix(line, "insmod ") || !file)
		return;
	file[strcspn(file, " ")] = '\0';
	line += strlen("insmod ");
	for (size_t i = 0; i < paths->count; i++)
		if (!strcmp(paths->at[i], line))
			return;
	words_add(paths, xstrdup(line));
}

static int ask_modprobe(const struct words *argv, struct words *paths)
{
	struct buffer listing = { 0 }, messages = { 0 };
	int fd = memory_file(NULL, 0), err;
	char *rest, *line;

	if (fd < 0)
		return fd;
	err = program_run((const char *const *)argv->at, STDIN_FILENO, fd,
			  &messages);
	lseek(fd, 0, SEEK_SET);
	if (err > 0 || (!err && fd_read_all(fd, MAX_LISTING_BYTES, &listing)))
		err = fail_machine("modprobe failed: %.500s",
				   buffer_text(&messages));
	rest = listing.data;
	while (!err && (line = strsep(&rest, "\n")))
		add_listed(paths, line);
	buffer_free(&listing);
	buffer_free(&messages);
	close(fd);
	return err;
}

/* modules.dep does not tell it all: some modules ask for others by an alias. */
int modules_resolve(const struct kernel *kernel, const struct words *wanted,
		    struct words *paths)
{
	char *modprobe = modules_find_tool("modprobe");
	struct words argv = { 0 };
	int err;

	if (!modprobe)
		return ERR_MACHINE;
	words_add(&argv, modprobe);
	words_split(&argv, "--all --show-depends --config=/dev/null", " ");
	words_add(&argv, xasprintf("--dirname=%s/", kernel->root));
	words_add(&argv, xasprintf("--set-version=%s", kernel->header.release));
	for (size_t i = 0; i < wanted->count; i++)
		add_name(&argv, wanted->at[i]);
	words_add(&argv, NULL);
	err = ask_modprobe(&argv, paths);
	words_free(&argv);
	return err;
}
