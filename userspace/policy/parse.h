/* SPDX-License-Identifier: MIT */
/* The checker: C in the policy subset becomes IR; anything else, a reason. */
#ifndef WHET_POLICY_PARSE_H
#define WHET_POLICY_PARSE_H

#include "policy/diagnostic.h"
#include "policy/ir.h"

#define POLICY_MAX_BYTES (1 << 20)

/*
 * @source has LF line ends. With a NULL @template, its #include chooses a
 * built-in one. ERR_REJECTED is silent, and explained in @diagnostics.
 */
int policy_parse(const char *source, const struct template *template,
		 struct policy **policy, struct diagnostics *diagnostics);
int policy_read_source(const char *path, struct buffer *source);
/* Both of the above; this prints the diagnostics. */
int policy_read(const char *path, const struct template *template,
		struct policy **policy);

#endif
