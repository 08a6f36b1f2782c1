// SPDX-License-Identifier: MIT
#include <bpf/libbpf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/text.h"
#include "base/words.h"
#include "loader/verify/remarks.h"

#define PREFIX "libbpf: "
#define KFUNC "extern (func ksym) '"
#define APPENDED "insns from sub-prog '"

/* libbpf has one callback for the process, and it takes no context. */
static struct words warnings, functions;

static char *up_to(const char *text, const char *ends)
{
	return xasprintf("%.*s", (int)strcspn(text, ends), text);
}

static int keep(enum libbpf_print_level level, const char *format, va_list args)
{
	bool is_warning = level == LIBBPF_WARN;
	const char *appended;
	char text[1024];

	if (!is_warning && !strstr(format, APPENDED))
		return 0;
	vsnprintf(text, sizeof(text), format, args);
	appended = strstr(text, APPENDED);
	if (is_warning && has_prefix(text, PREFIX))
		words_add(&warnings, up_to(text + strlen(PREFIX), "\n"));
	else if (appended)
		words_add(&functions, up_to(appended + strlen(APPENDED), "'"));
	return 0;
}

void remarks_restart(void)
{
	words_free(&warnings);
	words_free(&functions);
	warnings = functions = (struct words){ 0 };
	libbpf_set_print(keep);
}

const char *remark_starting(const char *format, ...)
{
	char start[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(start, sizeof(start), format, args);
	va_end(args);
	for (size_t i = 0; i < warnings.count; i++)
		if (has_prefix(warnings.at[i], start))
			return warnings.at[i];
	return NULL;
}

const char *remark_of_failure(const char *otherwise)
{
	for (size_t i = 0; i < warnings.count; i++) {
		const char *text = warnings.at[i];

		if (!strstr(text, "ignoring") && !strstr(text, "skipping") &&
		    !strstr(text, "Retrying") &&
		    !has_prefix(text, "failed to load object"))
			return text;
	}
	return otherwise;
}

char *remark_missing_kfunc(void)
{
	const char *text = remark_starting(KFUNC);

	if (!text || !strstr(text, "not found"))
		return NULL;
	return up_to(text + strlen(KFUNC), "'");
}

const char *remark_appended_function(size_t index)
{
	return index < functions.count ? functions.at[index] : NULL;
}
