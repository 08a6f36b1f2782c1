// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/error.h"
#include "base/file.h"
#include "base/json_parse.h"
#include "loader/verify/baseline.h"
#include "loader/verify/result_json.h"

#define MAX_BASELINE_BYTES (64 << 20)
#define VERSION_MEMBER "verify_baseline"
#define REMAKE "make one with whet verify --save-baseline"

/* @baseline has what was read up to the damage. */
static int fail_damaged(const char *path, const struct verify_results *baseline)
{
	if (!baseline->count)
		return fail_input("%s: not a baseline; " REMAKE, path);
	return fail_input(
		"%s: damaged in or after the entry of %s; an entry needs a \"file\", and each of its programs a \"name\" and a number \"insns\"",
		path, baseline->at[baseline->count - 1].file);
}

/* What "whet verify -j" prints has no version, and serves as well. */
int verify_baseline_parse(const char *path, const char *text,
			  struct verify_results *baseline)
{
	int line, err = 0;
	cJSON *document = json_parse(text, &line);
	const cJSON *version = cJSON_GetObjectItem(document, VERSION_MEMBER);

	if (!document)
		err = fail_input("%s:%d: not JSON, so no baseline; " REMAKE,
				 path, line);
	else if (version && version->valueint != VERIFY_BASELINE_VERSION)
		err = fail_input(
			"%s: a baseline from another version of whet; " REMAKE,
			path);
	else if (!verify_results_from_json(document, baseline))
		err = fail_damaged(path, baseline);
	cJSON_Delete(document);
	return err;
}

int verify_baseline_read(const char *path, struct verify_results *baseline)
{
	struct buffer text = { 0 };
	int err = file_read_text(path, MAX_BASELINE_BYTES, &text);

	if (!err)
		err = verify_baseline_parse(path, text.data, baseline);
	buffer_free(&text);
	return err;
}

/* One that a merge has damaged still names its format. */
static bool holds_baseline(const char *path)
{
	bool was_muted = mute_errors(true), holds = false;
	struct verify_results results = { 0 };
	struct buffer text = { 0 };

	if (!file_read_text(path, MAX_BASELINE_BYTES, &text))
		holds = !text.data[strspn(text.data, "{} \n")] ||
			strstr(text.data, "\"" VERSION_MEMBER "\":") ||
			!verify_baseline_parse(path, text.data, &results);
	verify_results_free(&results);
	buffer_free(&text);
	mute_errors(was_muted);
	return holds;
}

int verify_baseline_check_target(const char *path)
{
	struct stat info;

	if (!strcmp(path, "-"))
		return fail_input(
			"--save-baseline needs a file; what -j prints serves as a baseline too");
	if (!stat(path, &info) && S_ISREG(info.st_mode) && info.st_size &&
	    !holds_baseline(path))
		return fail_input(
			"--save-baseline would overwrite %s, which is no baseline; name another file, or remove it",
			path);
	return 0;
}

/* It is kept in a repository, where only changed figures should show. */
static void keep_figures(cJSON *document)
{
	cJSON *result, *program;

	cJSON_ArrayForEach(result, cJSON_GetObjectItem(document, "results")) {
		cJSON_DeleteItemFromObject(result, "errors");
		cJSON_ArrayForEach(program,
				   cJSON_GetObjectItem(result, "programs")) {
			cJSON_DeleteItemFromObject(program, "log");
			cJSON_DeleteItemFromObject(program, "baseline_insns");
		}
	}
}

int verify_baseline_write(const char *path,
			  const struct verify_results *results)
{
	struct buffer text = { 0 };
	struct stat info;
	cJSON *document;
	char *json;
	int err;

	if (verify_results_status(results) && !stat(path, &info) &&
	    info.st_size) {
		log_warning(
			"%s is left as it was, since not all passed; to save these results, remove it first",
			path);
		return 0;
	}
	document = cJSON_CreateObject();
	cJSON_AddNumberToObject(document, VERSION_MEMBER,
				VERIFY_BASELINE_VERSION);
	verify_results_to_json(results, document);
	keep_figures(document);
	json = cJSON_Print(document);
	buffer_printf(&text, "%s\n", json);
	err = file_write(path, text.data, text.size);
	buffer_free(&text);
	free(json);
	cJSON_Delete(document);
	return err;
}
