// SPDX-License-Identifier: MIT
#include <dirent.h>
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/file.h"
#include "tasks/tier/tracker/pause.h"

/* A thread that has yet to stop is in the kernel, or waits for a processor. */
#define HOLD_PATIENCE_US 200
#define RELEASE_PATIENCE_US 100000
#define POLL_US 20

enum grip {
	FREE,
	INTERRUPTED,
	STOPPED
};

struct pause_thread {
	pid_t id;
	u64 ticks; /* of processor time */
	bool is_busy;
	enum grip grip;
	long signal; /* that it was about to take when it stopped */
};

struct session {
	void (*work)(void *context);
	void *context;
};

static int compare_ids(const void *a, const void *b)
{
	return ((const struct pause_thread *)a)->id -
	       ((const struct pause_thread *)b)->id;
}

/* The thread's letter in ps(1); 0 if it has ended. */
static char read_state(pid_t pid, pid_t id, u64 *ticks)
{
	char path[64], text[512], state;
	const char *fields;
	u64 user, system;

	snprintf(path, sizeof(path), "/proc/%d/task/%d/stat", pid, id);
	proc_read(path, text, sizeof(text));
	fields = strrchr(text, ')');
	if (!fields ||
	    sscanf(fields,
		   ") %c %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %llu %llu",
		   &state, &user, &system) != 3)
		return 0;
	*ticks = user + system;
	return strchr("ZX", state) ? 0 : state;
}

/* Stopping a thread restarts its wait, so those that only sleep are spared. */
static bool is_busy(const struct pause *pause,
		    const struct pause_thread *thread, char state)
{
	const struct pause_thread *before = NULL;

	if (pause->nr_threads)
		before = bsearch(thread, pause->threads, pause->nr_threads,
				 sizeof(*thread), compare_ids);
	if (state == 'S' || state == 'D')
		return before && thread->ticks > before->ticks;
	return state == 'R';
}

pid_t pause_survey(struct pause *pause, pid_t pid)
{
	struct pause_thread *threads = NULL;
	const struct dirent *entry;
	size_t count = 0;
	char path[64];
	DIR *folder;

	snprintf(path, sizeof(path), "/proc/%d/task", pid);
	folder = opendir(path);
	if (!folder)
		return 0;
	while ((entry = readdir(folder))) {
		struct pause_thread thread = { .id = atoi(entry->d_name) };
		char state = read_state(pid, thread.id, &thread.ticks);

		if (!state)
			continue;
		thread.is_busy = is_busy(pause, &thread, state);
		*ARRAY_PUSH(threads, count) = thread;
	}
	closedir(folder);
	if (!count)
		return 0;
	qsort(threads, count, sizeof(*threads), compare_ids);
	free(pause->threads);
	pause->pid = pid;
	pause->threads = threads;
	pause->nr_threads = count;
	return threads[0].id;
}

/*
 * A few calls, such as epoll_wait(), fail with EINTR after any stop. Have the
 * kernel restart them as it does poll(): unless a signal handler runs.
 */
static void hide_interruption(pid_t id)
{
#ifdef __x86_64__
	const long restart_unless_handled = -514, code_segment_64 = 0x33;
	struct user_regs_struct regs;

	if (!ptrace(PTRACE_GETREGS, id, NULL, &regs) &&
	    regs.cs == code_segment_64 && (long)regs.rax == -EINTR &&
	    (long)regs.orig_rax >= 0 && regs.orig_rax != SYS_close)
		ptrace(PTRACE_POKEUSER, id, offsetof(struct user, regs.rax),
		       restart_unless_handled);
#endif
}

/*
 * WNOWAIT leaves an exit status to whoever waits for the command, and a signal
 * to be delivered even if whet dies now.
 */
static int peek(pid_t id, siginfo_t *info)
{
	*info = (siginfo_t){ 0 };
	return waitid(P_PID, id, info,
		      WEXITED | WSTOPPED | WNOHANG | WNOWAIT | __WALL);
}

