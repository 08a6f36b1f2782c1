// SPDX-License-Identifier: MIT
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "loader/namespaces.h"

u64 namespace_cookie(void)
{
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	socklen_t size = sizeof(u64);
	u64 cookie = 0;

	if (fd >= 0) {
		getsockopt(fd, SOL_SOCKET, SO_NETNS_COOKIE, &cookie, &size);
		close(fd);
	}
	return cookie;
}

bool namespace_is_first(void)
{
	struct stat info;

	/* In every other one, this is read-only. */
	return !stat("/proc/sys/net/ipv4/tcp_allowed_congestion_control",
		     &info) &&
	       (info.st_mode & S_IWUSR);
}

struct visited {
	ino_t *inodes;
	size_t count;
};

/* False if the namespace at @path was entered before, or is gone. */
static bool enter_once(const char *path, struct visited *visited)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	struct stat info;
	bool entered = fd >= 0 && !fstat(fd, &info);

	for (size_t i = 0; entered && i < visited->count; i++)
		entered = visited->inodes[i] != info.st_ino;
	entered = entered && !setns(fd, CLONE_NEWNET);
	if (entered)
		*ARRAY_PUSH(visited->inodes, visited->count) = info.st_ino;
	if (fd >= 0)
		close(fd);
	return entered;
}

int for_each_namespace(int (*visit)(void *context), void *context)
{
	int home = open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC), err = 0;
	struct visited visited = { 0 };
	glob_t paths = { 0 };

	if (home < 0)
		return fail_machine("/proc/self/ns/net: %s; mount /proc",
				    strerror(errno));
	glob("/{proc/self/ns/net,proc/[0-9]*/ns/net,run/netns/*}", GLOB_BRACE,
	     NULL, &paths);
	for (size_t i = 0; i < paths.gl_pathc; i++)
		if (enter_once(paths.gl_pathv[i], &visited))
			err = worse_error(err, visit(context));
	if (visited.count && setns(home, CLONE_NEWNET))
		err = fail_machine(
			"cannot return to this network namespace: %s",
			strerror(errno));
	globfree(&paths);
	free(visited.inodes);
	close(home);
	return err;
}
