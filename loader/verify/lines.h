/* SPDX-License-Identifier: MIT */
/*
 * The source line of each instruction of a program, from the object's BTF.ext.
 * The verifier's log has file and line only from Linux 6.9 on.
 */
#ifndef WHET_LOADER_VERIFY_LINES_H
#define WHET_LOADER_VERIFY_LINES_H

#include "base/buffer.h"
#include "loader/verify/result.h"

struct btf;

struct source_line {
	u32 insn; /* the first of those that came from it */
	const char *file;
	const char *text;
	int line;
	int column;
};

/* Start from { 0 }. Its strings belong to the BTF. */
struct source_map {
	struct source_line *lines;
	size_t nr_lines;
	u32 *starts; /* of each function */
	size_t nr_functions;
	u32 nr_insns;
};

/* Append the function @name, as libbpf does to a program that calls it. */
void source_map_add(struct source_map *map, const struct buffer *image,
		    const struct btf *btf, const char *name);
/* NULL if none is known. A system header yields to the line before it. */
const struct source_line *source_map_find(const struct source_map *map,
					  u32 insn);
void source_map_free(struct source_map *map);

/* Whether it has the identifier that @name begins with. */
bool source_line_names(const struct source_line *line, const char *name);
/* Place @fault there. */
void source_line_blame(const struct source_line *line,
		       const struct verify_result *result,
		       struct verify_fault *fault);
/* Place it at the first line of @image's code that names @name, if one does. */
void source_blame_name(const struct buffer *image, const char *name,
		       const struct verify_result *result,
		       struct verify_fault *fault);

#endif
