// SPDX-License-Identifier: MIT
/*
 * A command is started by a keeper, a child of whet that adopts its orphans.
 * So all that the command starts, daemons too, descend from one process that
 * has no other children. The keeper dies with whet, and they go on.
 */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/pidfd.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/process.h"
#include "base/sandbox.h"
#include "tasks/tier/subject.h"

#define GRACE_MS 5000
#define KILL_ROUND_MS 100
/*
 * A change of focus loses every page's history, so a rival must be this much
 * larger.
 */
#define FOCUS_MARGIN 1.5

struct subject {
	pid_t focus;
	pid_t keeper; /* 0 for a followed process */
	/* Readable once it has ended: a pidfd, or the keeper's pipe. */
	int ending;
	int status; /* -1 until it is read from that pipe */
};

/* Why there was no exec. */
struct mishap {
	enum {
		CANNOT_FORK,
		CANNOT_CHANGE_USER,
		CANNOT_EXEC
	} step;
	int cause;
};

static void __attribute__((noreturn)) give_up(int report, struct mishap mishap)
{
	fd_write_all(report, &mishap, sizeof(mishap));
	_exit(EXIT_FAILURE);
}

static void __attribute__((noreturn))
become_command(const struct subject_launch *launch, bool ignores_hangup,
	       int report)
{
	int err = resume_invoking_user();

	if (err)
		give_up(report, (struct mishap){ CANNOT_CHANGE_USER, -err });
	signal(SIGINT, SIG_DFL);
	signal(SIGTERM, SIG_DFL);
	signal(SIGPIPE, SIG_DFL);
	signal(SIGHUP, ignores_hangup ? SIG_IGN : SIG_DFL);
	dup2(launch->output_fd, STDOUT_FILENO);
	if (launch->prepare)
		launch->prepare(launch->context);
	execvp(launch->command[0], (char *const *)launch->command);
	give_up(report, (struct mishap){ CANNOT_EXEC, errno });
}

/* Until no descendant is left. The command's status goes to @ending. */
static void __attribute__((noreturn)) keep(pid_t command, int ending)
{
	int status;

	/* A pipe of whet's must not stay open here. */
	dup2(ending, STDIN_FILENO);
	closefrom(STDIN_FILENO + 1);
	for (pid_t pid; (pid = TEMP_FAILURE_RETRY(wait(&status))) > 0;) {
		u8 code = WIFEXITED(status) ? WEXITSTATUS(status) :
					      128 + WTERMSIG(status);

		if (pid == command)
			fd_write_all(STDIN_FILENO, &code, sizeof(code));
	}
	_exit(EXIT_SUCCESS);
}

static pid_t fork_keeper(const struct subject_launch *launch, int report,
			 int ending)
{
	struct sigaction hangup;
	pid_t pid;

	sigaction(SIGHUP, NULL, &hangup);
	pid = fork_tied();
	if (pid)
		return pid;
	prctl(PR_SET_NAME, "whet-keeper");
	prctl(PR_SET_CHILD_SUBREAPER, 1);
	signal(SIGCHLD, SIG_DFL);
	wipe_api_keys();
	pid = fork();
	if (pid < 0)
		give_up(report, (struct mishap){ CANNOT_FORK, errno });
	if (!pid)
		become_command(launch, hangup.sa_handler == SIG_IGN, report);
	keep(pid, ending);
}

static int fail_launch(const char *program, struct mishap mishap)
{
	const char *cause = strerror(mishap.cause);

	if (mishap.step == CANNOT_FORK)
		return fail_machine("cannot start %s: %s", program, cause);
	if (mishap.step == CANNOT_CHANGE_USER)
		return fail_machine(
			"cannot run %s as the user who invoked sudo: %s; unset SUDO_UID to run it as root",
			program, cause);
	return fail_input(
		"cannot run %s: %s; give the path of a program that you may execute, and each argument as a word of its own",
		program, cause);
}

/* @report closes at the exec, or else tells why there was none. */
static int start(const struct subject_launch *launch, const int report[2],
		 struct subject *subject)
{
	struct mishap mishap = { CANNOT_FORK, 0 };
	int ending[2];

	if (!pipe2(ending, O_CLOEXEC)) {
		subject->ending = ending[0];
		subject->keeper = fork_keeper(launch, report[1], ending[1]);
		close(ending[1]);
	}
	if (subject->keeper <= 0)
		mishap.cause = errno;
	close(report[1]);
	if (subject->keeper > 0 &&
	    !TEMP_FAILURE_RETRY(read(report[0], &mishap, sizeof(mishap))))
		return 0;
	return fail_launch(launch->command[0], mishap);
}

int subject_launch(const struct subject_launch *launch,
		   struct subject **started)
{
	struct subject *subject;
	int report[2], err;

