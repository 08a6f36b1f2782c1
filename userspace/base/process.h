/* SPDX-License-Identifier: MIT */
/* Child processes that cannot outlive whet, and leave no files. */
#ifndef WHET_BASE_PROCESS_H
#define WHET_BASE_PROCESS_H

#include <sys/types.h>

#include "base/buffer.h"

/*
 * As fork(), but the child dies with its parent, and leaves Ctrl-C to it.
 * A change of user clears that: call die_with_parent() again afterwards.
 */
pid_t fork_tied(void);
void die_with_parent(pid_t parent);

/* A nameless file that holds @data; a descriptor, or an error code. */
int memory_file(const void *data, size_t size);

/* The path of the program @name, to be freed; NULL if PATH has none. */
char *program_find(const char *name);

/*
 * Run @argv to its end between two descriptors, and collect its stderr.
 * Returns its exit status, 128 plus a fatal signal, or an error code.
 */
int program_run(const char *const *argv, int input, int output,
		struct buffer *messages);

/* Append @word as a person would type it to a shell. */
void shell_quote(struct buffer *line, const char *word);

/* In the order of their start, to be freed. */
size_t process_threads(pid_t pid, pid_t **threads);
/* Children, their children and so on, to be freed. Zombies are among them. */
size_t process_descendants(pid_t ancestor, pid_t **pids);
/* Resident memory that no file backs; 0 if the process has ended. */
u64 process_anonymous_bytes(pid_t pid);
/* That all its threads have used; 0 if it is gone. */
s64 process_cpu_us(pid_t pid);

/* How many processors this process may use. */
unsigned int processor_count(void);

#endif
