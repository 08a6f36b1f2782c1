// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/assets.h"
#include "base/error.h"
#include "policy/header.h"
#include "policy/libclang.h"

/* Evaluators include a user's header too, and lack what only policies get. */
#define PREAMBLE "#undef __WHET_POLICY__\n"

static int refuse(const struct template *template, CXSourceLocation location,
		  const char *cause, const char *remedy)
{
	char *path = xasprintf("templates/%s/whet/%s.h", template->name,
			       template->name);
	char *origin = asset_origin(path);
	int line, column;

	if (!locate(location, &line, &column))
		line = 0;
	log_error("%s:%d: %s; %s", origin, MAX(line - template->is_external, 1),
		  cause, remedy);
	free(origin);
	free(path);
	return ERR_INPUT;
}

static int check_syntax(const struct template *t, CXTranslationUnit unit)
{
	int err = 0;

	for (unsigned int i = 0; !err && i < libclang.getNumDiagnostics(unit);
	     i++) {
		CXDiagnostic entry = libclang.getDiagnostic(unit, i);
		char *message =
			libclang_take(libclang.getDiagnosticSpelling(entry));

		if (libclang.getDiagnosticSeverity(entry) >= CXDiagnostic_Error)
			err = refuse(
				t, libclang.getDiagnosticLocation(entry),
				message,
				"a header includes <whet/policy.h> alone, and uses its types: s64, u32, double and the like");
		free(message);
		libclang.disposeDiagnostic(entry);
	}
	return err;
}

static int unit_in_comment(const struct template *template, CXCursor cursor)
{
	char *comment =
		libclang_take(libclang.Cursor_getRawCommentText(cursor));
	char *name = strchr(comment, '[');
	int unit = NO_UNIT;

	if (name++) {
		name[strcspn(name, "]")] = '\0';
		unit = template_find_number(template->units, template->nr_units,
					    name);
	}
	if (unit == NO_UNIT && template->is_external)
		unit = template_find_number(template->units, template->nr_units,
					    DEFAULT_UNIT);
	free(comment);
	return unit;
}

static int describe_item(const struct template *template,
			 struct template_item *item, CXCursor cursor,
			 CXType type)
{
	item->name = cursor_name(cursor);
	item->unit = unit_in_comment(template, cursor);
	if (!libclang_type(type, &item->type, &item->length))
		return refuse(
			template, libclang.getCursorLocation(cursor),
			"this is neither a number nor an array of numbers",
			"use s64 or double");
	if (item->type == IR_DOUBLE && template_in_kernel(template))
		return refuse(template, libclang.getCursorLocation(cursor),
			      "the kernel has no floating point",
			      "use s64, or set verify = no");
	return 0;
}

static int describe_members(struct template *t, CXCursor parent)
{
	struct cursors members = cursor_children(parent);
	int err = 0;

	for (size_t i = 0; !err && i < members.count; i++) {
		CXCursor member = members.at[i];

		if (member.kind == CXCursor_FieldDecl)
			err = describe_item(
				t, ARRAY_PUSH(t->features, t->nr_features),
				member, libclang.getCursorType(member));
		if (member.kind == CXCursor_EnumConstantDecl)
			*ARRAY_PUSH(t->symbols,
				    t->nr_symbols) = (struct template_number){
				.name = cursor_name(member),
				.choices = cursor_name(parent),
				.value = libclang.getEnumConstantDeclValue(
					member),
			};
	}
	free(members.at);
	return err;
}

static int describe_declaration(struct template *t, CXCursor cursor)
{
	char *name = cursor_name(cursor);
	bool is_context = cursor.kind == CXCursor_StructDecl &&
			  (!t->context || !strcmp(name, t->context));

	if (is_context && !t->context)
		t->context = xstrdup(name);
	free(name);
	if (is_context)
		t->context_size =
			libclang.Type_getSizeOf(libclang.getCursorType(cursor));
	if (is_context || cursor.kind == CXCursor_EnumDecl)
		return describe_members(t, cursor);
	if (cursor.kind != CXCursor_FunctionDecl)
		return 0;
	if (t->nr_entries == TEMPLATE_MAX_ENTRIES)
		return refuse(t, libclang.getCursorLocation(cursor),
			      "too many entry points", "declare at most 8");
	return describe_item(t, ARRAY_PUSH(t->entries, t->nr_entries), cursor,
			     libclang.getCursorResultType(cursor));
}

int header_describe(struct template *template)
{
	struct cursors declarations;
	CXTranslationUnit unit;
	char *text = xasprintf("%s%s", template->is_external ? PREAMBLE : "",
			       template->header);
	int err = libclang_parse(template, text, &unit);

	if (err) {
		free(text);
		return err;
	}
	err = check_syntax(template, unit);
	declarations = cursor_children(libclang.getTranslationUnitCursor(unit));
	for (size_t i = 0; !err && i < declarations.count; i++)
		if (cursor_in_main_file(declarations.at[i]))
			err = describe_declaration(template,
						   declarations.at[i]);
	free(declarations.at);
	if (!err && (!template->nr_entries || !strstr(text, "whet/policy.h")))
		err = refuse(
			template, (CXSourceLocation){ 0 },
			"the header is not whole",
			"include <whet/policy.h>, and declare a struct and a function that reads it");
	libclang.disposeTranslationUnit(unit);
	free(text);
	return err;
}
