// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "loader/journal.h"

#define JOURNAL_VERSION 1
#define SUFFIX ".change"

/* It is written in one call, so a kill leaves all of it or nothing. */
struct record {
	u32 version;
	u32 reserved;
	char boot_id[40]; /* /run may be on a disk */
	struct change change;
};

static bool is_current_folder(int fd)
{
	struct stat held, named;

	return !fstat(fd, &held) && !stat(JOURNAL_FOLDER, &named) &&
	       held.st_ino == named.st_ino;
}

int journal_lock(void)
{
	/* Only root can open it, so nobody else can hold up an undo. */
	while (!mkdir(JOURNAL_FOLDER, 0700) || errno == EEXIST) {
		int fd = open(JOURNAL_FOLDER,
			      O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);

		if (fd < 0 && errno != ENOENT)
			break;
		if (fd < 0)
			continue;
		TEMP_FAILURE_RETRY(flock(fd, LOCK_EX));
		if (is_current_folder(fd))
			return fd;
		close(fd);
	}
	return -1;
}

void journal_unlock(int lock)
{
	if (lock < 0)
		return;
	rmdir(JOURNAL_FOLDER);
	close(lock);
}

static struct record blank_record(void)
{
	struct record record = { .version = JOURNAL_VERSION };

	proc_read("/proc/sys/kernel/random/boot_id", record.boot_id,
		  sizeof(record.boot_id));
	return record;
}

static char *path_of(const char *name)
{
	return xasprintf(JOURNAL_FOLDER "/%s" SUFFIX, name);
}

static bool read_record(const char *path, struct change *change)
{
	struct record blank = blank_record(), record = { 0 };
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	bool is_whole;

	if (fd < 0)
		return false;
	is_whole = read(fd, &record, sizeof(record)) == sizeof(record);
	close(fd);
	if (record.version > JOURNAL_VERSION) {
		log_warning("%s is from a later whet, and is left to it", path);
		return false;
	}
	if (!is_whole ||
	    memcmp(&record, &blank, offsetof(struct record, change)) != 0) {
		unlink(path);
		return false;
	}
	*change = record.change;
	change->name[CC_NAME_SIZE - 1] = '\0';
	return true;
}

bool change_read(const char *name, struct change *change)
{
	char *path = path_of(name);
	bool found = read_record(path, change);

	free(path);
	return found;
}

int change_write(const struct change *change)
{
	struct record record = blank_record();
	char *path = path_of(change->name);
	int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600), err;

	record.change = *change;
	err = fd < 0 ? -errno : fd_write_all(fd, &record, sizeof(record));
	if (err)
		err = fail_machine(
			"cannot write %s: %s; whet needs a writable /run", path,
			strerror(-err));
	if (fd >= 0)
		close(fd);
	free(path);
	return err;
}

void change_remove(const char *name)
{
	char *path = path_of(name);

	unlink(path);
	free(path);
}

size_t changes_list(struct change **changes)
{
	glob_t paths = { 0 };
	struct change change;
	size_t count = 0;

	*changes = NULL;
	glob(JOURNAL_FOLDER "/*" SUFFIX, GLOB_PERIOD, NULL, &paths);
	for (size_t i = 0; i < paths.gl_pathc; i++)
		if (read_record(paths.gl_pathv[i], &change))
			*ARRAY_PUSH(*changes, count) = change;
	globfree(&paths);
	return count;
}
