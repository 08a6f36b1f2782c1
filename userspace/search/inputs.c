// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <lzma.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "search/inputs.h"

struct fingerprint {
	s64 bytes;
	char crc64[17];
};

/* Silent: 0 or -errno. A pipe is left unread, and gives -ESPIPE. */
static int fingerprint_of(const char *path, struct fingerprint *print)
{
	u8 block[1 << 16];
	struct stat info;
	ssize_t length;
	u64 crc = 0;
	int fd, err;

	*print = (struct fingerprint){ 0 };
	if (!strcmp(path, "-"))
		return -ESPIPE;
	if (stat(path, &info))
		return -errno;
	if (!S_ISREG(info.st_mode))
		return S_ISDIR(info.st_mode) ? -EISDIR : -ESPIPE;
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return -errno;
	while ((length = read(fd, block, sizeof(block))) > 0) {
		crc = lzma_crc64(block, length, crc);
		print->bytes += length;
	}
	err = length < 0 ? -errno : 0;
	close(fd);
	snprintf(print->crc64, sizeof(print->crc64), "%016llx", crc);
	return err;
}

/* What names no file, such as a rate, is left to the task. */
static int record(sqlite3 *db, const struct option_value *value)
{
	struct fingerprint print;
	int err = fingerprint_of(value->text, &print);

	if (err && err != -ESPIPE)
		return 0;
	return db_write(db, "INSERT INTO inputs VALUES (?, ?, ?, ?)",
			SQL_TEXT(value->name), SQL_TEXT(value->text),
			SQL_NUMBER(err ? NAN : (double)print.bytes),
			SQL_TEXT(err ? NULL : print.crc64));
}

static int compare(sqlite3_stmt *row, void *context)
{
	const char *path = db_text(row, 0), *crc64 = db_text(row, 2);
	struct fingerprint print;
	int err;

	if (!*crc64)
		return fail_input(
			"the run read %s as a pipe, which cannot be read again; start a new run from a file",
			path);
	err = fingerprint_of(path, &print);
	if (err)
		return fail_input(
			"%s, an input of the run: %s; put it back, or start a new run",
			path, strerror(-err));
	if (print.bytes != db_id(row, 1) || strcmp(print.crc64, crc64) != 0)
		return fail_input(
			"%s has changed since the run began; put it back as it was, or start a new run with --from its best.c",
			path);
	return 0;
}

int inputs_compare(const struct store *store)
{
	return db_query(store_db(store),
			"SELECT path, bytes, crc64 FROM inputs", NULL, 0,
			compare, NULL);
}

int inputs_copy(struct store *store, const struct store *other)
{
	int err = store_attach(store, other);

	if (err)
		return err;
	return store_detach(
		store,
		db_script(store_db(store),
			  "INSERT INTO main.inputs SELECT * FROM other.inputs"
			  " EXCEPT SELECT * FROM main.inputs"));
}

int inputs_check(struct store *store, const struct options *options,
		 const struct option_spec *const *tables)
{
	sqlite3 *db = store_db(store);
	s64 known;
	int err = db_integer(db, "SELECT count(*) FROM inputs", &known);

	if (err || known)
		return err ? err : inputs_compare(store);
	err = db_begin(db);
	for (size_t i = 0; !err && i < options->nr_values; i++) {
		const struct option_spec *spec =
			option_find(tables, options->values[i].name);

		/* Inputs come in lists. */
		if (spec && spec->is_list)
			err = record(db, &options->values[i]);
	}
	return db_end(db, err);
}

int inputs_add_task(struct store *store, const struct task *task)
{
	sqlite3 *db = store_db(store);
	s64 known;
	int err =
		db_integer(db,
			   "SELECT count(*) FROM inputs WHERE option = 'task'",
			   &known);

	if (err || known || !task->nr_files)
		return err;
	err = db_begin(db);
	for (size_t i = 0; !err && i < task->nr_files; i++)
		err = record(db, &(struct option_value){
					 "task", (char *)task->files[i] });
	return db_end(db, err);
}
