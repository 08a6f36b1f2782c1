// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/assets.h"
#include "base/error.h"
#include "base/file.h"
#include "base/interrupt.h"
#include "base/process.h"
#include "guest/debian.h"

#define DIGITS "0123456789"
#define POLL_PERIOD_MS 100
/* The script's $0, with which it begins its complaints. */
#define SCRIPT_NAME "whet"
#define SCRIPT_COMMAND(argument)                                               \
	{                                                                      \
		"bash", "-c", asset_text("scripts/guest-kernel"), SCRIPT_NAME, \
			argument, NULL                                         \
	}

bool debian_is_version(const char *text)
{
	size_t major = strspn(text, DIGITS);

	return major && text[major] == '.' &&
	       strspn(text + major + 1, DIGITS) &&
	       !text[strspn(text, DIGITS "-+.~abcdefghijklmnopqrstuvwxyz")];
}

int debian_require(void)
{
	const char *const argv[] = SCRIPT_COMMAND("--check");
	struct buffer messages = { 0 };
	int status = program_run(argv, STDIN_FILENO, STDERR_FILENO, &messages);
	const char *text = buffer_text(&messages);

	if (has_prefix(text, SCRIPT_NAME ": "))
		text += strlen(SCRIPT_NAME ": ");
	if (status > 0)
		status = fail_machine("%.*s", (int)strcspn(text, "\n"), text);
	buffer_free(&messages);
	return status;
}

/* On SIGTERM, the script removes what it has half fetched. */
static void execute(const char *version, int output)
{
	const char *const argv[] = SCRIPT_COMMAND(version);

	setpgid(0, 0);
	signal(SIGTERM, SIG_DFL);
	signal(SIGPIPE, SIG_DFL);
	dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
	dup2(output, STDOUT_FILENO);
	execvp(argv[0], (char *const *)argv);
	fprintf(stderr, "%s: %s\n", argv[0], strerror(errno));
	_exit(127);
}

/* The pipe closes when the script and all that it started have ended. */
static void collect(pid_t pid, int fd, struct buffer *output)
{
	struct pollfd readable = { .fd = fd, .events = POLLIN };

	while (!interrupted() && poll(&readable, 1, POLL_PERIOD_MS) <= 0)
		continue;
	if (interrupted())
		kill(-pid, SIGTERM);
	fd_read_all(fd, PATH_MAX, output);
}

/* The script's status, as from wait(); -1 if it could not be started. */
static int run_script(const char *version, struct buffer *output)
{
	int ends[2], status = -1;
	pid_t pid;

	if (pipe2(ends, O_CLOEXEC))
		return -1;
	pid = fork_tied();
	if (!pid)
		execute(version, ends[1]);
	close(ends[1]);
	if (pid > 0) {
		collect(pid, ends[0], output);
		TEMP_FAILURE_RETRY(waitpid(pid, &status, 0));
	}
	close(ends[0]);
	return status;
}

int debian_fetch(const char *version, char **image)
{
	struct buffer folder = { 0 };
	int status = run_script(version, &folder), err = 0;

	if (interrupted())
		err = fail_machine("interrupted");
	else if (status || !folder.size)
		err = fail_machine(
			"cannot fetch Debian's kernel %s; give another version, or an image",
			version);
	else
		*image = xasprintf("%.*s/vmlinuz", (int)folder.size - 1,
				   folder.data);
	buffer_free(&folder);
	return err;
}