	*started = NULL;
	if (!launch->command[0])
		return fail_input("the command after -- is missing");
	if (pipe2(report, O_CLOEXEC))
		return fail_launch(launch->command[0],
				   (struct mishap){ CANNOT_FORK, errno });
	subject = xcalloc(1, sizeof(*subject));
	subject->ending = subject->status = -1;
	err = start(launch, report, subject);
	close(report[0]);
	if (err)
		subject_close(subject);
	else
		*started = subject;
	return err;
}

static int check_readable(pid_t pid)
{
	char path[32], first[2];
	int err;

	snprintf(path, sizeof(path), "/proc/%d/maps", pid);
	err = proc_read(path, first, sizeof(first));
	if (err == -EACCES || err == -EPERM)
		return fail_machine(
			"may not look into process %d; run whet as its owner, or with sudo",
			pid);
	if (!first[0])
		return fail_input(
			"process %d has ended, or is a thread of the kernel; give the pid of a running program",
			pid);
	return 0;
}

int subject_follow(pid_t pid, struct subject **subject)
{
	struct subject followed = { .focus = pid };
	int err;

	*subject = NULL;
	if (pid == getpid())
		return fail_input("process %d is whet itself; give another",
				  pid);
	followed.ending = pidfd_open(pid, 0);
	if (followed.ending < 0 &&
	    (errno == ESRCH || errno == EINVAL || errno == ENOENT))
		return fail_input(
			"there is no process %d; give the pid of a running program, and not that of a thread",
			pid);
	if (followed.ending < 0)
		return fail_machine("cannot follow process %d: %s", pid,
				    strerror(errno));
	err = check_readable(pid);
	if (err)
		close(followed.ending);
	else
		*subject = xmemdup(&followed, sizeof(followed));
	return err;
}

/* Without @events, this waits for the keeper to close its pipe. */
static bool await_ending(const struct subject *subject, short events, int ms)
{
	struct pollfd ending = { subject->ending, events, 0 };

	return TEMP_FAILURE_RETRY(poll(&ending, 1, ms)) > 0;
}

static pid_t largest_descendant(const struct subject *subject)
{
	pid_t *pids, largest = 0;
	size_t count = process_descendants(subject->keeper, &pids);
	double most = -1;

	for (size_t i = 0; i < count; i++) {
		double size = (double)process_anonymous_bytes(pids[i]);

		if (pids[i] == subject->focus)
			size *= FOCUS_MARGIN;
		if (size > most) {
			most = size;
			largest = pids[i];
		}
	}
	free(pids);
	return largest;
}

static bool has_ended(const struct subject *subject, int wait_ms)
{
	return (subject->keeper && subject->status >= 0) ||
	       await_ending(subject, POLLIN, wait_ms);
}

pid_t subject_focus(struct subject *subject)
{
	if (!subject->keeper)
		return has_ended(subject, 0) ? 0 : subject->focus;
	/* The kernel's lists of children may skip one while others exit. */
	for (int wait_ms = 0; !has_ended(subject, wait_ms); wait_ms = 10) {
		pid_t largest = largest_descendant(subject);

		if (largest)
			return subject->focus = largest;
	}
	return 0;
}

pid_t subject_leftover(struct subject *subject)
{
	return subject->keeper ? largest_descendant(subject) : 0;
}

/* Of a launched command, and all its descendants. */
static void subject_signal(struct subject *subject, int signal)
{
	pid_t *pids;
	size_t count;

	if (!subject->keeper)
		return;
	count = process_descendants(subject->keeper, &pids);
	for (size_t i = 0; i < count; i++)
		kill(pids[i], signal);
	free(pids);
}

void subject_end(struct subject *subject)
{
	if (!subject->keeper)
		return;
	subject_signal(subject, SIGTERM);
	subject_signal(subject, SIGCONT);
	if (await_ending(subject, 0, GRACE_MS))
		return;
	/* Again and again, since some may fork meanwhile. */
	for (int waited = 0; waited < GRACE_MS; waited += KILL_ROUND_MS) {
		subject_signal(subject, SIGKILL);
		if (await_ending(subject, 0, KILL_ROUND_MS))
			return;
	}
}

int subject_wait(struct subject *subject)
{
	u8 code;

	if (subject->status >= 0)
		return subject->status;
	/* Only SIGKILL keeps the keeper from telling. */
	if (TEMP_FAILURE_RETRY(read(subject->ending, &code, 1)) != 1)
		code = 128 + SIGKILL;
	return subject->status = code;
}

void subject_close(struct subject *subject)
{
	if (!subject)
		return;
	if (subject->keeper > 0) {
		kill(subject->keeper, SIGKILL);
		TEMP_FAILURE_RETRY(waitpid(subject->keeper, NULL, 0));
	}
	if (subject->ending >= 0)
		close(subject->ending);
	free(subject);
}
