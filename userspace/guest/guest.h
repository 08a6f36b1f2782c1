/* SPDX-License-Identifier: MIT */
/*
 * One command, run as root under another x86-64 kernel, in QEMU. It needs no
 * privilege, has no network, and leaves no process or file behind.
 */
#ifndef WHET_GUEST_GUEST_H
#define WHET_GUEST_GUEST_H

#include "base/buffer.h"

#define GUEST_MAX_NODES 8
#define GUEST_MAX_OUTPUT_BYTES (64 << 20)

/*
 * The further down the list a node is, the more distant it is from node 0.
 * Linux numbers the nodes with processors first, so list them first.
 */
struct guest_node {
	/* A node without memory exists only if it has a processor. */
	unsigned int processors;
	unsigned int memory_mib;
};

/* A file of this machine, under a name of its own in the guest's / or /boot. */
struct guest_copy {
	const char *from;
	const char *to;
	bool is_program; /* it comes with the libraries that it links */
};

/* The lists of strings end with NULL, and all but @command may be NULL. */
struct guest {
	const char *kernel; /* a bzImage */
	const char *kernel_arguments;
	struct guest_node nodes[GUEST_MAX_NODES];
	size_t nr_nodes;
	/* Files and whole folders. They keep their paths. */
	const char *const *files;
	/* Paths, or names in PATH. They come with the libraries they link. */
	const char *const *programs;
	const struct guest_copy *copies;
	size_t nr_copies;
	/* It starts with the caller's PATH. */
	const char *const *command;
	const char *folder; /* where it starts; NULL: the caller's */
	s64 time_limit_us;
	s64 boot_limit_us; /* for the part before the command; 0: none */
	/* If set, is given the output as it comes. */
	void (*on_output)(const char *data, size_t size);
};

struct guest_result {
	int status;	      /* the command's, as a shell gives it */
	struct buffer output; /* its stdout and stderr */
};

/* Whether this machine has the programs that every guest needs. */
int guest_require(void);

/*
 * 0 if the command ran to its end, whatever its status. A panic, a time-out or
 * an interruption is an error, told with the end of the console. Free
 * @result->output even then: it holds what was printed so far.
 */
int guest_run(const struct guest *guest, struct guest_result *result);

#endif
