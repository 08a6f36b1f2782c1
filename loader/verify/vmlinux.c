// SPDX-License-Identifier: MIT
#include <bpf/btf.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "loader/verify/vmlinux.h"

/* Programs test for these names, which are those of bpftool's header. */
#define IF_RELOCATABLE(pragma)                   \
	"#ifndef BPF_NO_PRESERVE_ACCESS_INDEX\n" \
	"#pragma clang attribute " pragma "\n#endif\n"
#define HEAD                                                             \
	"#ifndef __VMLINUX_H__\n#define __VMLINUX_H__\n" IF_RELOCATABLE( \
		"push (__attribute__((preserve_access_index)), apply_to = record)")
#define TAIL IF_RELOCATABLE("pop") "#endif\n"

static void print_to(void *out, const char *format, va_list args)
{
	vfprintf(out, format, args);
}

static int dump_types(const struct btf *btf, FILE *out)
{
	struct btf_dump *dump = btf_dump__new(btf, print_to, out, NULL);
	int err = dump ? 0 : -errno;

	fputs(HEAD, out);
	for (u32 id = 1; !err && id < btf__type_cnt(btf); id++)
		err = btf_dump__dump_type(dump, id);
	fputs(TAIL, out);
	btf_dump__free(dump);
	return err;
}

static int write_header(const char *btf_path, const char *path)
{
	struct btf *btf = btf__parse(btf_path, NULL);
	int err = btf ? 0 : -errno;
	char *text = NULL;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	if (!out)
		out_of_memory();
	if (!err)
		err = dump_types(btf, out);
	fclose(out);
	if (err)
		err = fail_machine(
			"cannot make vmlinux.h from %s: %s; give the folder of your own with -I",
			btf_path, strerror(-err));
	else
		err = file_write(path, text, size);
	free(text);
	btf__free(btf);
	return err;
}

int vmlinux_provide(const char *btf_path, const char *folder)
{
	int lock = open(folder, O_RDONLY | O_CLOEXEC), err = 0;
	char *path;

	if (lock < 0)
		return fail_machine("%s: %s", folder, strerror(errno));
	path = xasprintf("%s/vmlinux.h", folder);
	TEMP_FAILURE_RETRY(flock(lock, LOCK_EX));
	if (access(path, F_OK))
		err = write_header(btf_path, path);
	close(lock);
	free(path);
	return err;
}
