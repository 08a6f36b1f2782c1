// SPDX-License-Identifier: MIT
#include <bpf/btf.h>
#include <linux/bpf.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/text.h"
#include "loader/image.h"
#include "loader/verify/lines.h"

/* As in the kernel's Documentation/bpf/btf.rst. */
struct ext_header {
	u16 magic;
	u8 version, flags;
	u32 size;
	u32 functions_at, functions_size;
	u32 lines_at, lines_size;
};

struct ext_group {
	u32 section; /* its name, among the BTF's strings */
	u32 count;
};

/* Copy @size bytes from the front of @rest, and drop @stride of them. */
static bool take(struct image_section *rest, void *out, size_t size,
		 size_t stride)
{
	if (size > stride || stride > rest->size)
		return false;
	memcpy(out, rest->data, size);
	rest->data += stride;
	rest->size -= stride;
	return true;
}

static struct image_section line_table(const struct buffer *image)
{
	struct image_section ext = image_section(image, ".BTF.ext"), rest = ext;
	struct ext_header header;

	if (!take(&rest, &header, sizeof(header), sizeof(header)) ||
	    (u64)header.size + header.lines_at + header.lines_size > ext.size)
		return (struct image_section){ 0 };
	return (struct image_section){ ext.data + header.size + header.lines_at,
				       header.lines_size };
}

static const char *string_at(const struct btf *btf, u32 offset)
{
	return btf__name_by_offset(btf, offset) ?: "";
}

static void add_line(struct source_map *map, const struct btf *btf,
		     const struct image_function *function,
		     const struct bpf_line_info *info)
{
	/* In an object this counts bytes, though the kernel's counts insns. */
	u64 offset = info->insn_off - function->start;

	if (offset >= function->size || !BPF_LINE_INFO_LINE_NUM(info->line_col))
		return;
	*ARRAY_PUSH(map->lines, map->nr_lines) = (struct source_line){
		.insn = map->nr_insns + offset / sizeof(struct bpf_insn),
		.file = string_at(btf, info->file_name_off),
		.text = string_at(btf, info->line_off),
		.line = BPF_LINE_INFO_LINE_NUM(info->line_col),
		.column = BPF_LINE_INFO_LINE_COL(info->line_col),
	};
}

static void add_lines(struct source_map *map, struct image_section table,
		      const struct btf *btf,
		      const struct image_function *function)
{
	struct bpf_line_info info;
	struct ext_group group;
	u32 stride;

	if (!take(&table, &stride, sizeof(stride), sizeof(stride)))
		return;
	while (take(&table, &group, sizeof(group), sizeof(group))) {
		bool is_own = !strcmp(string_at(btf, group.section),
				      function->section);

		while (group.count-- &&
		       take(&table, &info, sizeof(info), stride))
			if (is_own)
				add_line(map, btf, function, &info);
	}
}

void source_map_add(struct source_map *map, const struct buffer *image,
		    const struct btf *btf, const char *name)
{
	struct image_function function;

	if (!btf || !image_function(image, name, &function))
		return;
	add_lines(map, line_table(image), btf, &function);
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