static bool has_settled(struct pause_thread *thread)
{
	siginfo_t info;

	if (thread->grip != INTERRUPTED)
		return true;
	if (!peek(thread->id, &info) && !info.si_pid)
		return false;
	if (info.si_code != CLD_TRAPPED) {
		thread->grip = FREE;
		return true;
	}
	thread->grip = STOPPED;
	thread->signal = info.si_status >> 8 ? 0 : info.si_status;
	hide_interruption(thread->id);
	return true;
}

static void await_stops(struct pause *pause, s64 patience_us)
{
	s64 deadline_us = clock_us() + patience_us;

	for (;;) {
		bool are_settled = true;

		for (size_t i = 0; i < pause->nr_threads; i++)
			are_settled &= has_settled(&pause->threads[i]);
		if (are_settled || clock_us() > deadline_us)
			return;
		usleep(POLL_US);
	}
}

static void interrupt(struct pause *pause, struct pause_thread *thread)
{
	if (!ptrace(PTRACE_SEIZE, thread->id, NULL, NULL)) {
		ptrace(PTRACE_INTERRUPT, thread->id, NULL, NULL);
		thread->grip = INTERRUPTED;
		pause->nr_refusals = 0;
	} else if (errno != ESRCH) {
		pause->refusal = errno;
	}
}

size_t pause_hold(struct pause *pause)
{
	s64 start_us = clock_us();
	size_t nr_held = 0;

	pause->refusal = 0;
	for (size_t i = 0; i < pause->nr_threads; i++) {
		struct pause_thread *thread = &pause->threads[i];

		if (thread->is_busy && thread->grip == FREE)
			interrupt(pause, thread);
		nr_held += thread->grip != FREE;
	}
	pause->nr_refusals += pause->refusal && !nr_held;
	await_stops(pause, HOLD_PATIENCE_US);
	pause->since_us = nr_held ? start_us : 0;
	return nr_held;
}

void pause_release(struct pause *pause)
{
	if (!pause->since_us)
		return;
	await_stops(pause, RELEASE_PATIENCE_US);
	pause->total_us += clock_us() - pause->since_us;
	pause->since_us = 0;
	for (size_t i = 0; i < pause->nr_threads; i++) {
		struct pause_thread *thread = &pause->threads[i];

		if (thread->grip != STOPPED)
			continue;
		ptrace(PTRACE_DETACH, thread->id, NULL, thread->signal);
		thread->grip = FREE;
	}
}

/* An exec waits for these, and PTRACE_SEIZE waits for the exec. */
static void reap_dead_threads(const struct pause *pause)
{
	for (size_t i = 0; i < pause->nr_threads; i++) {
		pid_t id = pause->threads[i].id;
		siginfo_t info;

		if (id != pause->pid && !peek(id, &info) && info.si_pid &&
		    info.si_code != CLD_TRAPPED)
			waitpid(id, NULL, WNOHANG | __WALL);
	}
}

static void *run_session(void *argument)
{
	const struct session *session = argument;

	session->work(session->context);
	return NULL;
}

/*
 * Only a stopped thread can be detached, but the kernel lets go of all when
 * their tracer ends. So the tracer is a thread that lasts for one session.
 */
int pause_session(struct pause *pause, void (*work)(void *context),
		  void *context)
{
	struct session session = { work, context };
	struct timespec deadline;
	pthread_t tracer;
	int err = pthread_create(&tracer, NULL, run_session, &session);

	if (err)
		return fail_machine("cannot start a thread: %s", strerror(err));
	for (;;) {
		clock_gettime(CLOCK_REALTIME, &deadline);
		deadline.tv_sec++;
		if (!pthread_timedjoin_np(tracer, NULL, &deadline))
			return 0;
		reap_dead_threads(pause);
	}
}

void pause_free(struct pause *pause)
{
	free(pause->threads);
	*pause = (struct pause){ 0 };
}
