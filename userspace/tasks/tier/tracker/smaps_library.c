// SPDX-License-Identifier: MIT
/*
 * The library is a file that stays. A descriptor would not do: programs close
 * theirs, and may start others after whet has gone.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/random.h"
#include "preload/settings.h"
#include "tasks/tier/tracker/smaps_library.h"

#define DEFAULT_MAX_MAP_COUNT 65530

extern const char _binary_preload_so_start[], _binary_preload_so_end[];

/* Nobody else may be able to put code there. */
static bool claim_folder(const char *folder)
{
	struct statvfs mount;
	struct stat info;

	/* These separate the entries of LD_PRELOAD. */
	if (folder[0] != '/' || strpbrk(folder, ": "))
		return false;
	mkdir(folder, 0755);
	return !lstat(folder, &info) && S_ISDIR(info.st_mode) &&
	       info.st_uid == geteuid() && !(info.st_mode & 022) &&
	       !statvfs(folder, &mount) && !(mount.f_flag & ST_NOEXEC);
}

static char *install_below(const char *parent)
{
	const char *image = _binary_preload_so_start;
	size_t size = (uintptr_t)_binary_preload_so_end - (uintptr_t)image;
	char *folder = xasprintf("%s/whet-%u", parent, geteuid());
	char *path = xasprintf("%s/preload-%016llx.so", folder,
			       hash_bytes(image, size));
	/* The command may run as another user. */
	mode_t mask = umask(022);
	bool was_muted = mute_errors(true);

	if (!claim_folder(folder) || file_write(path, image, size)) {
		free(path);
		path = NULL;
	}
	mute_errors(was_muted);
	umask(mask);
	free(folder);
	return path;
}

int smaps_library_install(char **path)
{
	/* TMPDIR is last, as it is often closed to other users. */
	const char *parents[] = { "/tmp", "/var/tmp", getenv("TMPDIR") };

	for (size_t i = 0; i < ARRAY_SIZE(parents) && parents[i]; i++) {
		*path = install_below(parents[i]);
		if (*path)
			return 0;
	}
	return fail_machine(
		"cannot keep a library in /tmp/whet-%u or /var/tmp/whet-%u; set TMPDIR to a folder that you can write to and that is not mounted noexec",
		geteuid(), geteuid());
}

size_t smaps_library_most_areas(void)
{
	char text[32];

	/* The other half is the program's. */
	if (proc_read("/proc/sys/vm/max_map_count", text, sizeof(text)))
		return DEFAULT_MAX_MAP_COUNT / 2;
	return strtoul(text, NULL, 10) / 2;
}

static void set_number(const char *name, u64 value)
{
	char text[32];

	snprintf(text, sizeof(text), "%llu", value);
	setenv(name, text, true);
}

/* The user's entries stay in front. */
static void append_entry(const char *name, const char *entry)
{
	const char *others = getenv(name);
	char *list = others && *others ? xasprintf("%s:%s", others, entry) :
					 xstrdup(entry);

	setenv(name, list, true);
	free(list);
}

void smaps_library_preload(const char *path, u64 page_size)
{
	append_entry("LD_PRELOAD", path);
	/* Or else a sanitized program would refuse to start. */
	append_entry("ASAN_OPTIONS", "verify_asan_link_order=0");
	set_number(AREA_BYTES_VARIABLE, page_size);
	set_number(MOST_AREAS_VARIABLE, smaps_library_most_areas());
	/* A huge page has one Accessed bit for all its parts. */
	prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
}
