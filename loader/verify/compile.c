// SPDX-License-Identifier: MIT
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "loader/causes.h"
#include "loader/verify/compile.h"
#include "loader/verify/vmlinux.h"
#include "policy/toolchain.h"

#define MAX_ERRORS 8

/* The BPF target names no machine, but bpf_tracing.h and asm/ need one. */
#define MACHINE(triplet, own, libbpf)                       \
	"-idirafter/usr/include/" triplet, "-D__" own "__", \
		"-D__TARGET_ARCH_" libbpf
#if defined(__aarch64__)
#define THIS_MACHINE MACHINE("aarch64-linux-gnu", "aarch64", "arm64")
#else
#define THIS_MACHINE MACHINE("x86_64-linux-gnu", "x86_64", "x86")
#endif

static const char *const fixed_flags[] = {
	"--target=bpf",
	"-O2",
	"-g",
	"-w",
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

static int run_clang(const struct verify_build *build,
		     const struct verify_input *input, struct buffer *object,
		     struct buffer *messages)
{
	const char **argv = xcalloc(
		ARRAY_SIZE(fixed_flags) + build->nr_flags + 6, sizeof(*argv));
	char *path = xstrdup(input->path), *source = named_source(input);
	size_t argc = 0;
	int err;

	argv[argc++] = toolchain_clang();
	for (size_t i = 0; i < ARRAY_SIZE(fixed_flags); i++)
		argv[argc++] = fixed_flags[i];
	argv[argc++] = "-iquote";
	argv[argc++] = dirname(path);
	for (size_t i = 0; i < build->nr_flags; i++)
		argv[argc++] = build->flags[i];
	argv[argc++] = "-idirafter";
	argv[argc++] = build->headers;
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

	if (!colon || *end)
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

/* clang says "FILE:LINE:COLUMN: error: TEXT", or "fatal error". */
static void read_message(char *line, struct verify_result *result)
{
	char *error = strstr(line, "error: "), *end;
	struct verify_fault *fault;

	if (!error)
		return;
	fault = add_error(error + strlen("error: "), result);
	end = memrchr(line, ':', error - line);
	if (!end)
		return;
	*end = '\0';
	fault->column = cut_number(line);
	fault->line = cut_number(line);
	if (fault->line)
		verify_fault_set_file(result, fault, line);
}

static void read_messages(struct buffer *messages, struct verify_result *result)
{
	char *rest, *line;

	buffer_puts(messages, "");
	rest = messages->data;
	while (result->nr_faults < MAX_ERRORS && (line = strsep(&rest, "\n")))
		read_message(line, result);
	if (!result->nr_faults)
		add_error(messages->data, result);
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
		err = run_clang(build, input, object, &messages);
	/* It is costly, and any header may be the one that asks for it. */
	if (err == ERR_REJECTED &&
	    strstr(buffer_text(&messages), "'vmlinux.h' file not found"))
		err = vmlinux_provide(build->btf ?: KERNEL_BTF, build->headers) ?:
			      run_clang(build, input, object, &messages);
	if (err == ERR_REJECTED)
		read_messages(&messages, result);
	else if (err)
		verify_add_error(result, err, NULL);
	buffer_free(&messages);
	return !err;
}
