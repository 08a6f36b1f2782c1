// SPDX-License-Identifier: MIT
#include <dirent.h>
#include <elf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/text.h"
#include "loader/verify/inputs.h"
#include "loader/verify/result.h"
#include "loader/verify/signs.h"

#define MAX_INPUT_BYTES (64 << 20)

static bool is_elf(const struct buffer *contents)
{
	return has_prefix(buffer_text(contents), ELFMAG);
}

static bool is_for_a_processor(const struct buffer *contents)
{
	u16 machine;

	if (contents->size < sizeof(Elf64_Ehdr) || !is_elf(contents))
		return false;
	memcpy(&machine, contents->data + offsetof(Elf64_Ehdr, e_machine),
	       sizeof(machine));
	return machine && machine != EM_BPF && machine != EM_BPF << 8;
}

static void set_unreadable(struct verify_input *input)
{
	input->kind = INPUT_UNREADABLE;
	buffer_free(&input->contents);
	buffer_puts(&input->contents, last_error());
}

/* False for a sound file that shows no sign of being BPF or a policy. */
static bool read_input(struct verify_input *input, const struct words *folders)
{
	struct buffer *contents = &input->contents;
	int err = file_read(input->path, MAX_INPUT_BYTES, contents);

	if (!err && (is_elf(contents) || has_suffix(input->path, ".o"))) {
		input->kind = INPUT_OBJECT;
		return has_suffix(input->path, ".bpf.o") ||
		       !is_for_a_processor(contents);
	}
	if (err || text_normalize(input->path, contents)) {
		set_unreadable(input);
		return true;
	}
	input->kind = INPUT_POLICY;
	if (includes_whet(contents->data))
		return !looks_like_evaluator(contents->data);
	if (looks_like_bpf(input->path, contents->data, folders)) {
		input->kind = INPUT_BPF_C;
		return true;
	}
	/* Its sections may come from a header that only clang finds. */
	if (includes_anything(contents->data)) {
		input->kind = INPUT_BPF_C;
	} else if (!has_suffix(input->path, ".c")) {
		log_error("%s: neither a policy, BPF C nor a BPF object",
			  input->path);
		set_unreadable(input);
	}
	return false;
}

static void free_input(struct verify_input *input)
{
	free(input->path);
	buffer_free(&input->contents);
}

static struct verify_input *push(struct verify_inputs *inputs, const char *path)
{
	struct verify_input *input = ARRAY_PUSH(inputs->at, inputs->count);

	input->path = xstrdup(path);
	return input;
}

/* A project's loader lies beside its BPF, and is no fault. */
static void add_found_file(struct verify_inputs *inputs, const char *path)
{
	struct verify_input found = { .path = xstrdup(path) };

	if (read_input(&found, &inputs->header_folders)) {
		*ARRAY_PUSH(inputs->at, inputs->count) = found;
		return;
	}
	log_note("%s: left out, as neither BPF nor a policy", path);
	free_input(&found);
}

static int is_visible(const struct dirent *entry)
{
	return entry->d_name[0] != '.';
}

static void add_folder(struct verify_inputs *inputs, const char *folder);

/* Links to folders may form a cycle, and a pipe would never end. */
static void add_entry(struct verify_inputs *inputs, const char *path)
{
	struct stat info;

	if (!lstat(path, &info) && S_ISDIR(info.st_mode))
		add_folder(inputs, path);
	else if ((has_suffix(path, ".c") || has_suffix(path, ".o")) &&
		 (stat(path, &info) || S_ISREG(info.st_mode)))
		add_found_file(inputs, path);
}

static void add_folder(struct verify_inputs *inputs, const char *folder)
{
	struct dirent **entries;
	int count = scandir(folder, &entries, is_visible, alphasort);

	if (count < 0) {
		log_error("%s: %s", folder, strerror(errno));
		set_unreadable(push(inputs, folder));
		return;
	}
	for (int i = 0; i < count; i++) {
		char *path = xasprintf("%s%s%s", folder,
				       has_suffix(folder, "/") ? "" : "/",
				       entries[i]->d_name);

		add_entry(inputs, path);
		free(path);
		free(entries[i]);
	}
	free(entries);
}

static bool is_among(const struct verify_inputs *inputs, size_t count,
		     const char *path)
{
	for (size_t i = 0; i < count; i++)
		if (!strcmp(verify_short_path(inputs->at[i].path), path))
			return true;
	return false;
}

/* A file may be named, and lie in a folder that is named too. */
static void drop_repeats(struct verify_inputs *inputs, size_t first)
{
	size_t kept = first;

	for (size_t i = first; i < inputs->count; i++) {
		struct verify_input *input = &inputs->at[i];

		if (is_among(inputs, first, verify_short_path(input->path)))
			free_input(input);
		else
			inputs->at[kept++] = *input;
	}
	inputs->count = kept;
}

void verify_inputs_add(struct verify_inputs *inputs, const char *path)
{
	bool was_muted = mute_errors(true);
	size_t before = inputs->count;
	struct stat info;

	if (!stat(path, &info) && S_ISDIR(info.st_mode))
		add_folder(inputs, path);
	else
		read_input(push(inputs, path), &inputs->header_folders);
	if (inputs->count == before) {
		log_error(
			"%s: the folder holds no policy, BPF C (*.c) or BPF object (*.o)",
			path);
		set_unreadable(push(inputs, path));
	}
	drop_repeats(inputs, before);
	mute_errors(was_muted);
}

void verify_inputs_free(struct verify_inputs *inputs)
{
	for (size_t i = 0; i < inputs->count; i++)
		free_input(&inputs->at[i]);
	free(inputs->at);
	words_free(&inputs->header_folders);
}
