// SPDX-License-Identifier: MIT
#include <bpf/btf.h>
#include <stddef.h>
#include <string.h>

#include "loader/btf_records.h"

struct ext_header {
	u16 magic;
	u8 version, flags;
	u32 size;
	struct {
		u32 offset; /* from the end of the header */
		u32 size;
	} tables[BTF_TABLE_RELOCATIONS + 1];
};

/* A table has the size of a record, then groups of them, each after this. */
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

static struct image_section find_table(const struct buffer *image,
				       enum btf_table table)
{
	struct image_section ext = image_section(image, ".BTF.ext"), rest = ext;
	struct ext_header header = { 0 };
	size_t known = offsetof(struct ext_header, tables) +
		       (table + 1) * sizeof(header.tables[0]);
	u64 start;

	/* An old header ends before the relocations. */
	if (!take(&rest, &header, known, known) || header.size < known)
		return (struct image_section){ 0 };
	start = (u64)header.size + header.tables[table].offset;
	if (start + header.tables[table].size > ext.size)
		return (struct image_section){ 0 };
	return (struct image_section){ ext.data + start,
				       header.tables[table].size };
}

struct btf_records btf_records_of(const struct buffer *image,
				  const struct btf *btf, enum btf_table table)
{
	struct btf_records records = { .btf = btf,
				       .rest = find_table(image, table) };

	take(&records.rest, &records.stride, sizeof(u32), sizeof(u32));
	return records;
}

bool btf_records_next(struct btf_records *records, void *record, size_t size)
{
	while (!records->left_in_section) {
		struct ext_group group;

		if (!take(&records->rest, &group, sizeof(group), sizeof(group)))
			return false;
		records->section =
			btf__name_by_offset(records->btf, group.section) ?: "";
		records->left_in_section = group.count;
	}
	records->left_in_section--;
	return take(&records->rest, record, size, records->stride);
}
