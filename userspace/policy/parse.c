// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/file.h"
#include "base/text.h"
#include "policy/check.h"
#include "policy/parse.h"
#include "policy/parser.h"
#include "policy/prescan.h"
#include "policy/tidy.h"

static void suggest_remedy(struct buffer *remedy,
			   const struct template *template, const char *message)
{
	static const char *const known[][2] = {
		{ "call to undeclared",
		  "library calls are not allowed; define a static helper above its use, or use min(), max(), clamp(), abs(), ilog2(), isqrt() or icbrt()" },
		{ "does not return a value", "end every path with a return" },
		{ "const-qualified",
		  "the context and constants are read-only; copy the value into a variable" },
		{ "undeclared identifier",
		  "declare it; a feature is read as c->NAME, and a setting after const s64 NAME = VALUE;" },
		{ "conflicting types",
		  "give an entry point the signature that the header has, and a helper a name of its own" },
		{ "follows non-static",
		  "entry points are not static, and built-in functions cannot be defined again" },
		{ "unknown type name", "use s64" },
		{ "]' (aka",
		  "this is an array; give an index, as in c->NAME[0]" },
	};

	if (strstr(message, "no member named")) {
		struct buffer features = { 0 };

		for (size_t i = 0; i < template->nr_features; i++)
			buffer_list_item(&features, template->features[i].name);
		buffer_printf(remedy, "the features are %s",
			      buffer_text(&features));
		buffer_free(&features);
		return;
	}
	for (size_t i = 0; !remedy->size && i < ARRAY_SIZE(known); i++)
		if (strstr(message, known[i][0]))
			buffer_puts(remedy, known[i][1]);
	if (!remedy->size)
		buffer_puts(
			remedy,
			"this is not valid C; look at this line and the one before it");
}

static int report_clang_errors(CXTranslationUnit unit,
			       const struct template *template,
			       struct diagnostics *diagnostics)
{
	int err = 0;

	for (unsigned int i = 0; i < libclang.getNumDiagnostics(unit); i++) {
		CXDiagnostic entry = libclang.getDiagnostic(unit, i);
		char *message =
			libclang_take(libclang.getDiagnosticSpelling(entry));
		struct buffer remedy = { 0 };
		int line, column;

		if (libclang.getDiagnosticSeverity(entry) >=
		    CXDiagnostic_Error) {
			/* A macro above the include broke the header. */
			if (!locate(libclang.getDiagnosticLocation(entry),
				    &line, &column))
				line = column = 1;
			suggest_remedy(&remedy, template, message);
			err = diagnose(diagnostics, line, column, remedy.data,
				       "%s", message);
		}
		buffer_free(&remedy);
		free(message);
		libclang.disposeDiagnostic(entry);
	}
	return err;
}

static int choose_template(const char *source, const struct template **template,
			   struct diagnostics *diagnostics)
{
	struct prescan scan;
	int err;

	if (prescan_source(source, *template, &scan, diagnostics))
		return ERR_REJECTED;
	if (*template && strcmp((*template)->name, scan.task) != 0)
		return diagnose(
			diagnostics, scan.line, 1,
			"give a policy that includes this task's header",
			"this is a policy for %s, not for %s", scan.task,
			(*template)->name);
	if (*template)
		return 0;
	if (!template_is_builtin(scan.task))
		return diagnose(
			diagnostics, scan.line, 1,
			"give the task's folder with --task; whet task list has the built-in ones",
			"there is no task \"%s\"", scan.task);
	err = template_builtin(scan.task, template);
	return err ? err :
		     prescan_source(source, *template, &scan, diagnostics);
}

int policy_parse(const char *source, const struct template *template,
		 struct policy **policy, struct diagnostics *diagnostics)
{
	struct parser p = { .diagnostics = diagnostics, .function = -1 };
	CXTranslationUnit unit;
	int err = choose_template(source, &template, diagnostics);

	*policy = NULL;
	if (!err)
		err = libclang_parse(template, source, &unit);
	if (err)
		return err;
	p.policy = policy_new(template);
	err = report_clang_errors(unit, template, diagnostics);
	if (!err &&
	    !parse_declarations(&p, libclang.getTranslationUnitCursor(unit)))
		err = ERR_REJECTED;
	if (!err)
		err = policy_check(p.policy, diagnostics);
	libclang.disposeTranslationUnit(unit);
	free(p.bindings);
	if (err) {
		policy_free(p.policy);
		return err;
	}
	policy_tidy(p.policy);
	*policy = p.policy;
	return 0;
}

int policy_read_source(const char *path, struct buffer *source)
{
	if (has_suffix(path, ".o") || has_suffix(path, ".bpf.c"))
		return fail_input(
			"%s: this is BPF made from a policy; give the policy itself, such as best.c",
			path);
	return file_read_text(path, POLICY_MAX_BYTES, source);
}

int policy_read(const char *path, const struct template *template,
		struct policy **policy)
{
	struct diagnostics diagnostics = { 0 };
	struct buffer source = { 0 };
	int err = policy_read_source(path, &source);

	*policy = NULL;
	if (!err)
		err = policy_parse(source.data, template, policy, &diagnostics);
	diagnostics_print(&diagnostics, path);
	buffer_free(&source);
	return err;
}
