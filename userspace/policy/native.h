/* SPDX-License-Identifier: MIT */
/* Policies as machine code in this process, many to one run of the compiler. */
#ifndef WHET_POLICY_NATIVE_H
#define WHET_POLICY_NATIVE_H

#include "policy/ir.h"

typedef s64 native_integer_fn(const void *context, const void *constants);
typedef double native_real_fn(const void *context, const void *constants);

struct native_policy {
	const struct policy *ir;
	/* By the template's entry points; NULL for one that is left out. */
	union {
		native_integer_fn *integer;
		native_real_fn *real;
	} entries[TEMPLATE_MAX_ENTRIES];
	/* As policy_constants() orders them. A copy may point to others. */
	const union ir_value *constants;
	size_t nr_constants;
	int library;   /* a descriptor */
	size_t member; /* of the policies in it */
};

struct native_batch;

/* The policies share a template, and must outlive the batch. */
int native_compile_on(unsigned int jobs, const struct policy *const *policies,
		      size_t count, struct native_batch **batch);

static inline int native_compile(const struct policy *const *policies,
				 size_t count, struct native_batch **batch)
{
	return native_compile_on(1, policies, count, batch);
}

const struct native_policy *native_get(const struct native_batch *batch,
				       size_t index);
void native_free(struct native_batch *batch); /* accepts NULL */

/*
 * Where the template is_exported: a shared library that has the entry points by
 * their declared names, and the constants that @policy points to.
 */
int native_export(const struct native_policy *policy, struct buffer *library);

static inline s64 native_setting(const struct native_policy *policy,
				 int setting)
{
	return policy->constants[setting].integer;
}

static inline s64 native_setting_named(const struct native_policy *policy,
				       const char *name)
{
	return native_setting(policy,
			      template_setting(policy->ir->template, name));
}

#endif
