// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "tasks/tier/tracker/module_device.h"

int device_request(int fd, unsigned long command, void *request)
{
	return ioctl(fd, command, request) ? -errno : 0;
}

int device_open(u64 page_size, u64 *session)
{
	struct tier_setup setup = {
		.version = TIER_HOOK_VERSION,
		.page_shift = __builtin_ctzll(page_size),
	};
	int fd = open(DEVICE_PATH, O_RDWR | O_CLOEXEC), err;

	if (fd < 0)
		return -errno;
	err = device_request(fd, TIER_SETUP, &setup);
	if (err) {
		close(fd);
		return err;
	}
	*session = setup.session;
	return fd;
}

const char *device_trouble(int err)
{
	switch (-err) {
	case ENOENT:
	case ENODEV:
	case ENXIO:
		return "there is no " DEVICE_PATH
		       "; build whet.ko and load it with insmod, or install whet-dkms and run modprobe whet";
	case EACCES:
	case EPERM:
		return DEVICE_PATH " needs root; run this with sudo";
	case EPROTO:
	case ENOTTY:
		return "whet.ko is of another version; load the one that was built with this whet";
	case EDQUOT:
		return "whet.ko would pass its limit on memory; give a larger --page-size, or raise /sys/module/whet/parameters/page_limit_mb";
	case ENOMEM:
		return "the kernel has no memory left for them; give a larger --page-size";
	case E2BIG:
		return "there are more than 67,108,864; give a larger --page-size";
	default:
		return strerror(-err);
	}
}
