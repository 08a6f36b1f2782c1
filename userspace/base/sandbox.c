// SPDX-License-Identifier: MIT
#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <seccomp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/error.h"
#include "base/file.h"
#include "base/process.h"
#include "base/sandbox.h"
#include "base/text.h"

/* On top of the workloads, which were loaded before the fork. */
#define EXTRA_MEMORY_BYTES (4ULL << 30)

static const int allowed_calls[] = {
	SCMP_SYS(brk),
	SCMP_SYS(mmap),
	SCMP_SYS(mremap),
	SCMP_SYS(munmap),
	SCMP_SYS(madvise),
	SCMP_SYS(futex),
	SCMP_SYS(clock_gettime),
	SCMP_SYS(setitimer),
	SCMP_SYS(sigaltstack),
	SCMP_SYS(rt_sigreturn),
	SCMP_SYS(rt_sigprocmask),
	SCMP_SYS(getpid),
	SCMP_SYS(gettid),
	SCMP_SYS(exit),
	SCMP_SYS(exit_group),
};

static bool find_invoking_user(uid_t *uid, gid_t *gid)
{
	const char *user = getenv("SUDO_UID"), *group = getenv("SUDO_GID");

	if (geteuid() || !user || !group)
		return false;
	*uid = strtoul(user, NULL, 10);
	*gid = strtoul(group, NULL, 10);
	return true;
}

static int become_invoking_user(void)
{
	pid_t parent = getppid();
	uid_t uid;
	gid_t gid;

	if (!find_invoking_user(&uid, &gid))
		return 0;
	if (setgroups(0, NULL) || setgid(gid) || setuid(uid))
		return -errno;
	die_with_parent(parent);
	return 0;
}

int resume_invoking_user(void)
{
	const struct passwd *account;
	uid_t uid;
	gid_t gid;

	if (!find_invoking_user(&uid, &gid))
		return 0;
	account = getpwuid(uid);
	if (account && (setenv("HOME", account->pw_dir, true) ||
			setenv("USER", account->pw_name, true) ||
			setenv("LOGNAME", account->pw_name, true)))
		return -errno;
	if (account ? initgroups(account->pw_name, gid) : setgroups(0, NULL))
		return -errno;
	return setgid(gid) || setuid(uid) ? -errno : 0;
}

/* unsetenv() alone would leave the value in /proc/self/environ. */
static void wipe_variable(const char *name)
{
	size_t length = strlen(name);

	for (char **entry = environ; entry && *entry; entry++) {
		if (has_prefix(*entry, name) && (*entry)[length] == '=') {
			char *value = *entry + length + 1;

			explicit_bzero(value, strlen(value));
		}
	}
	unsetenv(name);
}

void wipe_api_keys(void)
{
	wipe_variable(OPENAI_KEY_VARIABLE);
	wipe_variable(ANTHROPIC_KEY_VARIABLE);
	wipe_variable(ANTHROPIC_TOKEN_VARIABLE);
}

static void wipe_environment(void)
{
	for (char **variable = environ; variable && *variable; variable++)
		explicit_bzero(*variable, strlen(*variable));
	clearenv();
}

static void lower_limit(int resource, rlim_t most)
{
	struct rlimit limit;

	if (getrlimit(resource, &limit))
		return;
	limit.rlim_cur = limit.rlim_max = MIN(limit.rlim_cur, most);
	setrlimit(resource, &limit);
}

static void limit_memory(void)
{
	char pages[128];

	lower_limit(RLIMIT_CORE, 0);
	if (!proc_read("/proc/self/statm", pages, sizeof(pages)))
		lower_limit(RLIMIT_AS,
			    strtoull(pages, NULL, 10) * getpagesize() +
				    EXTRA_MEMORY_BYTES);
}

void limit_command(void)
{
	lower_limit(RLIMIT_CORE, 0);
	/* Not its address space, of which runtimes reserve far more. */
	lower_limit(RLIMIT_DATA, EXTRA_MEMORY_BYTES);
}

static int filter_system_calls(void)
{
	scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ERRNO(EPERM));
	int err;

	if (!filter)
		return -ENOMEM;
	err = seccomp_rule_add(filter, SCMP_ACT_ALLOW, SCMP_SYS(write), 1,
			       SCMP_A0(SCMP_CMP_EQ, STDERR_FILENO, 0));
	/* Without this, abort() would end as a segmentation fault. */
	if (!err)
		err = seccomp_rule_add(filter, SCMP_ACT_ALLOW, SCMP_SYS(tgkill),
				       2, SCMP_A0(SCMP_CMP_EQ, getpid(), 0),
				       SCMP_A2(SCMP_CMP_EQ, SIGABRT, 0));
	for (size_t i = 0; !err && i < ARRAY_SIZE(allowed_calls); i++)
		err = seccomp_rule_add(filter, SCMP_ACT_ALLOW, allowed_calls[i],
				       0);
	if (!err)
		err = seccomp_load(filter);
	seccomp_release(filter);
	return err;
}

int sandbox_enter(void)
{
	int err;

	limit_memory();
	/* An inherited descriptor, the run store's say, could be mapped. */
	closefrom(STDERR_FILENO + 1);
	err = become_invoking_user();
	wipe_environment();
	if (!err)
		err = filter_system_calls();
	if (err)
		return fail_machine(
			"cannot sandbox a worker: %s; whet needs a kernel with seccomp",
			strerror(-err));
	return 0;
}
