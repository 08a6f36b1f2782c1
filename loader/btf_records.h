/* SPDX-License-Identifier: MIT */
/*
 * The tables of an object's .BTF.ext, which libbpf keeps to itself. See
 * Documentation/bpf/btf.rst in Linux. A damaged table just ends early.
 */
#ifndef WHET_LOADER_BTF_RECORDS_H
#define WHET_LOADER_BTF_RECORDS_H

#include "loader/image.h"

struct btf;

/* In the order of the header. */
enum btf_table {
	BTF_TABLE_FUNCTIONS,   /* struct bpf_func_info */
	BTF_TABLE_LINES,       /* struct bpf_line_info */
	BTF_TABLE_RELOCATIONS, /* struct bpf_core_relo */
};

struct btf_records {
	const char *section; /* of the code that the last record is about */
	const struct btf *btf;
	struct image_section rest;
	u32 stride, left_in_section;
};

/* @btf is that of @image. */
struct btf_records btf_records_of(const struct buffer *image,
				  const struct btf *btf, enum btf_table table);
/* Copy the next to @record. False after the last. */
bool btf_records_next(struct btf_records *records, void *record, size_t size);

#endif
