// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/process.h"

#define MAX_MESSAGE_BYTES (16 << 20)

void die_with_parent(pid_t parent)
{
	pid_t current;

	prctl(PR_SET_PDEATHSIG, SIGKILL);
	/* The first process of a PID namespace sees its parent as 0. */
	current = getppid();
	if (current && current != parent)
		_exit(EXIT_FAILURE);
}

pid_t fork_tied(void)
{
	pid_t parent = getpid(), pid;

	fflush(NULL);
	pid = fork();
	if (pid)
		return pid;
	die_with_parent(parent);
	signal(SIGINT, SIG_IGN);
	signal(SIGTERM, SIG_IGN);
	signal(SIGHUP, SIG_IGN);
	return 0;
}

int memory_file(const void *data, size_t size)
{
	int fd = memfd_create("whet", MFD_CLOEXEC);
	int err = fd < 0 ? -errno : fd_write_all(fd, data, size);

	if (!err) {
		lseek(fd, 0, SEEK_SET);
		return fd;
	}
	if (fd >= 0)
		close(fd);
	return fail_machine("cannot make a file in memory: %s", strerror(-err));
}

char *program_find(const char *name)
{
	const char *folders = getenv("PATH");

	if (strchr(name, '/'))
		return access(name, X_OK) ? NULL : xstrdup(name);
	if (!folders)
		folders = "/usr/local/bin:/usr/bin:/bin";
	do {
		int length = (int)strcspn(folders, ":");
		char *path = xasprintf("%.*s/%s", length, folders, name);

		if (length && !access(path, X_OK))
			return path;
		free(path);
		folders += length;
	} while (*folders++);
	return NULL;
}

int program_run(const char *const *argv, int input, int output,
		struct buffer *messages)
{
	int log = memory_file(NULL, 0), status = 0;
	pid_t pid;

	if (log < 0)
		return log;
	pid = fork_tied();
	if (pid < 0) {
		log_error("cannot start %s: %s", argv[0], strerror(errno));
		close(log);
		return ERR_MACHINE;
	}
	if (!pid) {
		/* Compilers install their own handlers for Ctrl-C. */
		setpgid(0, 0);
		dup2(input, STDIN_FILENO);
		dup2(output, STDOUT_FILENO);
		dup2(log, STDERR_FILENO);
		execvp(argv[0], (char *const *)argv);
		fprintf(stderr, "%s: %s\n", argv[0], strerror(errno));
		_exit(127);
	}
	TEMP_FAILURE_RETRY(waitpid(pid, &status, 0));
	lseek(log, 0, SEEK_SET);
	fd_read_all(log, MAX_MESSAGE_BYTES, messages);
	close(log);
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

void shell_quote(struct buffer *line, const char *word)
{
	bool is_plain = *word;

	for (const char *next = word; *next; next++)
		is_plain &= isalnum((u8)*next) || strchr("%+,-./:=@_", *next);
	if (is_plain) {
		buffer_puts(line, word);
		return;
	}
	buffer_puts(line, "'");
	for (; *word; word++)
		if (*word == '\'')
			buffer_puts(line, "'\\''");
		else
			buffer_append(line, word, 1);
	buffer_puts(line, "'");
}

size_t process_threads(pid_t pid, pid_t **threads)
{
	char *path = xasprintf("/proc/%d/task", pid);
	DIR *folder = opendir(path);
	size_t count = 0;

	free(path);
	*threads = NULL;
	if (!folder)
		return 0;
	for (struct dirent *entry; (entry = readdir(folder));)
		if (entry->d_name[0] != '.')
			*ARRAY_PUSH(*threads, count) =
				(pid_t)strtol(entry->d_name, NULL, 10);
	closedir(folder);
	return count;
}

static void add_children(pid_t parent, pid_t **pids, size_t *count)
{
	pid_t *threads, child;
	size_t nr_threads = process_threads(parent, &threads);

	for (size_t i = 0; i < nr_threads; i++) {
		char *path = xasprintf("/proc/%d/task/%d/children", parent,
				       threads[i]);
		FILE *list = fopen(path, "re");

		free(path);
		if (!list)
			continue;
		while (fscanf(list, "%d", &child) == 1)
			*ARRAY_PUSH(*pids, *count) = child;
		fclose(list);
	}
	free(threads);
}

size_t process_descendants(pid_t ancestor, pid_t **pids)
{
	size_t count = 0;

	*pids = NULL;
	add_children(ancestor, pids, &count);
	for (size_t i = 0; i < count; i++)
		add_children((*pids)[i], pids, &count);
	return count;
}

u64 process_anonymous_bytes(pid_t pid)
{
	char path[32], pages[128];
	u64 resident, shared;

	snprintf(path, sizeof(path), "/proc/%d/statm", pid);
	if (proc_read(path, pages, sizeof(pages)) ||
	    sscanf(pages, "%*u %llu %llu", &resident, &shared) != 2)
		return 0;
	return (resident - shared) * getpagesize();
}

s64 process_cpu_us(pid_t pid)
{
	struct timespec used;
	clockid_t clock;

	if (clock_getcpuclockid(pid, &clock) || clock_gettime(clock, &used))
		return 0;
	return used.tv_sec * USEC_PER_SEC + used.tv_nsec / 1000;
}

unsigned int processor_count(void)
{
	cpu_set_t allowed;

	if (sched_getaffinity(0, sizeof(allowed), &allowed))
		return 1;
	return CPU_COUNT(&allowed);
}
