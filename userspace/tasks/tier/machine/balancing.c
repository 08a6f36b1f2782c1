// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/file.h"
#include "base/interrupt.h"
#include "base/text.h"
#include "tasks/tier/machine/balancing.h"
#include "tasks/tier/machine/balloon.h"
#include "tasks/tier/subject.h"

#define SETTING "/proc/sys/kernel/numa_balancing"
/*
 * The kernel leaves a program with a memory policy alone, so only a full near
 * node can start one far. It stays full until the kernel's first scan is due.
 */
#define SCAN_DELAY_US USEC_PER_SEC
#define POLL_US 5000
/* A fast tier of fewer high watermarks than this is held only roughly. */
#define ROUGH_BELOW 4

const char *balancing_obstacle(void)
{
	if (access(SETTING, F_OK))
		return "this kernel was built without it";
	if (access(SETTING, W_OK))
		return "switching it and holding it to --fast take root; run whet with sudo";
	return NULL;
}

static void __attribute__((noreturn)) guard(const char *former, int whet)
{
	sigset_t all;
	char byte;

	/* Whatever ends whet's process group must not end this. */
	setsid();
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, NULL);
	prctl(PR_SET_NAME, "whet-warden");
	dup2(whet, STDIN_FILENO);
	closefrom(STDIN_FILENO + 1);
	TEMP_FAILURE_RETRY(read(STDIN_FILENO, &byte, 1));
	_exit(proc_write(SETTING, former) ? EXIT_FAILURE : EXIT_SUCCESS);
}

/* Silent: 0 or -errno. */
static int post_warden(struct balancing *balancing)
{
	int ends[2], err = proc_read(SETTING, balancing->former,
				     sizeof(balancing->former));
	pid_t pid;

	if (err || pipe2(ends, O_CLOEXEC))
		return err ?: -errno;
	pid = fork();
	if (!pid)
		guard(balancing->former, ends[0]);
	if (pid < 0) {
		err = -errno;
		close(ends[1]);
	} else {
		balancing->warden = pid;
		balancing->pipe = ends[1];
	}
	close(ends[0]);
	return err;
}

int balancing_switch(struct balancing *balancing, bool on)
{
	const char *mode = "0";
	int err = 0;

	if (on == numa_balancing_is_on())
		return 0;
	if (!balancing->warden)
		err = post_warden(balancing);
	if (on)
		mode = strcmp(balancing->former, "0") ? balancing->former : "1";
	if (!err)
		err = proc_write(SETTING, mode);
	return err ? fail_machine("cannot set kernel.numa_balancing: %s",
				  strerror(-err)) :
		     0;
}

void balancing_restore(struct balancing *balancing)
{
	if (!balancing->warden)
		return;
	proc_write(SETTING, balancing->former);
	kill(balancing->warden, SIGKILL);
	TEMP_FAILURE_RETRY(waitpid(balancing->warden, NULL, 0));
	close(balancing->pipe);
	balancing->warden = 0;
}

static u64 pages_migrated(void)
{
	static const char label[] = "numa_pages_migrated ";
	FILE *file = fopen("/proc/vmstat", "re");
	char line[128];
	u64 pages = 0;

	if (!file)
		return 0;
	while (fgets(line, sizeof(line), file))
		if (has_prefix(line, label))
			pages = strtoull(line + strlen(label), NULL, 10);
	fclose(file);
	return pages;
}

static void prepare_child(void *near_node)
{
	run_on_node(*(int *)near_node);
}

static int run_untracked(const struct live_plan *plan,
			 struct live_result *result)
{
	int near_node = plan->near_node;
	struct subject_launch launch = { .command = plan->command,
					 .prepare = prepare_child,
					 .context = &near_node,
					 .output_fd = plan->output_fd };
	u64 migrated = pages_migrated();
	s64 start_us = clock_us();
	struct subject *subject;
	int err = subject_launch(&launch, &subject);

	if (err)
		return err;
	while (!interrupted() && subject_focus(subject))
		usleep(POLL_US);
	result->elapsed_us = clock_us() - start_us;
	result->promoted = pages_migrated() - migrated;
	if (!interrupted())
		result->status = subject_wait(subject);
	/* What it leaves behind would disturb the next run. */
	subject_end(subject);
	subject_close(subject);
	return 0;
}

/* In bytes, over all the zones of @node. @label is as in " low ". */
static u64 watermark(int node, const char *label)
{
	FILE *file = fopen("/proc/zoneinfo", "re");
	bool is_ours = false;
	char line[256];
	u64 pages = 0;

	if (!file)
		return 0;
	while (fgets(line, sizeof(line), file)) {
		const char *found = strstr(line, label);

		if (has_prefix(line, "Node "))
			is_ours = strtol(line + strlen("Node "), NULL, 10) ==
				  node;
		else if (is_ours && found)
			pages += strtoull(found + strlen(label), NULL, 10);
	}
	fclose(file);
	return pages * getpagesize();
}

/*
 * A node is full at its low watermark, but takes promotions only above the high
 * one. Up to about as much again hides in the processors' lists of free pages.
 */
static u64 room_for(const struct live_plan *plan, u64 fast_bytes)
{
	u64 low = watermark(plan->near_node, " low "),
	    high = watermark(plan->near_node, " high ");

	if (!plan->is_quiet && fast_bytes < ROUGH_BELOW * high)
		log_warning(
			BALANCING_NAME
			" is held to --fast only to within about %.0f MiB, the near node's watermark",
			MIB(high));
	return fast_bytes + high - MIN(low, high);
}

int balancing_run(const struct live_plan *plan, u64 fast_bytes,
		  struct live_result *result)
{
	pid_t balloon;
	int err = balloon_inflate(plan->near_node, room_for(plan, fast_bytes),
				  SCAN_DELAY_US, &balloon);

	*result = (struct live_result){ .fast_hit_ratio = NAN };
	if (err)
		return err;
	if (!interrupted())
		err = run_untracked(plan, result);
	return worse_error(err, balloon_pop(balloon));
}
