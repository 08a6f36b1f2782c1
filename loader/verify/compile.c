// SPDX-License-Identifier: MIT
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/text.h"
#include "loader/causes.h"
#include "loader/verify/compile.h"
#include "loader/verify/frames.h"
#include "loader/verify/vmlinux.h"
#include "policy/toolchain.h"

#define MAX_ERRORS 8
#define MISPLACED "could not determine the original source location for "

/* The BPF target names no machine, but bpf_tracing.h and asm/ need one. */
#if defined(__aarch64__)
#define THIS_MACHINE                                                 \
	"-idirafter/usr/include/aarch64-linux-gnu", "-D__aarch64__", \
		"-D__TARGET_ARCH_arm64"
#else
#define THIS_MACHINE                                               \
	"-idirafter/usr/include/x86_64-linux-gnu", "-D__x86_64__", \
		"-D__TARGET_ARCH_x86"
#endif

static const char *const fixed_flags[] = {
	"--target=bpf",
	"-O2",
	"-g",
	"-fdebug-compilation-dir=.",
	"-fno-crash-diagnostics",
	"-fno-caret-diagnostics",
	/* Recent kernels embed one struct in another by its tag alone. */
	"-fms-extensions",
	THIS_MACHINE,
	/* As "-", it would find the current folder's headers before its own. */
	"-xc",
	"/proc/self/fd/0",
	"-c",
	"-o-",
};

static char *named_source(const struct verify_input *input)
{
	struct buffer source = { 0 };

	buffer_puts(&source, "#line 1 \"");
	for (const char *next = input->path; *next; next++)
		buffer_printf(&source, "\\%03o", (u8)*next);
	buffer_puts(&source, "\"\n");
	buffer_puts(&source, input->contents.data);
	return buffer_take(&source);
}

/* Warnings are not shown, but -w would silence those that are to be errors. */
static bool fails_on_warnings(const struct verify_build *build)
{
	for (size_t i = 0; i < build->flags.count; i++)
		if (has_prefix(build->flags.at[i], "-Werror"))
			return true;
	return false;
}

static int run_clang(const struct verify_build *build,
		     const struct verify_input *input, bool shows_frames,
		     struct buffer *object, struct buffer *messages)
{
	const char **argv =
		xcalloc(ARRAY_SIZE(fixed_flags) + build->flags.count + 9,
			sizeof(*argv));
	char *path = xstrdup(input->path), *source = named_source(input);
	size_t argc = 0;
	int err;

	argv[argc++] = toolchain_clang();
	for (size_t i = 0; i < ARRAY_SIZE(fixed_flags); i++)
		argv[argc++] = fixed_flags[i];
	if (!fails_on_warnings(build))
		argv[argc++] = "-w";
	argv[argc++] = "-iquote";
	argv[argc++] = dirname(path);
	for (size_t i = 0; i < build->flags.count; i++)
		argv[argc++] = build->flags.at[i];
	argv[argc++] = "-idirafter";
	argv[argc++] = build->headers;
	if (shows_frames) {
		argv[argc++] = FRAMES_FLAG;
		argv[argc++] = "-ferror-limit=0";
	}
	buffer_free(messages);
	err = toolchain_run(argv, source, object, messages);
	free(source);
	free(path);
	free(argv);
	return err;
}

/* Takes ":NUMBER" off the end of @place. */
static int cut_number(char *place)
{
	char *colon = strrchr(place, ':'), *end;
	long number = colon ? strtol(colon + 1, &end, 10) : 0;

	if (!colon || *end || number < 0 || number > INT_MAX)
		return 0;
	*colon = '\0';
	return (int)number;
}

static struct verify_fault *add_error(const char *error,
				      struct verify_result *result)
{
	const struct cause *cause = cause_of_clang_error(error);
	enum verify_verdict verdict = VERIFY_REJECTED;

	if (cause->kind == CAUSE_MACHINE)
		verdict = VERIFY_UNVERIFIABLE;
	if (cause->kind == CAUSE_INPUT)
		verdict = VERIFY_UNREADABLE;
	return verify_add_fault(result, NULL, verdict, cause->remedy,
				"%s (clang: %s)", cause->meaning, error);
}

/* Takes "FILE:LINE:COLUMN", unless @fault has an earlier line already. */
static void take_place(const char *text, size_t length,
		       const struct verify_result *result,
		       struct verify_fault *fault)
{
	char *place = trimmed_copy(text, length);
	int column = cut_number(place), line = cut_number(place);

	if (line && (!fault->line || line < fault->line)) {
		fault->line = line;
		fault->column = column;
		verify_fault_set_file(result, fault, place);
	}
	free(place);
}

/*
 * clang says "FILE:LINE:COLUMN: error: TEXT", or "fatal error". Its code
 * generator cannot find a file that #line named. It then names the function,
 * for each instruction anew, and gives the true place in a note.
 */
static void read_message(const struct words *lines, size_t index,
			 struct verify_result *result)
{
	const char *line = lines->at[index], *error = strstr(line, "error: ");
	struct verify_fault *fault;
	const char *end, *note;

	if (!error || strstr(error, "too many errors emitted"))
		return;
	for (size_t i = 0; i < index; i++)
		if (!strcmp(lines->at[i], line))
			return;
	fault = add_error(error + strlen("error: "), result);
	for (size_t i = index; i + 1 < lines->count; i++) {
		note = strstr(lines->at[i + 1], MISPLACED);
		if (!note || strcmp(lines->at[i], line) != 0)
			continue;
		note += strlen(MISPLACED);
		take_place(note, strlen(note), result, fault);
	}
	end = memrchr(line, ':', error - line) ?: line;
	if (!fault->line)
		take_place(line, end - line, result, fault);
}

static void quote_source(struct verify_fault *fault, const char *source)
{
	if (fault->file || fault->line < 1)
		return;
	for (int line = 1; *source && line < fault->line; line++)
		source = line_after(source);
	fault->source = trimmed_copy(source, strcspn(source, "\n"));
}

void compile_read_messages(const char *messages, const char *source,
			   struct verify_result *result)
{
	struct words lines = { 0 };

	words_split(&lines, messages, "\n");
	if (!frames_blame(&lines, result))
		for (size_t i = 0;
		     i < lines.count && result->nr_faults < MAX_ERRORS; i++)
			read_message(&lines, i, result);
	if (!result->nr_faults)
		add_error(messages, result);
	for (size_t i = 0; i < result->nr_faults; i++)
		quote_source(&result->faults[i], source);
	words_free(&lines);
}

bool compile_bpf_c(const struct verify_build *build,
		   const struct verify_input *input, struct buffer *object,
		   struct verify_result *result)
{
	struct buffer messages = { 0 };
	int err;

	if (!toolchain_clang())
		err = fail_machine(
			"compiling BPF C needs clang: install clang-19, or name it in WHET_CLANG");
	else
		err = run_clang(build, input, false, object, &messages);
	/* It is costly, and any header may be the one that asks for it. */
	if (err == ERR_REJECTED &&
	    strstr(buffer_text(&messages), "'vmlinux.h' file not found"))
		err = vmlinux_provide(build->btf ?: KERNEL_BTF, build->headers) ?:
			      run_clang(build, input, false, object, &messages);
	if (err == ERR_REJECTED &&
	    strstr(buffer_text(&messages), "BPF stack limit"))
		err = run_clang(build, input, true, object, &messages);
	if (err == ERR_REJECTED)
		compile_read_messages(buffer_text(&messages),
				      input->contents.data, result);
	else if (err)
		verify_add_error(result, err, NULL);
	buffer_free(&messages);
	return !err;
}
