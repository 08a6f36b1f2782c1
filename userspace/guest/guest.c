// SPDX-License-Identifier: MIT
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "base/units.h"
#include "guest/bzimage.h"
#include "guest/qemu.h"

/* Under KVM a boot takes about a second. */
#define KVM_BOOT_LIMIT_US (10 * USEC_PER_SEC)
#define POLL_PERIOD_MS 100
#define CONSOLE_TAIL_LINES 60
#define PANIC_MARK "Kernel panic"

enum ending {
	ENDING_NONE,
	ENDING_EXITED,
	ENDING_TIMED_OUT,
	ENDING_FLOODED,
	ENDING_INTERRUPTED,
};

struct boot {
	const struct guest *guest;
	bool uses_kvm;
	s64 began_us;
	struct buffer streams[QEMU_NR_STREAMS];
	enum ending ending;
};

static bool has_reached_init(const struct boot *boot)
{
	return boot->streams[PORT_STATUS].size;
}

static bool read_status(const struct boot *boot, int *status)
{
	const char *text = buffer_text(&boot->streams[PORT_STATUS]);
	char *end;

	*status = (int)strtol(text, &end, 10);
	return end != text && *end == '\n';
}

/* False at the stream's end. */
static bool receive(struct boot *boot, int stream, int fd)
{
	char data[1 << 16];
	ssize_t size = TEMP_FAILURE_RETRY(read(fd, data, sizeof(data)));

	if (size <= 0)
		return false;
	buffer_append(&boot->streams[stream], data, size);
	if (stream == PORT_OUTPUT && boot->guest->on_output)
		boot->guest->on_output(data, size);
	if (boot->streams[stream].size > GUEST_MAX_OUTPUT_BYTES)
		boot->ending = ENDING_FLOODED;
	return true;
}

static s64 limit_us(const struct boot *boot)
{
	const struct guest *guest = boot->guest;

	if (has_reached_init(boot))
		return guest->time_limit_us;
	if (boot->uses_kvm)
		return KVM_BOOT_LIMIT_US;
	return guest->boot_limit_us ?: guest->time_limit_us;
}

static void watch(struct boot *boot, const struct qemu *qemu)
{
	struct pollfd fds[QEMU_NR_STREAMS];
	int nr_open = QEMU_NR_STREAMS;

	for (int i = 0; i < QEMU_NR_STREAMS; i++)
		fds[i] = (struct pollfd){ qemu->streams[i], POLLIN, 0 };
	while (!boot->ending) {
		int nr_ready = poll(fds, QEMU_NR_STREAMS, POLL_PERIOD_MS);

		for (int i = 0; nr_ready > 0 && i < QEMU_NR_STREAMS; i++) {
			if (fds[i].revents && !receive(boot, i, fds[i].fd)) {
				fds[i].fd = -1;
				nr_open--;
			}
		}
		if (!nr_open)
			boot->ending = ENDING_EXITED;
		else if (interrupted())
			boot->ending = ENDING_INTERRUPTED;
		else if (clock_us() - boot->began_us > limit_us(boot))
			boot->ending = ENDING_TIMED_OUT;
	}
}

static void forget_streams(struct boot *boot)
{
	for (int i = 0; i < QEMU_NR_STREAMS; i++)
		buffer_free(&boot->streams[i]);
}

static int attempt(struct boot *boot, const struct initramfs *root)
{
	struct qemu qemu;
	int err = qemu_start(&qemu, boot->guest, root, boot->uses_kvm);

	if (err)
		return err;
	boot->began_us = clock_us();
	boot->ending = ENDING_NONE;
	watch(boot, &qemu);
	qemu_stop(&qemu);
	return 0;
}

/* The command has not begun where KVM failed, so it never runs twice. */
static int boot_somehow(struct boot *boot, const struct initramfs *root)
{
	int err;

	boot->uses_kvm = qemu_has_kvm();
	err = attempt(boot, root);
	if (err || !boot->uses_kvm || has_reached_init(boot) || interrupted())
		return err;
	log_note("the guest did not boot under KVM; emulating it");
	forget_streams(boot);
	boot->uses_kvm = false;
	return attempt(boot, root);
}

static const char *tail(const struct buffer *buffer)
{
	const char *text = buffer_text(buffer), *start = text + buffer->size;
	int lines = 0;

	while (start > text &&
	       (start[-1] != '\n' || lines++ < CONSOLE_TAIL_LINES))
		start--;
	return start;
}

static void describe_ending(const struct boot *boot, struct buffer *text)
{
	const char *panic = strstr(buffer_text(&boot->streams[PORT_CONSOLE]),
				   PANIC_MARK);

	if (boot->ending == ENDING_TIMED_OUT)
		buffer_printf(
			text, "did not %s within %s",
			has_reached_init(boot) ? "finish" : "boot",
			quantity_format(QUANTITY_TIME, limit_us(boot)).text);
	else if (boot->ending == ENDING_FLOODED)
		buffer_printf(text, "printed more than %d MiB",
			      GUEST_MAX_OUTPUT_BYTES >> 20);
	else if (boot->ending == ENDING_INTERRUPTED)
		buffer_puts(text, "was interrupted");
	else if (panic)
		buffer_printf(text, "had a kernel panic%.*s",
			      (int)strcspn(panic + strlen(PANIC_MARK), "\r\n"),
			      panic + strlen(PANIC_MARK));
	else if (has_reached_init(boot))
		buffer_puts(text, "stopped before its command ended");
	else
		buffer_puts(text, "did not boot");
}

static int report_failure(const struct boot *boot)
{
	struct buffer text = { 0 };

	describe_ending(boot, &text);
	log_error("the guest %s", text.data);
	buffer_free(&text);
	if (boot->ending == ENDING_INTERRUPTED)
		return ERR_MACHINE;
	if (boot->streams[QEMU_MESSAGES].size)
		log_note("QEMU said:\n%s", tail(&boot->streams[QEMU_MESSAGES]));
	if (boot->streams[PORT_CONSOLE].size)
		log_note("The console of %s ends:\n%s", boot->guest->kernel,
			 tail(&boot->streams[PORT_CONSOLE]));
	return ERR_MACHINE;
}

int guest_require(void)
{
#ifdef __x86_64__
	return qemu_require() ?: guest_root_require();
#else
	return fail_machine(
		"a guest runs this machine's programs, so it needs an x86-64 machine");
#endif
}

int guest_run(const struct guest *guest, struct guest_result *result)
{
	struct boot boot = { .guest = guest };
	struct bzimage_header header;
	struct initramfs root;
	int err;

	*result = (struct guest_result){ 0 };
	err = bzimage_read_header(guest->kernel, &header);
	if (!err)
		err = initramfs_open(&root);
	if (err)
		return err;
	err = guest_fill_root(guest, &root) ?: boot_somehow(&boot, &root);
	initramfs_close(&root);
	if (!err && (boot.ending != ENDING_EXITED ||
		     !read_status(&boot, &result->status)))
		err = report_failure(&boot);
	result->output = boot.streams[PORT_OUTPUT];
	boot.streams[PORT_OUTPUT] = (struct buffer){ 0 };
	forget_streams(&boot);
	return err;
}
