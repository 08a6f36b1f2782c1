// SPDX-License-Identifier: MIT
#include <regex.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/alloc.h"
#include "base/file.h"
#include "loader/verify/signs.h"

#define MOST_HEADERS 256
#define MAX_HEADER_BYTES (16 << 20)

#define INCLUDE "^[ \t]*#[ \t]*include[ \t]*"
#define BPF_SIGN                                            \
	"(\\bSEC|\\b_*section_*)[ \t]*\\([ \t]*\"|" INCLUDE \
	".*(bpf_helpers|vmlinux)\\.h"
#define LOADER_SIGN                 \
	"\\bmain[ \t]*\\(|" INCLUDE \
	".*\\b(stdio|stdlib|unistd|libbpf|bpf/bpf|skel)\\.h"

static void compile(regex_t *regex, const char *pattern, int flags)
{
	if (regcomp(regex, pattern, REG_EXTENDED | REG_NEWLINE | flags))
		out_of_memory();
}

static bool text_matches(const char *text, const char *pattern)
{
	regex_t regex;
	bool matches;

	compile(&regex, pattern, REG_NOSUB);
	matches = !regexec(&regex, text, 0, NULL, 0);
	regfree(&regex);
	return matches;
}

bool includes_whet(const char *text)
{
	return text_matches(text, INCLUDE "[<\"]whet/");
}

bool includes_anything(const char *text)
{
	return text_matches(text, INCLUDE);
}

bool looks_like_evaluator(const char *text)
{
	return text_matches(text, "\\bevaluate[ \t]*\\([^)]*whet_run\\b");
}

/* Takes @path over. False if there is no such file. */
static bool add_header(struct words *headers, char *path)
{
	struct stat info;
	bool exists = !stat(path, &info) && S_ISREG(info.st_mode);

	if (exists && headers->count < MOST_HEADERS &&
	    !words_have(headers, path))
		words_add(headers, path);
	else
		free(path);
	return exists;
}

static void add_included(struct words *headers, const char *path,
			 const char *text, const struct words *folders)
{
	const char *slash = strrchr(path, '/');
	int beside = slash ? (int)(slash + 1 - path) : 0;
	regmatch_t match[2];
	regex_t regex;

	compile(&regex, INCLUDE "[<\"]([^>\"]+)", 0);
	for (; !regexec(&regex, text, 2, match, 0); text += match[0].rm_eo) {
		const char *name = text + match[1].rm_so;
		int length = match[1].rm_eo - match[1].rm_so;
		bool found = add_header(headers, xasprintf("%.*s%.*s", beside,
							   path, length, name));

		for (size_t i = 0; !found && i < folders->count; i++)
			found = add_header(headers,
					   xasprintf("%s/%.*s", folders->at[i],
						     length, name));
	}
	regfree(&regex);
}

static bool headers_show_bpf(const char *path, const char *text,
			     const struct words *folders)
{
	bool is_bpf = false, is_loader = false;
	struct words headers = { 0 };

	add_included(&headers, path, text, folders);
	for (size_t i = 0; !is_loader && i < headers.count; i++) {
		struct buffer header = { 0 };

		if (!file_read_text(headers.at[i], MAX_HEADER_BYTES, &header)) {
			text = buffer_text(&header);
			is_bpf = is_bpf || text_matches(text, BPF_SIGN);
			is_loader = text_matches(text, LOADER_SIGN);
			add_included(&headers, headers.at[i], text, folders);
		}
		buffer_free(&header);
	}
	words_free(&headers);
	return is_bpf && !is_loader;
}

bool looks_like_bpf(const char *path, const char *text,
		    const struct words *folders)
{
	if (has_suffix(path, ".bpf.c") || text_matches(text, BPF_SIGN))
		return true;
	/* A loader often shares a header with its BPF. */
	return !text_matches(text, LOADER_SIGN) &&
	       headers_show_bpf(path, text, folders);
}
