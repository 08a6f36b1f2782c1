// SPDX-License-Identifier: MIT
#include <dlfcn.h>

#include "base/error.h"
#include "generate/llm/libcurl.h"

/* The first to tell when a request is about to leave. */
#define OLDEST_VERSION CURL_VERSION_BITS(7, 80, 0)

struct libcurl libcurl;

int libcurl_load(void)
{
	void *library = dlopen("libcurl.so.4", RTLD_LAZY) ?:
				dlopen("libcurl-gnutls.so.4", RTLD_LAZY);
	bool whole = library;

#define RESOLVE(name) \
	whole = whole && (libcurl.name = dlsym(library, "curl_" #name));
	LIBCURL_FUNCTIONS(RESOLVE)
#undef RESOLVE
	if (!whole ||
	    libcurl.version_info(CURLVERSION_NOW)->version_num < OLDEST_VERSION)
		return fail_machine(
			"asking a model needs libcurl 7.80 or later: install libcurl4");
	if (libcurl.global_init(CURL_GLOBAL_DEFAULT))
		return fail_machine(
			"libcurl failed to start; reinstall libcurl4");
	return 0;
}
