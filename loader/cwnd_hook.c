// SPDX-License-Identifier: MIT
#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"
#include "loader/cwnd_hook.h"
#include "loader/object.h"

#define MODULE_FOLDER "/sys/module/whet"
#define HOOK_FOLDER MODULE_FOLDER "/cwnd/"

const char *cwnd_hook_obstacle(void)
{
	const char *obstacle = bpf_obstacle();
	char version[16];

	if (obstacle)
		return obstacle;
	if (access(MODULE_FOLDER, F_OK))
		return "whet.ko is not loaded; install whet-dkms and run modprobe whet, or build it with make module";
	if (proc_read(HOOK_FOLDER "version", version, sizeof(version)) ||
	    strtol(version, NULL, 10) != CC_HOOK_VERSION)
		return "the loaded whet.ko is from another version of whet; rmmod it, and load the one that make module builds";
	return NULL;
}

int cwnd_hook_require(void)
{
	const char *obstacle = cwnd_hook_obstacle();

	return obstacle ? fail_machine("%s", obstacle) : 0;
}

struct hook_names cwnd_hook_names(void)
{
	struct hook_names names;

	if (proc_read(HOOK_FOLDER "names", names.text, sizeof(names.text)))
		names.text[0] = '\0';
	return names;
}

bool cwnd_hook_has_name(const char *name)
{
	return name_is_listed(cwnd_hook_names().text, name);
}

bool cwnd_hook_has_watchdog(void)
{
	return !access(HOOK_FOLDER "watchdog", F_OK);
}

int cwnd_hook_add_name(const char *name)
{
	int err = proc_write(HOOK_FOLDER "add", name);

	switch (err) {
	case 0:
		return 0;
	case -EEXIST:
		return 1;
	case -ENOSPC:
		return fail_machine(
			"the module has %d names, which is its limit; whet unload one of: %s",
			CC_HOOK_MAX_NAMES, cwnd_hook_names().text);
	case -EDQUOT:
		return fail_machine(
			"the module can remember no more names; use an earlier one, or load whet.ko anew");
	default:
		return fail_machine("cannot write " HOOK_FOLDER "add: %s",
				    strerror(-err));
	}
}

int cwnd_hook_remove_name(const char *name)
{
	int err = proc_write(HOOK_FOLDER "remove", name);

	if (err)
		return fail_machine("cannot write " HOOK_FOLDER "remove: %s",
				    strerror(-err));
	return 0;
}

int cwnd_hook_attach(struct bpf_object *object, u64 namespace_cookie)
{
	const struct cc_hook_scope scope = {
		.version = CC_HOOK_VERSION,
		.namespace_cookie = namespace_cookie,
	};
	struct bpf_program *program = bpf_object__next_program(object, NULL);
	int map_fd = bpf_object__find_map_fd_by_name(object, CC_HOOK_SECTION);
	u32 key = 0;
	int fd = bpf_map_update_elem(map_fd, &key, &scope, BPF_ANY);

	if (!fd)
		fd = bpf_raw_tracepoint_open(CC_HOOK_TRACEPOINT,
					     bpf_program__fd(program));
	if (fd < 0)
		return fail_machine("cannot attach to the module's hook: %s",
				    strerror(-fd));
	return fd;
}
