// SPDX-License-Identifier: MIT
#include <dlfcn.h>
#include <gnu/libc-version.h>

#include "preload/next.h"

struct next_functions next_functions;

static void *library_of(void *function)
{
	Dl_info info;

	return dladdr(function, &info) ? info.dli_fbase : NULL;
}

/* No second thread can exist yet, since starting one allocates. */
void next_find(void)
{
#define FIND(name) next_functions.name = dlsym(RTLD_NEXT, #name);
	NEXT_FUNCTIONS(FIND)
#undef FIND
	next_functions.is_found = true;
	next_functions.is_glibc_malloc = library_of(next_functions.malloc) ==
					 library_of(gnu_get_libc_version);
}
