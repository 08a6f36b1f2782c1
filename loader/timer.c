// SPDX-License-Identifier: MIT
/*
 * A timer's process reads a FIFO in the journal's folder. So any whet can tell
 * that it lives, and dismiss it, without trusting a process id.
 */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/cgroup.h"
#include "base/clock.h"
#include "base/error.h"
#include "loader/journal.h"
#include "loader/timer.h"

#define DISMISSAL_MS 2000
#define LONGEST_POLL_MS (3600 * 1000)

/* Keep nothing of whet's, least of all its lock. @input becomes stdin. */
static void detach(const char *title, const char *input)
{
	sigset_t all;

	sigfillset(&all);
	sigprocmask(SIG_SETMASK, &all, NULL);
	setsid();
	prctl(PR_SET_NAME, title);
	dup2(open(input, O_RDWR), STDIN_FILENO);
	dup2(open("/dev/null", O_RDWR), STDOUT_FILENO);
	dup2(STDOUT_FILENO, STDERR_FILENO);
	if (chdir("/"))
		_exit(EXIT_FAILURE);
}

/* As fork(), but the parent goes on only once the child is out of reach. */
static pid_t fork_detached(const char *title, const char *input,
			   bool leaves_cgroup)
{
	int ready[2];
	char nothing;
	pid_t pid;

	if (pipe2(ready, O_CLOEXEC))
		return fail_machine("cannot make a pipe: %s", strerror(errno));
	fflush(NULL);
	pid = fork();
	if (!pid) {
		detach(title, input);
		if (leaves_cgroup)
			cgroup_leave();
		closefrom(STDERR_FILENO + 1);
		return 0;
	}
	if (pid < 0)
		pid = fail_machine("cannot start %s: %s", title,
				   strerror(errno));
	close(ready[1]);
	TEMP_FAILURE_RETRY(read(ready[0], &nothing, 1));
	close(ready[0]);
	return pid;
}

pid_t guard_start(void (*act)(void))
{
	pid_t pid = fork_detached("whet-guard", "/dev/null", false);

	if (pid)
		return pid;
	act();
	_exit(0);
}

void guard_stop(pid_t guard)
{
	if (guard <= 0)
		return;
	kill(guard, SIGKILL);
	TEMP_FAILURE_RETRY(waitpid(guard, NULL, 0));
}

static char *fifo_path(const char *name)
{
	return xasprintf(JOURNAL_FOLDER "/%s.timer", name);
}

/* This fails where nothing reads it. */
static int open_fifo(const char *path)
{
	return open(path, O_WRONLY | O_NONBLOCK | O_CLOEXEC);
}

/* False if the timer is dismissed first. */
static bool wait_until(s64 at_us)
{
	struct pollfd polls[] = { { STDIN_FILENO, POLLIN, 0 },
				  { -1, POLLIN, 0 } };
	sigset_t terminate;
	s64 left_us;

	sigemptyset(&terminate);
	sigaddset(&terminate, SIGTERM);
	polls[1].fd = signalfd(-1, &terminate, SFD_CLOEXEC);
	while (!polls[0].revents && !polls[1].revents &&
	       (left_us = at_us - clock_us()) > 0)
		poll(polls, ARRAY_SIZE(polls),
		     (int)MIN(left_us / USEC_PER_MSEC + 1, LONGEST_POLL_MS));
	return !polls[0].revents;
}

/* Returns when the reader has gone. */
static void dismiss(int fifo)
{
	struct pollfd gone = { fifo, 0, 0 };
	sighandler_t former;

	if (fifo < 0)
		return;
	former = signal(SIGPIPE, SIG_IGN);
	if (write(fifo, "", 1) == 1)
		poll(&gone, 1, DISMISSAL_MS);
	signal(SIGPIPE, former);
	close(fifo);
}

int timer_set(const char *name, s64 at_us, void (*ring)(const char *name, s64))
{
	char *path = fifo_path(name);
	pid_t pid;

	timer_cancel(name);
	if (mkfifo(path, 0600))
		pid = fail_machine("cannot make %s: %s", path, strerror(errno));
	else /* logind may end all that is in a session's cgroup. */
		pid = fork_detached("whet-timer", path, true);
	free(path);
	if (pid)
		return MIN(pid, 0);
	if (wait_until(at_us)) {
		/* Whoever has the lock now must not wait for this process. */
		dup2(STDOUT_FILENO, STDIN_FILENO);
		ring(name, at_us);
	}
	_exit(0);
}

bool timer_is_set(const char *name)
{
	char *path = fifo_path(name);
	int fd = open_fifo(path);

	free(path);
	if (fd >= 0)
		close(fd);
	return fd >= 0;
}

void timer_cancel(const char *name)
{
	char *path = fifo_path(name);

	dismiss(open_fifo(path));
	unlink(path);
	free(path);
}
