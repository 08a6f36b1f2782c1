/* SPDX-License-Identifier: MIT */
/* The files that a command line names, directly or by their folders. */
#ifndef WHET_LOADER_VERIFY_INPUTS_H
#define WHET_LOADER_VERIFY_INPUTS_H

#include "base/buffer.h"
#include "base/words.h"

enum input_kind {
	INPUT_UNREADABLE,
	INPUT_POLICY,
	INPUT_BPF_C,
	INPUT_OBJECT,
};

struct verify_input {
	char *path;
	enum input_kind kind;
	/* Read once, as it may be a pipe. If unreadable, the reason. */
	struct buffer contents;
};

/* Start from { 0 }. */
struct verify_inputs {
	struct verify_input *at;
	size_t count;
	struct words header_folders; /* as given with -I */
};

/* Add the file @path, or in order of name what the folder @path holds. */
void verify_inputs_add(struct verify_inputs *inputs, const char *path);
void verify_inputs_free(struct verify_inputs *inputs);

#endif
