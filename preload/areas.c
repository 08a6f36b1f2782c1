// SPDX-License-Identifier: MIT
/*
 * The kernel keeps neighbours apart if their advice differs, so every other
 * area gets MADV_NOHUGEPAGE. With huge pages off, that changes nothing else;
 * MADV_DONTDUMP would cost half of a core dump.
 */
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <stdatomic.h>
#include <sys/param.h>
#include <sys/syscall.h>

#include "preload/areas.h"
#include "preload/next.h"
#include "preload/settings.h"

static unsigned int shift;
static long most_areas;
/* The mappings at the last count, and the areas made and wanted since. */
static atomic_long nr_counted, nr_made, nr_wanted;

static long setting(const char *name)
{
	const char *text = getenv(name);

	return text ? strtol(text, NULL, 10) : 0;
}

unsigned int area_shift(void)
{
	static bool is_read;

	if (!is_read && environ) {
		long bytes = setting(AREA_BYTES_VARIABLE);

		most_areas = setting(MOST_AREAS_VARIABLE);
		if (bytes >= getpagesize() && most_areas > 0)
			shift = __builtin_ctzl(bytes);
		is_read = true;
	}
	return shift;
}

/* By bare system calls, at which a thread cannot be cancelled. */
static long count_mappings(void)
{
	long fd = syscall(SYS_openat, AT_FDCWD, "/proc/thread-self/maps",
			  O_RDONLY | O_CLOEXEC);
	long lines = 0, size;
	char text[1024];

	if (fd < 0)
		return nr_counted + nr_made;
	while ((size = syscall(SYS_read, fd, text, sizeof(text))) > 0)
		while (size--)
			lines += text[size] == '\n';
	syscall(SYS_close, fd);
	return lines;
}

/*
 * How many more mappings there may be. Unmapping is not seen, so they are
 * counted now and then: seldom enough to cost no more than the splitting.
 */
static long room_for(long wanted)
{
	if (atomic_fetch_add(&nr_wanted, wanted) + wanted > most_areas / 4) {
		nr_wanted = 0;
		nr_counted = count_mappings();
		nr_made = 0;
	}
	return most_areas - nr_counted - nr_made;
}

static void advise_odd_areas(uintptr_t start, uintptr_t end, uintptr_t size)
{
	for (uintptr_t at = round_down(start, size) | size; at < end;
	     at += 2 * size) {
		uintptr_t from = MAX(at, start), to = MIN(at + size, end);

		next()->madvise((void *)from, to - from, MADV_NOHUGEPAGE);
		nr_made += 2;
	}
}

void areas_split(uintptr_t start, uintptr_t end)
{
	unsigned int bits = area_shift();
	int saved_errno = errno;
	long room;

	if (!bits || start >= end)
		return;
	start = round_down(start, getpagesize());
	end = round_up(end, getpagesize());
	room = room_for((long)((end - start) >> bits) + 1);
	if (room >= 2) {
		/* What cannot fit gets larger areas, and leaves some room. */
		if ((long)((end - start) >> bits) > room)
			while ((long)((end - start) >> bits) > room / 2)
				bits++;
		advise_odd_areas(start, end, 1UL << bits);
	}
	errno = saved_errno;
}

void areas_split_anew(uintptr_t start, uintptr_t end)
{
	int saved_errno = errno;

	if (!area_shift())
		return;
	start = round_down(start, getpagesize());
	/* No advice undoes MADV_NOHUGEPAGE but its opposite. */
	next()->madvise((void *)start, end - start, MADV_HUGEPAGE);
	errno = saved_errno;
	areas_split(start, end);
}

static int split_bss(struct dl_phdr_info *object, size_t size, void *unused)
{
	for (int i = 0; i < object->dlpi_phnum; i++) {
		const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
		uintptr_t start = object->dlpi_addr + segment->p_vaddr;

		if (segment->p_type == PT_LOAD)
			areas_split(round_up(start + segment->p_filesz,
					     getpagesize()),
				    start + segment->p_memsz);
	}
	return 0;
}

__attribute__((constructor)) static void split_loaded_objects(void)
{
	dl_iterate_phdr(split_bss, NULL);
}
