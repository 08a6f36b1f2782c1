// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/file.h"
#include "cli/cli.h"
#include "cli/task_of_policy.h"
#include "loader/congestion.h"
#include "policy/parse.h"
#include "policy/prefix.h"
#include "policy/print.h"
#include "policy/standalone.h"

enum format {
	FORMAT_BPF_C,
	FORMAT_BPF_OBJECT,
	FORMAT_C,
	FORMAT_POLICY
};

static const char *const formats[] = { "bpf-c", "bpf-object", "c", "policy",
				       NULL };

static int render(const struct policy *policy, enum format format,
		  enum cc_route route, const char *name, struct buffer *out,
		  struct diagnostics *diagnostics)
{
	const struct template *template = policy->template;
	char *text;

	if (format <= FORMAT_BPF_OBJECT && !template_in_kernel(template))
		return fail_input(
			"%s does not run in the kernel; use --format c",
			template->name);
	if (policy_is_cc(policy) && congestion_check_name(name))
		return ERR_INPUT;
	if (!policy_is_cc(policy) && !is_identifier(name))
		return fail_input(
			"--name: \"%s\" cannot begin a name in C; use letters, digits and _",
			name);
	if (format == FORMAT_BPF_OBJECT)
		return object_for_route(policy, route, name, out, diagnostics);
	if (format == FORMAT_POLICY)
		text = policy_print(policy);
	else
		text = standalone_source(policy, name,
					 format == FORMAT_C ?
						 template->c_scaffold :
						 scaffold_for(policy, route));
	buffer_puts(out, text);
	free(text);
	return 0;
}

static int run_emit(struct invocation *call)
{
	const char *path = call->options.operands[0];
	const char *output = option_text(&call->options, "output");
	const char *name = option_text(&call->options, "name");
	struct diagnostics diagnostics = { 0 };
	struct buffer code = { 0 };
	struct policy *policy;
	int format = 0, route = ROUTE_STRUCT_OPS, err;

	name = name ? name : "whet";
	if (require_option(call, "format", "--format bpf-object") ||
	    option_choice(&call->options, "format", formats, &format) ||
	    option_choice(&call->options, "via", cc_routes, &route) ||
	    require_option(call, "output", "-o policy.bpf.o"))
		return ERR_INPUT;
	if (is_same_file(path, output))
		return fail_input(
			"%s is the policy itself; give -o another file",
			output);
	if (call->json && !strcmp(output, "-"))
		return fail_input(
			"-j and -o - both want the standard output; give -o a file");
	if (mount_task_of_policy(&call->options, path))
		return ERR_INPUT;
	err = policy_read(path, NULL, &policy);
	if (!err)
		err = policy_check_route(path, policy,
					 option_text(&call->options, "via"));
	if (!err)
		err = render(policy, format, route, name, &code, &diagnostics);
	diagnostics_print(&diagnostics, path);
	if (!err)
		err = file_write(output, code.data, code.size);
	if (!err && call->json) {
		cJSON_AddStringToObject(call->json, "file", output);
		cJSON_AddStringToObject(call->json, "format", formats[format]);
		cJSON_AddStringToObject(call->json, "source_hash",
					policy_hash(policy).text);
	}
	buffer_free(&code);
	policy_free(policy);
	return err;
}

static const struct option_spec options[] = {
	{ "format", "bpf-c|bpf-object|c|policy",
	  "bpf-c or bpf-object, for the kernel; c, a header for\nyour own program; policy, the canonical form",
	  0, false },
	{ "name", "NAME",
	  "what the kernel will call it, or the prefix of a\ncache's header (whet)",
	  0, false },
	{ "via", "ROUTE",
	  "how a congestion control's BPF will enter the\nkernel: struct-ops or module (struct-ops)",
	  0, false },
	{ "output", "FILE", "where to write; - for the standard output", 'o',
	  false },
	TASK_OPTION,
	{ 0 },
};

const struct verb emit_verb = {
	.name = "emit",
	.summary = "write a policy as code that needs no whet",
	.usage = "POLICY --format FORMAT [--name NAME] [--via ROUTE] -o FILE",
	.examples =
		"  whet emit run/best.c --format bpf-object --name lte -o lte.bpf.o\n"
		"  sudo bpftool struct_ops register lte.bpf.o\n",
	.options = options,
	.min_operands = 1,
	.max_operands = 1,
	.run = run_emit,
};
