/* SPDX-License-Identifier: MIT */
/* Whole translation units that need no header, whet's or the system's. */
#ifndef WHET_POLICY_STANDALONE_H
#define WHET_POLICY_STANDALONE_H

#include "policy/ir.h"

/* The task's header and the arithmetic that lowered code calls. */
void standalone_prelude(struct buffer *out, const struct template *template);

/*
 * The lowered policy as policy_ENTRY() functions, then the built-in file
 * @scaffold, which these macros tell what it wraps:
 *
 * WHET_NAME             @name, as a string
 * WHET_HAS_ENTRY        1 if the policy defines the entry point, else 0
 * WHET_READS_FEATURE    1 if it reads the feature, else 0
 * WHET_SETTING_SETTING  the setting's value
 *
 * For a task in the kernel, also:
 *
 * WHET_SOURCE_HASH      its policy_hash(), as a string
 *
 * For a user's task, also:
 *
 * WHET_CONTEXT          the tag of the struct that the policy reads
 * WHET_ENTRIES(each)    each(ENTRY) for the entry points that it defines
 *
 * Where the manifest has c_prefixes, all global names begin with @name.
 */
char *standalone_source(const struct policy *policy, const char *name,
			const char *scaffold);

#endif
