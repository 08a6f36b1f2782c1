// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/process.h"
#include "base/words.h"
#include "guest/root.h"

#define MAX_LISTING_BYTES (16 << 20)

static const char *const init_programs[] = { "/bin/sh", "mount", "stty", NULL };

static const char init_start[] = "mount -t devtmpfs dev /dev\n"
				 "mount -t proc proc /proc\n"
				 "mount -t sysfs sys /sys\n"
				 "stty -F /dev/ttyS1 raw\n"
				 "stty -F /dev/ttyS2 raw\n"
				 "export HOME=/root\n"
				 "echo >/dev/ttyS2\n";

/* stty returns once a port has sent all that it holds. */
static const char init_end[] = "</dev/null >/dev/ttyS1 2>&1\n"
			       "status=$?\n"
			       "kill -KILL -1\n"
			       "stty -F /dev/ttyS1 raw\n"
			       "echo $status >/dev/ttyS2\n"
			       "echo b >/proc/sysrq-trigger\n";

static void put_shell_word(struct buffer *script, const char *word)
{
	shell_quote(script, word);
	buffer_puts(script, " ");
}

static int create_init(const struct guest *guest, struct initramfs *root)
{
	char *folder = guest->folder ? xstrdup(guest->folder) : getcwd(NULL, 0);
	struct buffer script = { 0 };
	int err;

	if (!folder)
		return fail_input("cannot name the current folder: %s",
				  strerror(errno));
	buffer_puts(&script, "#!/bin/sh\nexport PATH=");
	put_shell_word(&script, getenv("PATH") ?: "/usr/bin:/bin");
	buffer_printf(&script, "\n%s(cd ", init_start);
	put_shell_word(&script, folder);
	buffer_puts(&script, "&& exec ");
	for (const char *const *word = guest->command; *word; word++)
		put_shell_word(&script, *word);
	buffer_printf(&script, ") %s", init_end);
	err = initramfs_create(root, "/init", S_IFREG | 0755, script.data) ?:
		      initramfs_make_way(root, folder);
	buffer_free(&script);
	free(folder);
	return err;
}

/* Those that no copied file has brought along. */
static int create_folders(struct initramfs *root)
{
	static const char *const plain[] = { "/boot", "/dev", "/proc",
					     "/root", "/run", "/sys" };
	int err = initramfs_create(root, "/tmp", S_IFDIR | 01777, "");

	for (size_t i = 0; !err && i < ARRAY_SIZE(plain); i++)
		err = initramfs_create(root, plain[i], S_IFDIR | 0755, "");
	return err;
}

static int find_programs(const char *const *names, struct words *paths)
{
	for (; names && *names; names++) {
		char *path = strchr(*names, '/') ? xstrdup(*names) :
						   program_find(*names);

		if (!path)
			return fail_machine(
				"the guest needs %s, which is not in PATH; install it",
				*names);
		words_add(paths, path);
	}
	return 0;
}

/*
 * ldd prints "\tNAME => PATH (ADDRESS)" or, for the loader, only the last two.
 */
static int copy_listed_library(struct initramfs *root, char *line)
{
	char *arrow = strstr(line, " => "), *address = strrchr(line, '(');
	char *path = arrow ? arrow + strlen(" => ") : line + 1;

	if (*line != '\t')
		return 0;
	if (arrow && !strcmp(path, "not found"))
		return fail_machine("the guest needs %.*s; install it",
				    (int)(arrow - line - 1), line + 1);
	if (!address || !strchr(path, '/'))
		return 0;
	address[-1] = '\0';
	return initramfs_copy(root, path);
}

static int copy_libraries(struct initramfs *root, const char *const *ldd)
{
	struct buffer listing = { 0 }, messages = { 0 };
	int fd = memory_file(NULL, 0), status, err = 0;
	char *rest, *line;

	if (fd < 0)
		return fd;
	/* It exits 1 for a script or a static program, which need nothing. */
	status = program_run(ldd, STDIN_FILENO, fd, &messages);
	lseek(fd, 0, SEEK_SET);
	if (status < 0)
		err = status;
	else if (status > 1 || fd_read_all(fd, MAX_LISTING_BYTES, &listing))
		err = fail_machine("ldd failed: %.500s",
				   buffer_text(&messages));
	rest = listing.data;
	while (!err && (line = strsep(&rest, "\n")))
		err = copy_listed_library(root, line);
	buffer_free(&listing);
	buffer_free(&messages);
	close(fd);
	return err;
}

static int copy_programs(const struct guest *guest, struct initramfs *root)
{
	const char *const command[] = { guest->command[0], NULL };
	const char *const *lists[] = { init_programs, command,
				       guest->programs };
	struct words ldd = { 0 };
	size_t first;
	int err = 0;

	words_add(&ldd, xstrdup("ldd"));
	words_add(&ldd, xstrdup("--"));
	first = ldd.count;
	for (size_t i = 0; !err && i < ARRAY_SIZE(lists); i++)
		err = find_programs(lists[i], &ldd);
	for (size_t i = first; !err && i < ldd.count; i++)
		err = initramfs_copy(root, ldd.at[i]);
	for (size_t i = 0; i < guest->nr_copies; i++)
		if (guest->copies[i].is_program)
			*ARRAY_PUSH(ldd.at,
				    ldd.count) = xstrdup(guest->copies[i].from);
	words_add(&ldd, NULL);
	if (!err)
		err = copy_libraries(root, (const char *const *)ldd.at);
	words_free(&ldd);
	return err;
}

int guest_root_require(void)
{
	static const char *const lister[] = { "ldd", NULL };
	struct words found = { 0 };
	int err = find_programs(init_programs, &found) ?:
			  find_programs(lister, &found);

	words_free(&found);
	return err;
}

int guest_fill_root(const struct guest *guest, struct initramfs *root)
{
	int err = create_init(guest, root) ?: copy_programs(guest, root);

	/* It names the libraries that are outside the loader's own folders. */
	if (!err && !access("/etc/ld.so.cache", R_OK))
		err = initramfs_copy(root, "/etc/ld.so.cache");
	for (size_t i = 0; !err && guest->files && guest->files[i]; i++)
		err = initramfs_copy(root, guest->files[i]);
	if (!err)
		err = create_folders(root);
	for (size_t i = 0; !err && i < guest->nr_copies; i++)
		err = initramfs_copy_as(root, guest->copies[i].from,
					guest->copies[i].to);
	return err ?: initramfs_finish(root);
}
