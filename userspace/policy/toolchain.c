// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"
#include "base/process.h"
#include "policy/toolchain.h"

#define MAX_OBJECT_BYTES (256 << 20)
#define MAX_ARGUMENTS 32

const char *toolchain_clang(void)
{
	static char *path;
	const char *chosen = getenv("WHET_CLANG");
	char name[32];

	if (!path && chosen)
		return path = program_find(chosen);
	for (int v = CLANG_OLDEST; !path && v <= CLANG_NEWEST; v++) {
		snprintf(name, sizeof(name), "clang-%d", v);
		path = program_find(name);
	}
	if (!path)
		path = program_find("clang");
	return path;
}

/* A descriptor of what @argv made of @data, or an error code. */
static int filter(const char *const *argv, const void *data, size_t size,
		  struct buffer *messages)
{
	int input = memory_file(data, size), output, status;

	if (input < 0)
		return input;
	output = memory_file(NULL, 0);
	if (output < 0) {
		close(input);
		return output;
	}
	status = program_run(argv, input, output, messages);
	close(input);
	if (!status) {
		lseek(output, 0, SEEK_SET);
		return output;
	}
	close(output);
	if (status > 125)
		return fail_machine(
			"%s did not run to its end (status %d): %.500s",
			argv[0], status, buffer_text(messages));
	return status < 0 ? status : ERR_REJECTED;
}

int toolchain_run(const char *const *argv, const char *source,
		  struct buffer *object, struct buffer *messages)
{
	int fd = filter(argv, source, strlen(source), messages), err;

	if (fd < 0)
		return fd;
	err = fd_read_all(fd, MAX_OBJECT_BYTES, object);
	close(fd);
	if (err)
		return fail_machine("cannot read clang's output: %s",
				    strerror(-err));
	return 0;
}

int toolchain_compile(const char *source, const char *const *flags,
		      struct buffer *object, struct buffer *messages)
{
	const char *argv[MAX_ARGUMENTS] = {
		toolchain_clang(),	  "-xc", "-", "-c", "-o", "-",
		"-fno-crash-diagnostics",
	};
	size_t argc = 0;

	if (!argv[0])
		return fail_machine(
			"compiling a policy needs clang: install clang-19, or name it in WHET_CLANG");
	while (argv[argc])
		argc++;
	while (*flags && argc < MAX_ARGUMENTS - 1)
		argv[argc++] = *flags++;
	return toolchain_run(argv, source, object, messages);
}

int toolchain_link(const struct buffer *object, bool needs_libm)
{
	const char *const argv[] = {
		"ld", "-shared",	 "/proc/self/fd/0",
		"-o", "/proc/self/fd/1", needs_libm ? "-l:libm.so.6" : NULL,
		NULL,
	};
	struct buffer messages = { 0 };
	int fd = filter(argv, object->data, object->size, &messages);

	if (fd == ERR_REJECTED)
		fd = fail_machine("ld failed: %.500s", buffer_text(&messages));
	buffer_free(&messages);
	return fd;
}
