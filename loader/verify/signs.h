/* SPDX-License-Identifier: MIT */
/* What the text of a C file shows it to be, before any compiler has seen it. */
#ifndef WHET_LOADER_VERIFY_SIGNS_H
#define WHET_LOADER_VERIFY_SIGNS_H

#include "base/words.h"

bool includes_whet(const char *text);
bool includes_anything(const char *text);
bool looks_like_evaluator(const char *text);
/*
 * By its own @text, or else by its project's headers, which lie beside @path
 * or in @folders.
 */
bool looks_like_bpf(const char *path, const char *text,
		    const struct words *folders);

#endif
