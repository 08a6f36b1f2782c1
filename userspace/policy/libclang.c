// SPDX-License-Identifier: MIT
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/assets.h"
#include "base/error.h"
#include "policy/libclang.h"
#include "policy/toolchain.h"

/* These exist only in libclang's memory. */
#define INCLUDE_FOLDER "/whet-include"
#define MAIN_FILE "/whet-source/policy.c"

struct libclang libclang;
static CXIndex shared_index;

static void *open_library(void)
{
	const char *chosen = getenv("WHET_LIBCLANG");
	void *library = NULL;
	char name[64];

	if (chosen)
		return dlopen(chosen, RTLD_LAZY);
	for (int v = CLANG_OLDEST; !library && v <= CLANG_NEWEST; v++) {
		snprintf(name, sizeof(name), "libclang-%d.so.%d", v, v);
		library = dlopen(name, RTLD_LAZY);
	}
	return library ? library : dlopen("libclang.so", RTLD_LAZY);
}

static int load(void)
{
	void *library = open_library();
	bool whole = library;

#define RESOLVE(name) \
	whole = whole && (libclang.name = dlsym(library, "clang_" #name));
	LIBCLANG_FUNCTIONS(RESOLVE)
#undef RESOLVE
	if (!whole)
		return fail_machine(
			"reading a policy needs libclang %d or later: install libclang1-19, or name the library in WHET_LIBCLANG",
			CLANG_OLDEST);
	/* Its crash handlers would take over whet's signals. */
	setenv("LIBCLANG_DISABLE_CRASH_RECOVERY", "1", 1);
	shared_index = libclang.createIndex(0, 0);
	return 0;
}

static struct CXUnsavedFile in_memory(const char *path, const char *text)
{
	return (struct CXUnsavedFile){ path, text, strlen(text) };
}

int libclang_parse(const struct template *template, const char *source,
		   CXTranslationUnit *unit)
{
	static const char *const arguments[] = {
		"-std=gnu11",
		/* 64-bit types, and few built-ins to set up for each parse. */
		"--target=bpfel",
		"-nostdinc",
		"-I",
		INCLUDE_FOLDER,
		"-D__WHET_POLICY__",
		"-ffreestanding",
		"-fsigned-char",
		"-fparse-all-comments",
		"-fno-spell-checking",
		"-Wno-everything",
		"-Werror=return-type",
		"-Werror=return-mismatch",
		"-Werror=implicit-int",
		"-Werror=implicit-function-declaration",
	};
	char header[256];
	struct CXUnsavedFile files[] = {
		in_memory(MAIN_FILE, source),
		in_memory(header, template->header),
		in_memory(INCLUDE_FOLDER "/whet/policy.h",
			  asset_text("templates/include/whet/policy.h")),
		in_memory(INCLUDE_FOLDER "/math.h",
			  "#include <whet/policy.h>\n"),
	};

	if (!shared_index && load())
		return ERR_MACHINE;
	snprintf(header, sizeof(header), INCLUDE_FOLDER "/whet/%s.h",
		 template->name);
	if (libclang.parseTranslationUnit2(shared_index, MAIN_FILE, arguments,
					   ARRAY_SIZE(arguments), files,
					   ARRAY_SIZE(files), 0, unit))
		return fail_machine(
			"libclang failed to start; reinstall libclang1-19");
	return 0;
}

char *libclang_take(CXString string)
{
	const char *text = libclang.getCString(string);
	char *copy = xstrdup(text ? text : "");

	libclang.disposeString(string);
	return copy;
}

static bool scalar_type(CXType type, enum ir_type *scalar)
{
	static const struct {
		enum CXTypeKind kind;
		enum ir_type type;
	} known[] = {
		{ CXType_Bool, IR_BOOL },    { CXType_Char_S, IR_S8 },
		{ CXType_SChar, IR_S8 },     { CXType_UChar, IR_U8 },
		{ CXType_Short, IR_S16 },    { CXType_UShort, IR_U16 },
		{ CXType_Int, IR_INT },	     { CXType_UInt, IR_U32 },
		{ CXType_Long, IR_S64 },     { CXType_ULong, IR_U64 },
		{ CXType_LongLong, IR_S64 }, { CXType_ULongLong, IR_U64 },
		{ CXType_Float, IR_DOUBLE }, { CXType_Double, IR_DOUBLE },
	};

	type = libclang.getCanonicalType(type);
	if (type.kind == CXType_Enum)
		type = libclang.getCanonicalType(
			libclang.getEnumDeclIntegerType(
				libclang.getTypeDeclaration(type)));
	for (size_t i = 0; i < ARRAY_SIZE(known); i++) {
		if (known[i].kind == type.kind) {
			*scalar = known[i].type;
			return true;
		}
	}
	return false;
}

bool libclang_type(CXType type, enum ir_type *element, int *length)
{
	type = libclang.getCanonicalType(type);
	*length = 0;
	if (type.kind != CXType_ConstantArray)
		return scalar_type(type, element);
	*length = (int)MIN(libclang.getArraySize(type), 1 << 20);
	return *length > 0 &&
	       scalar_type(libclang.getArrayElementType(type), element);
}

static enum CXChildVisitResult collect(CXCursor child, CXCursor parent,
				       CXClientData data)
{
	struct cursors *children = data;

	*ARRAY_PUSH(children->at, children->count) = child;
	return CXChildVisit_Continue;
}

struct cursors cursor_children(CXCursor parent)
{
	struct cursors children = { 0 };

	libclang.visitChildren(parent, collect, &children);
	return children;
}

char *cursor_name(CXCursor cursor)
{
	return libclang_take(libclang.getCursorSpelling(cursor));
}

bool locate(CXSourceLocation location, int *line, int *column)
{
	CXFile file;
	char *name;
	bool found;

	libclang.getExpansionLocation(location, &file, (unsigned int *)line,
				      (unsigned int *)column, NULL);
	name = libclang_take(libclang.getFileName(file));
	found = !strcmp(name, MAIN_FILE);
	free(name);
	return found;
}

bool cursor_in_main_file(CXCursor cursor)
{
	return locate(libclang.getCursorLocation(cursor), NULL, NULL);
}
