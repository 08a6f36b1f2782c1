// SPDX-License-Identifier: MIT
#include <stdlib.h>

#include "base/error.h"
#include "base/tree.h"
#include "loader/verify/build.h"
#include "loader/verify/compile.h"
#include "policy/parse.h"

int verify_build_begin(struct verify_build *build,
		       const struct verify_inputs *inputs)
{
	for (size_t i = 0; i < inputs->count; i++)
		if (inputs->at[i].kind == INPUT_BPF_C)
			return tree_make_scratch(&build->headers);
	return 0;
}

void verify_build_end(struct verify_build *build)
{
	tree_remove(build->headers);
	free(build->headers);
	build->headers = NULL;
}

static bool build_policy(const struct verify_build *build,
			 const struct verify_input *input,
			 struct buffer *object, struct verify_result *result)
{
	struct diagnostics diagnostics = { 0 };
	struct policy *policy = NULL;
	int err = 0;

	if (input->contents.size > POLICY_MAX_BYTES)
		err = fail_input("%s: larger than the limit of %d MiB",
				 input->path, POLICY_MAX_BYTES >> 20);
	if (!err)
		err = policy_parse(input->contents.data, NULL, &policy,
				   &diagnostics);
	if (!err)
		err = policy_check_route(input->path, policy, build->via);
	if (!err && build->advise)
		build->advise(policy, input->path);
	if (!err && template_in_kernel(policy->template))
		err = object_for_route(policy, build->route, "whet", object,
				       &diagnostics);
	if (err)
		verify_add_error(result, err, &diagnostics);
	policy_free(policy);
	return !err && object->size;
}

bool verify_build_object(const struct verify_build *build,
			 const struct verify_input *input,
			 struct buffer *object, struct verify_result *result)
{
	switch (input->kind) {
	case INPUT_POLICY:
		return build_policy(build, input, object, result);
	case INPUT_BPF_C:
		return compile_bpf_c(build, input, object, result);
	case INPUT_OBJECT:
		buffer_append(object, buffer_text(&input->contents),
			      input->contents.size);
		return true;
	default:
		verify_add_fault(result, NULL, VERIFY_UNREADABLE, NULL, "%s",
				 input->contents.data);
		return false;
	}
}
