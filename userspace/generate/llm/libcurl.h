/* SPDX-License-Identifier: MIT */
/* libcurl, opened by the courier's child: it would slow every verb's start. */
#ifndef WHET_GENERATE_LLM_LIBCURL_H
#define WHET_GENERATE_LLM_LIBCURL_H

#include <curl/curl.h>

/* clang-format off */
#define LIBCURL_FUNCTIONS(F)	\
	F(easy_cleanup)		\
	F(easy_getinfo)		\
	F(easy_init)		\
	F(easy_perform)		\
	F(easy_setopt)		\
	F(easy_strerror)	\
	F(getdate)		\
	F(global_init)		\
	F(multi_add_handle)	\
	F(multi_info_read)	\
	F(multi_init)		\
	F(multi_perform)	\
	F(multi_poll)		\
	F(multi_remove_handle)	\
	F(slist_append)		\
	F(slist_free_all)	\
	F(version_info)
/* clang-format on */

struct libcurl {
#define DECLARE(name) typeof(curl_##name) *(name);
	LIBCURL_FUNCTIONS(DECLARE)
#undef DECLARE
};

extern struct libcurl libcurl;

int libcurl_load(void);

#endif
