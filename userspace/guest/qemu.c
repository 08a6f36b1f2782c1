// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/process.h"
#include "guest/qemu.h"

/*
 * A panic resets the machine, which ends QEMU. A busy host is no timer fault.
 */
#define KERNEL_ARGUMENTS "console=ttyS0 quiet panic=-1 no_timer_check edd=off"

/*
 * With a thread for each processor, QEMU 7.2 may run code that another has just
 * patched, and the kernel then panics at a breakpoint that is no longer there.
 */
#define EMULATION "tcg,thread=single"

#define LOCAL_DISTANCE 10
#define MAX_CPUINFO_BYTES (16 << 20)

struct arguments {
	const char **at;
	size_t count;
};

int qemu_require(void)
{
	char *program = program_find(QEMU_PROGRAM);

	if (!program)
		return fail_machine("a guest needs " QEMU_PROGRAM
				    ": install qemu-system-x86");
	free(program);
	return 0;
}

/*
 * Some cloud machines have a /dev/kvm without the processor's support, which
 * runs only kernels that were built for it.
 */
bool qemu_has_kvm(void)
{
	struct buffer processors = { 0 };
	int fd = open("/proc/cpuinfo", O_RDONLY | O_CLOEXEC);
	bool is_supported;

	if (fd < 0)
		return false;
	fd_read_all(fd, MAX_CPUINFO_BYTES, &processors);
	close(fd);
	is_supported = strstr(buffer_text(&processors), " vmx ") ||
		       strstr(buffer_text(&processors), " svm ");
	buffer_free(&processors);
	return is_supported && !access("/dev/kvm", R_OK | W_OK);
}

/* Only the child builds arguments, so they are never freed. */
static void add(struct arguments *arguments, const char *option,
		const char *value)
{
	*ARRAY_PUSH(arguments->at, arguments->count) = option;
	if (value)
		*ARRAY_PUSH(arguments->at, arguments->count) = value;
}

static void add_nodes(struct arguments *arguments, const struct guest *guest)
{
	unsigned int processors = 0, memory_mib = 0;

	for (size_t i = 0; i < guest->nr_nodes; i++) {
		const struct guest_node *node = &guest->nodes[i];
		struct buffer numa = { 0 };

		buffer_printf(&numa, "node,nodeid=%zu", i);
		if (node->processors)
			buffer_printf(&numa, ",cpus=%u-%u", processors,
				      processors + node->processors - 1);
		if (node->memory_mib) {
			add(arguments, "-object",
			    xasprintf("memory-backend-ram,id=m%zu,size=%uM", i,
				      node->memory_mib));
			buffer_printf(&numa, ",memdev=m%zu", i);
		}
		add(arguments, "-numa", buffer_take(&numa));
		for (size_t j = 0; j < i; j++)
			add(arguments, "-numa",
			    xasprintf("dist,src=%zu,dst=%zu,val=%zu", j, i,
				      LOCAL_DISTANCE * (i + 1)));
		processors += node->processors;
		memory_mib += node->memory_mib;
	}
	/* Linux warns of a socket that spans nodes. */
	add(arguments, "-smp",
	    xasprintf("%u,sockets=%u", processors, processors));
	add(arguments, "-m", xasprintf("%uM", memory_mib));
}

/* A path by which QEMU can open @fd. */
static char *hand_down(int fd)
{
	fcntl(fd, F_SETFD, 0);
	return xasprintf("/proc/self/fd/%d", fd);
}

static void execute(const struct guest *guest, const struct initramfs *root,
		    bool use_kvm, const int *pipes)
{
	struct arguments arguments = { 0 };

	/* QEMU installs its own handler for Ctrl-C. */
	setpgid(0, 0);
	dup2(pipes[QEMU_MESSAGES], STDOUT_FILENO);
	dup2(pipes[QEMU_MESSAGES], STDERR_FILENO);
	add(&arguments, QEMU_PROGRAM, NULL);
	add(&arguments, "-nodefaults", NULL);
	add(&arguments, "-no-user-config", NULL);
	add(&arguments, "-no-reboot", NULL);
	add(&arguments, "-display", "none");
	add(&arguments, "-accel", use_kvm ? "kvm" : EMULATION);
	add(&arguments, "-cpu", use_kvm ? "host" : "qemu64");
	add_nodes(&arguments, guest);
	for (int port = 0; port < NR_PORTS; port++)
		add(&arguments, "-serial",
		    xasprintf("file:%s", hand_down(pipes[port])));
	add(&arguments, "-kernel", guest->kernel);
	add(&arguments, "-initrd", hand_down(root->fd));
	add(&arguments, "-append",
	    xasprintf(KERNEL_ARGUMENTS " %s", guest->kernel_arguments ?: ""));
	add(&arguments, NULL, NULL);
	execvp(QEMU_PROGRAM, (char *const *)arguments.at);
	fprintf(stderr, QEMU_PROGRAM ": %s\n", strerror(errno));
	_exit(127);
}

int qemu_start(struct qemu *qemu, const struct guest *guest,
	       const struct initramfs *root, bool use_kvm)
{
	int pipes[QEMU_NR_STREAMS], ends[2], opened = 0;
	int err = qemu_require();

	if (err)
		return err;
	for (; opened < QEMU_NR_STREAMS && !pipe2(ends, O_CLOEXEC); opened++) {
		qemu->streams[opened] = ends[0];
		pipes[opened] = ends[1];
	}
	qemu->pid = opened == QEMU_NR_STREAMS ? fork_tied() : -1;
	if (!qemu->pid)
		execute(guest, root, use_kvm, pipes);
	if (qemu->pid < 0)
		err = fail_machine("cannot start QEMU: %s", strerror(errno));
	while (opened--) {
		close(pipes[opened]);
		if (err)
			close(qemu->streams[opened]);
	}
	return err;
}

void qemu_stop(struct qemu *qemu)
{
	kill(qemu->pid, SIGKILL);
	TEMP_FAILURE_RETRY(waitpid(qemu->pid, NULL, 0));
	for (int i = 0; i < QEMU_NR_STREAMS; i++)
		close(qemu->streams[i]);
}
