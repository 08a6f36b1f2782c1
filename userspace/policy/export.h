/* SPDX-License-Identifier: MIT */
/* The part of a compiled batch that native_export() patches. */
#ifndef WHET_POLICY_EXPORT_H
#define WHET_POLICY_EXPORT_H

#include "policy/ir.h"

/* Define the declared entry points, to call whichever policy is patched in. */
void export_entries(struct buffer *out, const struct policy *const *policies,
		    size_t count);

#endif
