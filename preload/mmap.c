// SPDX-License-Identifier: MIT
/* Splits what a program maps, and hides the seams from mremap(). */
#include <errno.h>
#include <stdarg.h>
#include <sys/param.h>
#include <sys/syscall.h>

#include "preload/areas.h"
#include "preload/next.h"

#define MOVE_TO (MREMAP_MAYMOVE | MREMAP_FIXED)

static bool is_for_data(int protection)
{
	return protection == (PROT_READ | PROT_WRITE);
}

void *mmap(void *hint, size_t size, int protection, int flags, int fd,
	   off_t offset)
{
	const int kind = MAP_TYPE | MAP_ANONYMOUS | MAP_HUGETLB | MAP_STACK |
			 MAP_GROWSDOWN;
	void *start = next()->mmap(hint, size, protection, flags, fd, offset);

	if (start != MAP_FAILED && is_for_data(protection) &&
	    (flags & kind) == (MAP_PRIVATE | MAP_ANONYMOUS))
		areas_split((uintptr_t)start, (uintptr_t)start + size);
	return start;
}

typeof(mmap64) mmap64 __attribute__((alias("mmap")));

int mprotect(void *start, size_t size, int protection)
{
	int err = next()->mprotect(start, size, protection);

	if (!err && is_for_data(protection))
		areas_split((uintptr_t)start, (uintptr_t)start + size);
	return err;
}

/* Advice on huge pages would join the areas again, and they are off anyway. */
int madvise(void *start, size_t size, int advice)
{
	if ((advice == MADV_HUGEPAGE || advice == MADV_NOHUGEPAGE) &&
	    area_shift())
		return 0;
	return next()->madvise(start, size, advice);
}

/* The bytes that were moved, in pieces that lie within one mapping each. */
static size_t move_pieces(char *from, char *to, size_t size, int flags)
{
	size_t area = 1UL << area_shift(), page = getpagesize(), done = 0;

	while (done < size) {
		size_t piece = MIN(area - (uintptr_t)(from + done) % area,
				   size - done);

		while (next()->mremap(from + done, piece, piece, flags,
				      to + done) == MAP_FAILED) {
			if (errno != EFAULT || piece == page)
				return done;
			piece = round_up(piece / 2, page);
		}
		done += piece;
	}
	return done;
}

static bool move(char *from, size_t old_size, char *to, size_t size, int flags)
{
	size_t page = getpagesize(), body = MIN(old_size, size) - page;
	size_t done = move_pieces(from, to, body, flags);

	/* The last page takes the change of size. */
	if (done == body &&
	    next()->mremap(from + body, old_size - body, size - body, flags,
			   to + body) != MAP_FAILED)
		return true;
	move_pieces(to, from, done, MOVE_TO);
	return false;
}

/* Addresses at which the areas of @old would keep their bounds and parity. */
static char *reserve_like(const char *old, size_t size)
{
	size_t period = 2UL << area_shift(), lead;
	char *start = next()->mmap(NULL, size + period, PROT_NONE,
				   MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	if (start == MAP_FAILED)
		return start;
	lead = ((uintptr_t)old - (uintptr_t)start) % period;
	if (lead)
		munmap(start, lead);
	munmap(start + lead + size, period - lead);
	return start + lead;
}

static void *remap_areas(char *old, size_t old_size, size_t size, int flags,
			 char *target)
{
	size_t page = getpagesize(), body = old_size - page;

	if (!(flags & (MREMAP_FIXED | MREMAP_DONTUNMAP))) {
		if (next()->mremap(old + body, page, size - body, 0) !=
		    MAP_FAILED)
			return old;
		if (!(flags & MREMAP_MAYMOVE))
			return MAP_FAILED;
	}
	if (!(flags & MREMAP_FIXED))
		target = reserve_like(old, size);
	if (target == MAP_FAILED ||
	    move(old, old_size, target, size, flags | MOVE_TO))
		return target;
	if (!(flags & MREMAP_FIXED))
		munmap(target, size);
	return MAP_FAILED;
}

static bool is_mapped(void *start, size_t size)
{
	return size && !syscall(SYS_msync, start, size, MS_ASYNC);
}

/* MADV_FREE refuses other memory, and an unused page has nothing to lose. */
static bool is_anonymous(void *unused_page)
{
	return !next()->madvise(unused_page, getpagesize(), MADV_FREE);
}

void *mremap(void *old, size_t old_size, size_t size, int flags, ...)
{
	size_t page = getpagesize(), kept = 0;
	int saved_errno = errno;
	char *target = NULL, *start;
	va_list rest;

	va_start(rest, flags);
	if (flags & (MREMAP_FIXED | MREMAP_DONTUNMAP))
		target = va_arg(rest, void *);
	va_end(rest);

	start = next()->mremap(old, old_size, size, flags, target);
	if (!area_shift())
		return start;
	old_size = round_up(old_size, page);
	size = round_up(size, page);
	if (start == MAP_FAILED && errno == EFAULT) {
		kept = MIN(old_size, size);
		if (is_mapped(old, kept))
			start = remap_areas(old, old_size, size, flags, target);
		else
			errno = EFAULT;
	}
	if (start == MAP_FAILED)
		return start;
	if (size > old_size && is_anonymous(start + size - page))
		areas_split_anew((uintptr_t)start + kept,
				 (uintptr_t)start + size);
	errno = saved_errno;
	return start;
}
