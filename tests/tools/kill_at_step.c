// SPDX-License-Identifier: MIT
/*
 * usage: kill_at_step STEP FILE alone|all COMMAND...
 *
 * Run COMMAND, and kill it, alone or with all of its descendants, just before
 * its STEPth system call that changes anything while FILE exists. The exit
 * status is 137 then, and else the command's.
 */
#include <err.h>
#include <linux/bpf.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/process.h"

#define SYSCALL_STOP (SIGTRAP | 0x80)

static bool is_among(u64 value, const u64 *values, size_t count)
{
	while (count--)
		if (values[count] == value)
			return true;
	return false;
}

static bool is_about_to_change(pid_t pid)
{
	static const u64 calls[] = { SYS_write,	    SYS_clone,	 SYS_mknodat,
#ifdef SYS_unlink
				     SYS_rename,    SYS_unlink,
#endif
				     SYS_renameat2, SYS_unlinkat };
	static const u64 commands[] = {
		BPF_MAP_UPDATE_ELEM, BPF_MAP_DELETE_ELEM,
		BPF_OBJ_PIN,	     BPF_PROG_ATTACH,
		BPF_PROG_DETACH,     BPF_RAW_TRACEPOINT_OPEN
	};
	struct __ptrace_syscall_info call = { 0 };

	ptrace(PTRACE_GET_SYSCALL_INFO, pid, sizeof(call), &call);
	if (call.op != PTRACE_SYSCALL_INFO_ENTRY)
		return false;
	if (call.entry.nr == SYS_bpf)
		return is_among(call.entry.args[0], commands,
				ARRAY_SIZE(commands));
	return is_among(call.entry.nr, calls, ARRAY_SIZE(calls));
}

static void kill_descendants(pid_t ancestor)
{
	pid_t *pids;
	size_t count = process_descendants(ancestor, &pids);

	while (count--)
		kill(pids[count], SIGKILL);
	free(pids);
}

static pid_t start_traced(char **command)
{
	pid_t pid = fork();

	if (!pid) {
		/* The leak check cannot run under a tracer. */
		setenv("ASAN_OPTIONS", "detect_leaks=0", 1);
		ptrace(PTRACE_TRACEME, 0, 0, 0);
		execvp(command[0], command);
		err(127, "%s", command[0]);
	}
	if (pid < 0 || waitpid(pid, NULL, 0) < 0 ||
	    ptrace(PTRACE_SETOPTIONS, pid, 0,
		   PTRACE_O_TRACESYSGOOD | PTRACE_O_EXITKILL))
		err(125, "cannot trace %s", command[0]);
	return pid;
}

int main(int argc, char **argv)
{
	long steps_left, signal_number = 0;
	int status = 0;
	pid_t pid;

	if (argc < 5)
		errx(125, "usage: kill_at_step STEP FILE alone|all COMMAND...");
	steps_left = strtol(argv[1], NULL, 10);
	pid = start_traced(argv + 4);
	do {
		ptrace(PTRACE_SYSCALL, pid, 0, signal_number);
		waitpid(pid, &status, 0);
		signal_number = WSTOPSIG(status) == SYSCALL_STOP ?
					0 :
					WSTOPSIG(status);
		if (!WIFSTOPPED(status) || signal_number ||
		    !is_about_to_change(pid) || access(argv[2], F_OK) ||
		    --steps_left)
			continue;
		if (!strcmp(argv[3], "all"))
			kill_descendants(pid);
		kill(pid, SIGKILL);
	} while (WIFSTOPPED(status));
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
