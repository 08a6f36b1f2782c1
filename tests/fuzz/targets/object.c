// SPDX-License-Identifier: MIT
/*
 * What whet itself reads of BPF objects and kernel images. libbpf's loader
 * trusts an object, so it is left out here, and verify runs it in a worker.
 */
#include <bpf/btf.h>
#include <bpf/libbpf.h>
#include <string.h>

#include "guest/bzimage.h"
#include "loader/guests/needs.h"
#include "loader/image.h"
#include "loader/verify/lines.h"
#include "tests/fuzz/fuzz.h"

/* The names are those in the input "sample". */
static void read_lines(const struct buffer *image)
{
	struct image_section types = image_section(image, ".BTF");
	struct btf *btf = types.size ? btf__new(types.data, types.size) : NULL;
	struct source_map map = { 0 };

	source_map_add(&map, image, btf, "work");
	source_map_add(&map, image, btf, "sum");
	for (size_t i = 0; i < map.nr_lines; i++) {
		const struct source_line *line =
			source_map_find(&map, map.lines[i].insn);

		require(!line || (line->line > 0 && line->file && line->text));
	}
	source_map_free(&map);
	btf__free(btf);
}

static void read_object(struct input input)
{
	struct buffer image = { 0 }, needs = { 0 };

	libbpf_set_print(NULL);
	buffer_append(&image, input.data, input.size);
	read_lines(&image);
	image_weaken(&image, "absent");
	needs_of_object(&image, &needs);
	buffer_free(&needs);
	buffer_free(&image);
}

static void read_kernel(const char *path)
{
	struct buffer vmlinux = { 0 };
	struct bzimage_header header;

	if (!accepted(bzimage_read_header(path, &header)))
		return;
	/* It becomes part of a path. */
	require(!strpbrk(header.release, "/ \n"));
	if (!accepted(bzimage_unpack(path, &header, &vmlinux)))
		require(!vmlinux.size);
	buffer_free(&vmlinux);
}

void fuzz_object(struct input input)
{
	read_object(input);
	read_kernel(scratch_file("input", input));
}
