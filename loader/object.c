// SPDX-License-Identifier: MIT
#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "loader/explain.h"
#include "loader/object.h"
#include "policy/standalone.h"
#include "policy/toolchain.h"

#define LOG_BYTES (16 << 20)

/* libbpf has one callback for the process, and it takes no context. */
static char first_warning[256];

static int keep_first_warning(enum libbpf_print_level level, const char *format,
			      va_list args)
{
	if (level == LIBBPF_WARN && !first_warning[0]) {
		vsnprintf(first_warning, sizeof(first_warning), format, args);
		first_warning[strcspn(first_warning, "\n")] = '\0';
	}
	return 0;
}

const char *bpf_obstacle(void)
{
	u32 id;

	/* libbpf's own probe would blame RLIMIT_MEMLOCK. */
	if (bpf_map_get_next_id(0, &id) && errno != ENOENT)
		return errno == ENOSYS ?
			       "this kernel has no BPF; use one with CONFIG_BPF_SYSCALL" :
			       "loading BPF needs root; run this with sudo";
	if (access("/sys/kernel/btf/vmlinux", R_OK))
		return "/sys/kernel/btf/vmlinux is missing; use a kernel with CONFIG_DEBUG_INFO_BTF, with /sys mounted";
	return NULL;
}

int bpf_require(void)
{
	const char *obstacle = bpf_obstacle();

	return obstacle ? fail_machine("%s", obstacle) : 0;
}

int object_compile(const char *source, struct buffer *object,
		   struct diagnostics *diagnostics)
{
	/* The embedded source puts each line's text into the verifier's log. */
	static const char *const flags[] = {
		"--target=bpf",
		"-mcpu=v3",
		"-O2",
		"-g",
		"-gdwarf-5",
		"-gembed-source",
		"-fdebug-compilation-dir=.",
		"-fno-jump-tables",
		"-w",
		NULL,
	};
	struct buffer messages = { 0 };
	int err = toolchain_compile(source, flags, object, &messages);

	if (err == ERR_REJECTED)
		explain_compiler(buffer_text(&messages), source, diagnostics);
	buffer_free(&messages);
	return err;
}

int object_from_policy(const struct policy *policy, const char *name,
		       struct buffer *object, struct diagnostics *diagnostics)
{
	char *source = standalone_source(policy, name,
					 policy->template->bpf_scaffold);
	int err = object_compile(source, object, diagnostics);

	free(source);
	return err;
}

static void list_programs(const struct bpf_object *object,
			  struct verification *verification)
{
	struct bpf_program *program;

	bpf_object__for_each_program(program, object) {
		size_t i = verification->nr_programs;
		struct bpf_prog_info info = { 0 };
		u32 size = sizeof(info);

		if (i == ARRAY_SIZE(verification->programs))
			return;
		bpf_obj_get_info_by_fd(bpf_program__fd(program), &info, &size);
		snprintf(verification->programs[i].name,
			 sizeof(verification->programs[i].name), "%s",
			 bpf_program__name(program));
		verification->programs[i].insns = info.verified_insns;
		verification->nr_programs++;
	}
}

static int load(struct bpf_object *object, struct verification *verification)
{
	char *log = xcalloc(LOG_BYTES, 1);
	struct bpf_program *program;
	int err;

	bpf_object__for_each_program(program, object)
		bpf_program__set_log_buf(program, log, LOG_BYTES);
	err = bpf_object__load(object);
	list_programs(object, verification);
	if (err && log[0])
		err = explain_verifier(log, &verification->diagnostics);
	else if (err)
		err = fail_machine(
			"this kernel cannot load the program (%s); whet needs Linux 6.1 or later with the BPF JIT",
			first_warning[0] ? first_warning : strerror(-err));
	free(log);
	return err;
}

static struct bpf_object *open_object(const struct buffer *object)
{
	LIBBPF_OPTS(bpf_object_open_opts, options, .object_name = "whet");

	first_warning[0] = '\0';
	libbpf_set_print(keep_first_warning);
	return bpf_object__open_mem(object->data, object->size, &options);
}

bool object_is_readable(const struct buffer *object)
{
	struct bpf_object *opened = open_object(object);
	bool readable = opened;

	bpf_object__close(opened);
	return readable;
}

int object_load(const struct buffer *object, struct bpf_object **loaded,
		struct verification *verification)
{
	struct bpf_object *opened;
	int err = bpf_require();

	if (err)
		return err;
	opened = open_object(object);
	if (!opened)
		return fail_machine("libbpf cannot read what clang made: %s",
				    first_warning);
	err = load(opened, verification);
	if (err || !loaded)
		bpf_object__close(opened);
	else
		*loaded = opened;
	return err;
}

int policy_verify(const struct policy *policy,
		  struct verification *verification)
{
	struct buffer object = { 0 };
	int err = bpf_require();

	if (!err)
		err = object_from_policy(policy, "whet", &object,
					 &verification->diagnostics);
	if (!err)
		err = object_load(&object, NULL, verification);
	buffer_free(&object);
	return err;
}
