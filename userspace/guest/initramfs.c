// SPDX-License-Identifier: MIT
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/process.h"
#include "guest/initramfs.h"

#define CPIO_ALIGNMENT 4

static int cannot_copy(const char *path)
{
	return fail_input("cannot copy %s into the guest: %s", path,
			  strerror(errno));
}

/* Pad the last thing written, whose holes read as the zeros that cpio wants. */
static int align(struct initramfs *archive)
{
	archive->size = roundup(lseek(archive->fd, 0, SEEK_CUR),
				CPIO_ALIGNMENT);
	if (ftruncate(archive->fd, archive->size) ||
	    lseek(archive->fd, 0, SEEK_END) < 0)
		return fail_machine("cannot hold the guest's files: %s",
				    strerror(errno));
	return 0;
}

static int append(struct initramfs *archive, const void *data, size_t size)
{
	int err = fd_write_all(archive->fd, data, size);

	if (err)
		return fail_machine("cannot hold the guest's files: %s",
				    strerror(-err));
	return align(archive);
}

/* In the "newc" format: root owns it, and it has one link and no date. */
static int append_header(struct initramfs *archive, const char *path,
			 mode_t mode, s64 size)
{
	const u32 fields[13] = {
		[1] = mode, [4] = 1, [6] = size, [11] = strlen(path) + 1
	};
	struct buffer header = { 0 };
	int err;

	if (archive->size + size > INITRAMFS_MAX_BYTES)
		return fail_input(
			"with %s, the guest's files would exceed %lld MiB; give it fewer",
			path, INITRAMFS_MAX_BYTES >> 20);
	buffer_puts(&header, "070701");
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++)
		buffer_printf(&header, "%08x", fields[i]);
	buffer_puts(&header, path);
	err = append(archive, header.data, header.size + 1);
	buffer_free(&header);
	return err;
}

static int compare_paths(const void *a, const void *b)
{
	return strcmp(a, b);
}

/* False if @path was claimed before. */
static bool claim(struct initramfs *archive, const char *path)
{
	if (tfind(path, &archive->paths, compare_paths))
		return false;
	if (!tsearch(xstrdup(path), &archive->paths, compare_paths))
		out_of_memory();
	return true;
}

int initramfs_create(struct initramfs *archive, const char *path, mode_t mode,
		     const char *text)
{
	if (!claim(archive, path))
		return 0;
	return append_header(archive, path, mode, strlen(text)) ?:
		       append(archive, text, strlen(text));
}

static int copy_file(struct initramfs *archive, const char *from,
		     const char *path, const struct stat *status)
{
	mode_t mode = S_IFREG | (status->st_mode & S_IXUSR ? 0755 : 0644);
	s64 left = status->st_size;
	int fd, err;

	if (!claim(archive, path))
		return 0;
	fd = open(from, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return cannot_copy(from);
	err = append_header(archive, path, mode, left);
	while (!err && left) {
		ssize_t sent = sendfile(archive->fd, fd, NULL, left);

		if (!sent)
			errno = ENODATA;
		if (sent <= 0)
			err = cannot_copy(from);
		left -= sent;
	}
	close(fd);
	return err ?: align(archive);
}

int initramfs_copy_as(struct initramfs *archive, const char *from,
		      const char *path)
{
	struct stat status;

	if (stat(from, &status))
		return cannot_copy(from);
	return copy_file(archive, from, path, &status);
}

static int copy_link(struct initramfs *archive, const char *folder,
		     const char *path)
{
	char target[PATH_MAX] = "", *whole;
	int err;

	if (tfind(path, &archive->paths, compare_paths))
		return 0;
	if (readlink(path, target, sizeof(target) - 1) < 0)
		return cannot_copy(path);
	whole = xasprintf("%s/%s", *target == '/' ? "" : folder, target);
	err = initramfs_create(archive, path, S_IFLNK | 0777, target);
	if (!err && !access(whole, F_OK))
		err = initramfs_make_way(archive, whole);
	free(whole);
	return err;
}

/* @folder has no link in it, and is "" for the root. */
static int copy_entry(struct initramfs *archive, const char *folder,
		      const char *path)
{
	struct stat status;

	if (lstat(path, &status))
		return cannot_copy(path);
	if (S_ISLNK(status.st_mode))
		return copy_link(archive, folder, path);
	/* Root owns them there, and other users have to get through. */
	if (S_ISDIR(status.st_mode))
		return initramfs_create(archive, path, status.st_mode | 0755,
					"");
	if (S_ISREG(status.st_mode))
		return copy_file(archive, path, path, &status);
	return fail_input(
		"cannot copy %s into the guest: it is no file or folder", path);
}

int initramfs_make_way(struct initramfs *archive, const char *path)
{
	char *names = xstrdup(path), *rest = names, *name;
	char folder[PATH_MAX] = "";
	int err = 0;

	while (!err && (name = strtok_r(rest, "/", &rest))) {
		char *entry = xasprintf("%s/%s", folder, name);

		if (strcmp(name, ".") != 0 && strcmp(name, "..") != 0)
			err = copy_entry(archive, folder, entry);
		if (!err && *rest && !realpath(entry, folder))
			err = cannot_copy(entry);
		if (!strcmp(folder, "/"))
			*folder = '\0';
		free(entry);
	}
	free(names);
	return err;
}

/* Links to folders are not descended into: they may lead in circles. */
static int copy_contents(struct initramfs *archive, const char *folder)
{
	DIR *listing = opendir(folder);
	struct dirent *entry;
	int err = 0;

	if (!listing)
		return cannot_copy(folder);
	while (!err && (entry = readdir(listing))) {
		struct stat status;
		char *path;

		if (!strcmp(entry->d_name, ".") || !strcmp(entry->d_name, ".."))
			continue;
		path = xasprintf("%s/%s", folder, entry->d_name);
		err = copy_entry(archive, folder, path);
		if (!err && !lstat(path, &status) && S_ISDIR(status.st_mode))
			err = copy_contents(archive, path);
		free(path);
	}
	closedir(listing);
	return err;
}

int initramfs_copy(struct initramfs *archive, const char *path)
{
	char real[PATH_MAX], here[PATH_MAX] = "", *whole;
	struct stat status;
	int err;

	if (!realpath(path, real) || stat(real, &status) ||
	    (*path != '/' && !getcwd(here, sizeof(here))))
		return cannot_copy(path);
	whole = xasprintf("%s/%s", here, path);
	err = initramfs_make_way(archive, whole);
	free(whole);
	if (!err && S_ISDIR(status.st_mode))
		err = copy_contents(archive, real);
	return err;
}

int initramfs_open(struct initramfs *archive)
{
	*archive = (struct initramfs){ .fd = memory_file(NULL, 0) };
	return MIN(archive->fd, 0);
}

int initramfs_finish(struct initramfs *archive)
{
	return append_header(archive, "TRAILER!!!", 0, 0);
}

void initramfs_close(struct initramfs *archive)
{
	tdestroy(archive->paths, free);
	close(archive->fd);
}
