// SPDX-License-Identifier: MIT
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/assets.h"
#include "base/buffer.h"
#include "base/json.h"
#include "base/process.h"
#include "base/text.h"
#include "base/tree.h"
#include "cli/cli.h"
#include "tasks/external/catalog.h"

/* A task of templates/, on its way to a folder and perhaps another name. */
struct copy {
	const char *folder;
	char *model, *name;
	cJSON *files; /* NULL without -j */
};

static int require_empty(const char *folder)
{
	DIR *listing = opendir(folder);
	const struct dirent *entry;
	bool is_empty = true;

	if (!listing && errno == ENOENT && *folder)
		return 0;
	if (!listing)
		return fail_input("%s: %s; give a new folder", folder,
				  strerror(errno));
	while ((entry = readdir(listing)))
		is_empty &= name_is_listed(". .. .git", entry->d_name);
	closedir(listing);
	return is_empty ?
		       0 :
		       fail_input("%s is not empty; give a new folder", folder);
}

/* The folder's own name, made fit for C. */
static char *name_after(const char *folder)
{
	char *path = realpath(folder, NULL) ?: xstrdup(folder), *name;
	size_t length = strlen(path);

	while (length && path[length - 1] == '/')
		path[--length] = '\0';
	for (char *c = path; *c; c++)
		if (*c != '/')
			*c = isalnum((u8)*c) ? (char)tolower((u8)*c) : '_';
	name = xstrdup(basename(path));
	if (!is_task_name(name) || template_is_builtin(name)) {
		free(name);
		name = xasprintf("my_%.40s", basename(path));
	}
	free(path);
	return name;
}

/* The name is in capitals in the header's guard. */
static char *renamed(const struct copy *copy, const char *text)
{
	struct buffer out = { 0 };
	const char *found;

	while (strcmp(copy->model, copy->name) != 0 &&
	       (found = strcasestr(text, copy->model))) {
		buffer_append(&out, text, found - text);
		for (const char *c = copy->name; *c; c++)
			buffer_printf(&out, "%c",
				      isupper((u8)*found) ? toupper((u8)*c) :
							    *c);
		text = found + strlen(copy->model);
	}
	buffer_puts(&out, text);
	return buffer_take(&out);
}

static int write_files(const struct copy *copy)
{
	char *prefix = xasprintf("templates/%s/", copy->model);
	const struct asset *asset;
	int err = 0;

	for (size_t i = 0; !err && (asset = asset_under(prefix, i)); i++) {
		char *name = renamed(copy, asset->path + strlen(prefix));
		char *text = renamed(copy, asset->text);

		err = tree_write(copy->folder, name, text, strlen(text));
		if (copy->files)
			json_push_text(copy->files, name);
		else if (!err)
			printf("%s/%s\n", copy->folder, name);
		free(text);
		free(name);
	}
	free(prefix);
	return err;
}

/* A copy keeps the example's name, so that their policies stay each other's. */
static int choose_example(const struct options *options, struct copy *copy)
{
	struct words examples = catalog_examples();
	int index = 0, err;

	words_add(&examples, NULL);
	err = option_choice(options, "from", (const char *const *)examples.at,
			    &index);
	if (!err) {
		copy->model = xstrdup(examples.at[index]);
		copy->name = xstrdup(copy->model);
	}
	words_free(&examples);
	return err;
}

static int choose_model(const struct options *options, struct copy *copy)
{
	static const char *const kinds[] = { "value", "rank", NULL };
	int kind = 0;

	if (!option_text(options, "kind") == !option_text(options, "from"))
		return fail_input(
			"give one of --kind value, --kind rank and --from EXAMPLE");
	if (option_text(options, "from"))
		return choose_example(options, copy);
	if (option_choice(options, "kind", kinds, &kind))
		return ERR_INPUT;
	copy->model = xasprintf(SKELETON_PREFIX "%s", kinds[kind]);
	copy->name = name_after(copy->folder);
	return 0;
}

static void suggest_steps(const char *folder)
{
	struct buffer path = { 0 };

	buffer_puts(&path, strchr(folder, '/') ? "" : "./");
	shell_quote(&path, folder);
	printf("\nNext:\n  whet task check %s\n  whet search %s --time 20s -o run\n",
	       path.data, path.data);
	buffer_free(&path);
}

static int run_new(struct invocation *call)
{
	struct copy copy = { .folder = call->options.operands[0] };
	int err = choose_model(&call->options, &copy) ?:
			  require_empty(copy.folder);

	if (!err) {
		copy.files = call->json ? cJSON_CreateArray() : NULL;
		err = write_files(&copy);
	}
	if (!err && call->json) {
		cJSON_AddStringToObject(call->json, "task", copy.name);
		cJSON_AddStringToObject(call->json, "folder", copy.folder);
		cJSON_AddItemToObject(call->json, "files",
				      cJSON_Duplicate(copy.files, true));
	} else if (!err) {
		suggest_steps(copy.folder);
	}
	cJSON_Delete(copy.files);
	free(copy.name);
	free(copy.model);
	return err;
}

static const struct option_spec options[] = {
	{ "kind", "value|rank",
	  "value: the policy computes one number;\nrank: it scores items, and the highest is taken",
	  0, false },
	{ "from", "EXAMPLE", "copy this example; whet task list has them", 0,
	  false },
	{ 0 },
};

const struct verb task_new_verb = {
	.name = "task new",
	.summary = "write a small working task, to make your own",
	.usage = "DIR (--kind value|rank | --from EXAMPLE)",
	.examples = "  whet task new jobs --kind rank\n"
		    "  whet task new governor --from cpufreq\n",
	.options = options,
	.min_operands = 1,
	.max_operands = 1,
	.run = run_new,
};
