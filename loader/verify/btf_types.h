/* SPDX-License-Identifier: MIT */
#ifndef WHET_LOADER_VERIFY_BTF_TYPES_H
#define WHET_LOADER_VERIFY_BTF_TYPES_H

#include <bpf/btf.h>

#include "base/types.h"

/* Without typedefs and qualifiers; void if @id leads nowhere. */
static inline const struct btf_type *bare_type(const struct btf *btf, u32 id)
{
	return btf__type_by_id(btf, MAX(btf__resolve_type(btf, id), 0));
}

#endif
