// SPDX-License-Identifier: MIT
#include <bpf/btf.h>
#include <linux/bpf.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/text.h"
#include "loader/btf_records.h"
#include "loader/verify/lines.h"

static const char *string_at(const struct btf *btf, u32 offset)
{
	return btf__name_by_offset(btf, offset) ?: "";
}

static struct source_line line_of(const struct btf *btf,
				  const struct bpf_line_info *info)
{
	return (struct source_line){
		.file = string_at(btf, info->file_name_off),
		.text = string_at(btf, info->line_off),
		.line = BPF_LINE_INFO_LINE_NUM(info->line_col),
		.column = BPF_LINE_INFO_LINE_COL(info->line_col),
	};
}

static void add_line(struct source_map *map, const struct btf *btf,
		     const struct image_function *function,
		     const struct bpf_line_info *info)
{
	/* In an object this counts bytes, though the kernel's counts insns. */
	u64 offset = info->insn_off - function->start;
	struct source_line line = line_of(btf, info);

	if (offset >= function->size || !line.line)
		return;
	line.insn = map->nr_insns + offset / sizeof(struct bpf_insn);
	*ARRAY_PUSH(map->lines, map->nr_lines) = line;
}

static void add_lines(struct source_map *map, const struct buffer *image,
		      const struct btf *btf,
		      const struct image_function *function)
{
	struct btf_records lines = btf_records_of(image, btf, BTF_TABLE_LINES);
	struct bpf_line_info info;

	while (btf_records_next(&lines, &info, sizeof(info)))
		if (!strcmp(lines.section, function->section))
			add_line(map, btf, function, &info);
}

void source_map_add(struct source_map *map, const struct buffer *image,
		    const struct btf *btf, const char *name)
{
	struct image_function function;

	if (!btf || !image_function(image, name, &function))
		return;
	add_lines(map, image, btf, &function);
	*ARRAY_PUSH(map->starts, map->nr_functions) = map->nr_insns;
	map->nr_insns += function.size / sizeof(struct bpf_insn);
}

const struct source_line *source_map_find(const struct source_map *map,
					  u32 insn)
{
	const struct source_line *found = NULL;

	for (size_t i = 0; i < map->nr_lines && map->lines[i].insn <= insn; i++)
		if (!found || !has_prefix(map->lines[i].file, "/usr/include/"))
			found = &map->lines[i];
	return insn < map->nr_insns ? found : NULL;
}

void source_map_free(struct source_map *map)
{
	free(map->lines);
	free(map->starts);
}

bool source_line_names(const struct source_line *line, const char *name)
{
	size_t wanted = identifier_length(name), length;

	for (const char *text = line->text; *text; text += MAX(length, 1)) {
		length = identifier_length(text);
		if (length && length == wanted && !strncmp(text, name, length))
			return true;
	}
	return false;
}

void source_line_blame(const struct source_line *line,
		       const struct verify_result *result,
		       struct verify_fault *fault)
{
	verify_fault_set_file(result, fault, line->file);
	fault->line = line->line;
	fault->column = line->column;
	if (*line->text)
		fault->source = xstrdup(line->text);
}

void source_blame_name(const struct buffer *image, const char *name,
		       const struct verify_result *result,
		       struct verify_fault *fault)
{
	struct image_section types = image_section(image, ".BTF");
	struct btf *btf = types.size ? btf__new(types.data, types.size) : NULL;
	struct bpf_line_info info;
	struct btf_records lines;

	if (!btf)
		return;
	lines = btf_records_of(image, btf, BTF_TABLE_LINES);
	while (!fault->line && btf_records_next(&lines, &info, sizeof(info))) {
		struct source_line line = line_of(btf, &info);

		if (line.line && source_line_names(&line, name))
			source_line_blame(&line, result, fault);
	}
	btf__free(btf);
}
