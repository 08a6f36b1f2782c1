// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <lz4.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/stream/bytes.h"
#include "base/stream/codec.h"
#include "guest/bzimage.h"

/* See Documentation/arch/x86/boot.rst in Linux. */
#define SECTOR_BYTES 512
#define HEADER_BYTES 0x250
#define AT_SETUP_SECTORS 0x1f1
#define AT_MAGIC 0x202
#define AT_VERSION_POINTER 0x20e
#define AT_PAYLOAD_OFFSET 0x248
#define AT_PAYLOAD_SIZE 0x24c

#define MAX_VMLINUX_BYTES (1 << 30)
#define LZ4_LEGACY_MAGIC 0x184c2102

static int fail_unreadable(const char *path)
{
	return fail_input(
		"cannot read the kernel %s: %s%s", path, strerror(errno),
		errno == EACCES ?
			"; give a copy that you may read, or a Debian version such as 6.1" :
			"");
}

static void read_release(int fd, u16 pointer, struct bzimage_header *header)
{
	char *end = header->release;

	if (!pointer || pread(fd, header->release, sizeof(header->release) - 1,
			      SECTOR_BYTES + pointer) < 0)
		return;
	while (*end > ' ' && *end <= '~' && *end != '/')
		end++;
	*end = '\0';
}

static int read_header(const char *path, int fd, struct bzimage_header *header)
{
	char start[HEADER_BYTES] = "";
	struct stat status;

	if (fstat(fd, &status) || pread(fd, start, sizeof(start), 0) < 0 ||
	    get_le32(start + AT_MAGIC) != get_le32("HdrS"))
		return fail_input(
			"%s is no x86 kernel image; give a bzImage, such as /boot/vmlinuz-VERSION",
			path);
	header->payload_size = get_le32(start + AT_PAYLOAD_SIZE);
	header->payload_offset = ((u8)start[AT_SETUP_SECTORS] + 1ULL) *
					 SECTOR_BYTES +
				 get_le32(start + AT_PAYLOAD_OFFSET);
	if (header->payload_size &&
	    header->payload_offset + header->payload_size > (u64)status.st_size)
		return fail_input("the kernel %s is cut short; copy it again",
				  path);
	read_release(fd, (u16)get_le32(start + AT_VERSION_POINTER), header);
	return 0;
}

int bzimage_read_header(const char *path, struct bzimage_header *header)
{
	int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC), err;

	*header = (struct bzimage_header){ 0 };
	if (fd < 0)
		return fail_unreadable(path);
	err = read_header(path, fd, header);
	close(fd);
	return err;
}

/* Linux uses a frame that liblz4 does not read: blocks, each after its size. */
static bool unpack_lz4(struct codec_io *io)
{
	io->in += sizeof(u32);
	while (io->in_end - io->in > (long)sizeof(u32)) {
		u32 size = get_le32(io->in);
		int made;

		io->in += sizeof(u32);
		if (size > io->in_end - io->in)
			return false;
		made = LZ4_decompress_safe(io->in, io->out, (int)size,
					   (int)(io->out_end - io->out));
		if (made < 0)
			return false;
		io->in += size;
		io->out += made;
	}
	return true;
}

static bool unpack_with(const struct codec *codec, struct codec_io *io)
{
	void *state = codec->decoder.open();
	enum codec_status status;
	const char *before;

	if (!state)
		out_of_memory();
	do {
		before = io->out;
		status = codec->decoder.step(state, io);
	} while (status == CODEC_MIDWAY && io->out != before);
	codec->decoder.close(state);
	return status != CODEC_CORRUPT;
}

/*
 * False if @payload is damaged. However it is packed, it ends with the size of
 * its contents.
 */
static bool unpack(const char *payload, size_t size, struct buffer *vmlinux)
{
	const struct codec *codec = codec_by_content(payload, size);
	struct codec_io io = { .in = payload,
			       .in_end = payload + size - sizeof(u32) };
	size_t unpacked = get_le32(io.in_end);

	if (!codec && get_le32(payload) != LZ4_LEGACY_MAGIC)
		return true;
	if (unpacked > MAX_VMLINUX_BYTES)
		return false;
	vmlinux->size = unpacked;
	vmlinux->capacity = unpacked + 1;
	vmlinux->data = xcalloc(vmlinux->capacity, 1);
	io.out = vmlinux->data;
	io.out_end = io.out + unpacked;
	return (codec ? unpack_with(codec, &io) : unpack_lz4(&io)) &&
	       io.out == io.out_end;
}

int bzimage_unpack(const char *path, const struct bzimage_header *header,
		   struct buffer *vmlinux)
{
	size_t size = header->payload_size;
	char *payload;
	int fd, err = 0;

	if (size < 2 * sizeof(u32) || size > MAX_VMLINUX_BYTES)
		return 0;
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return fail_unreadable(path);
	payload = xcalloc(size, 1);
	if (pread(fd, payload, size, (off_t)header->payload_offset) < 0)
		err = fail_unreadable(path);
	else if (!unpack(payload, size, vmlinux))
		err = fail_input("the kernel %s is damaged; copy it again",
				 path);
	if (err)
		buffer_free(vmlinux);
	free(payload);
	close(fd);
	return err;
}
