// SPDX-License-Identifier: MIT
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/file.h"
#include "cli/cli.h"
#include "loader/guests/errand.h"
#include "policy/seeds.h"
#include "report/legible.h"
#include "tasks/external/external.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>

/* Else the leak check can misread libclang's thread-local block, and crash. */
const char *__asan_default_options(void)
{
	return "intercept_tls_get_addr=0";
}
#endif

static const struct verb *const verbs[] = {
	&search_verb,	     &report_verb,	  &show_verb,
	&eval_verb,	     &verify_verb,	  &emit_verb,
	&load_verb,	     &confirm_verb,	  &unload_verb,
	&status_verb,	     &tier_verb,	  &trace_generate_verb,
	&trace_info_verb,    &trace_convert_verb, &trace_record_verb,
	&library_build_verb, &library_pick_verb,  &library_add_verb,
	&library_list_verb,  &task_list_verb,	  &task_new_verb,
	&task_check_verb,    &doctor_verb,	  &version_verb,
};

static const struct option_spec common_options[] = {
	{ "json", NULL, "print one JSON document", 'j', false },
	{ "help", NULL, "print this", 'h', false },
	{ 0 },
};

static void print_overview(FILE *out)
{
	fputs("usage: whet VERB [TASK] [options]\n\n"
	      "whet finds the heuristic that suits your workload, as a short C function,\n"
	      "judges it on data that the search never saw, and runs it in the kernel.\n\n"
	      "Verbs:\n",
	      out);
	for (size_t i = 0; i < ARRAY_SIZE(verbs); i++)
		fprintf(out, "  %-16s%s\n", verbs[i]->name, verbs[i]->summary);
	fputs("\nTasks:\n", out);
	for (size_t i = 0; builtin_tasks[i]; i++)
		fprintf(out, "  %-16s%s\n", builtin_tasks[i]->name,
			builtin_tasks[i]->summary);
	fputs("  DIR             a task of your own; \"whet task list\" has examples\n",
	      out);
	fputs("\nExamples:\n"
	      "  whet trace generate cellular -o lte.trace\n"
	      "  sudo whet search cc --link lte.trace --rtt 20ms --queue 200 -o run\n"
	      "  sudo whet load run/best.c --name lte\n"
	      "  whet search cache --trace web.csv --capacity 10% -o web\n\n"
	      "\"whet VERB --help\" lists a verb's options. Exit status: 0 done, 1 a policy\n"
	      "or a check failed, 2 bad usage or input, 3 this machine cannot.\n",
	      out);
}

static void print_policy_names(const struct task_ops *ops)
{
	struct seed seed;
	const char *name;

	printf("\nBaselines:");
	for (size_t i = 0; (name = ops->baseline(ops, VENUE_SIMULATOR, i)); i++)
		printf(" %s", name);
	for (size_t i = 0; ops->yardstick && (name = ops->yardstick(i)); i++)
		printf(" %s", name);
	printf("\nSeeds:");
	for (size_t i = 0; seed_at(ops->name, i, &seed); i++)
		printf(" %s", seed.name);
	putchar('\n');
}

static void print_help(const struct verb *verb, const struct task_ops *only)
{
	printf("usage: whet %s %s\n\nTo %s.\n\nOptions:\n", verb->name,
	       verb->usage, verb->summary);
	options_print_help(verb->options, stdout);
	if (verb->more_options)
		options_print_help(verb->more_options, stdout);
	options_print_help(common_options, stdout);
	for (size_t i = 0;
	     (verb->takes_task || verb->find_task) && builtin_tasks[i]; i++) {
		if (only && only != builtin_tasks[i])
			continue;
		printf("\nThe instance, for the task %s:\n",
		       builtin_tasks[i]->name);
		options_print_help(builtin_tasks[i]->options, stdout);
	}
	if (verb->takes_task && (!only || only->manifest)) {
		printf("\nThe instance, for %s:\n",
		       only ? only->name : "a task's folder");
		options_print_help(external_options, stdout);
	}
	if (only)
		print_policy_names(only);
	printf("\nExamples:\n%s", verb->examples);
}

/* Looked for ahead of parsing, since these also govern how its errors show. */
static bool has_flag(char **argv, const char *letter, const char *word)
{
	for (; *argv && strcmp(*argv, "--") != 0; argv++)
		if (!strcmp(*argv, letter) || !strcmp(*argv, word))
			return true;
	return false;
}

/* How many words of @argv name @verb: 0 if they do not. */
static int words_matching(const struct verb *verb, char **argv)
{
	size_t first = strcspn(verb->name, " ");

	if (strlen(argv[0]) != first ||
	    strncmp(argv[0], verb->name, first) != 0)
		return 0;
	if (!verb->name[first])
		return 1;
	return argv[1] && !strcmp(argv[1], verb->name + first + 1) ? 2 : 0;
}

static bool names_run(const struct verb *verb, char **argv)
{
	for (; verb->instead_of_task && *argv; argv++)
		for (const char *const *name = verb->instead_of_task; *name;
		     name++)
			if (has_prefix(*argv, *name))
				return true;
	return false;
}

static int run_verb(const struct verb *verb, struct invocation *call, int argc,
		    char **argv)
{
	const struct option_spec *tables[] = { common_options, verb->options,
					       verb->more_options, NULL, NULL };
	size_t operands;

	if (verb->takes_task && argc && argv[0][0] != '-') {
		if (name_task(call, *argv++))
			return ERR_INPUT;
		argc--;
	}
	if (has_flag(argv, "-h", "--help")) {
		print_help(verb, call->task);
		return 0;
	}
	if (verb->find_task && verb->find_task(argv, &call->task))
		return ERR_INPUT;
	if (call->task)
		tables[verb->more_options ? 3 : 2] = call->task->options;
	if (verb->takes_task && !call->task && !names_run(verb, argv))
		return fail_input("the task is missing, as in: whet %s %s",
				  verb->name, builtin_tasks[0]->name);
	if (options_parse(&call->options, tables, argc, argv))
		return ERR_INPUT;
	operands = call->options.nr_operands;
	if (verb->takes_command || (call->task && call->task->takes_command))
		operands -= call->options.command_words;
	if (operands > verb->max_operands)
		return fail_input("unexpected \"%s\"; usage: whet %s %s",
				  call->options.operands[verb->max_operands],
				  verb->name, verb->usage);
	if (operands < verb->min_operands)
		return fail_input("usage: whet %s %s", verb->name, verb->usage);
	return verb->run(call);
}

static int dispatch(struct invocation *call, int argc, char **argv)
{
	if (!argc) {
		print_overview(stderr);
		record_error("no verb was given");
		return ERR_INPUT;
	}
	if (!strcmp(argv[0], ERRAND_WORD))
		return errand_run(argc - 1, argv + 1);
	for (size_t i = 0; i < ARRAY_SIZE(verbs); i++) {
		int words = words_matching(verbs[i], argv);

		if (words)
			return run_verb(verbs[i], call, argc - words,
					argv + words);
		if (argc > 1 && !strcmp(argv[0], "help") &&
		    words_matching(verbs[i], argv + 1)) {
			print_help(verbs[i], NULL);
			return 0;
		}
	}
	if (!strcmp(argv[0], "--version") || !strcmp(argv[0], "-V"))
		return run_verb(&version_verb, call, argc - 1, argv + 1);
	if (strcmp(argv[0], "help") != 0 && !has_flag(argv, "-h", "--help"))
		return fail_input(
			"\"%s\" is not a whole verb; whet --help lists them",
			argv[0]);
	print_overview(stdout);
	return 0;
}

static void print_json(cJSON *json, int err)
{
	char *text;

	if (err && !json->child)
		legible_json(
			cJSON_AddStringToObject(json, "error", last_error()));
	text = cJSON_Print(json);
	puts(text);
	free(text);
	cJSON_Delete(json);
}

int main(int argc, char **argv)
{
	struct invocation call = { 0 };
	int first = 1, err;

	if (has_flag(argv + 1, "-j", "--json") &&
	    !has_flag(argv + 1, "-h", "--help"))
		call.json = cJSON_CreateObject();
	/* As with bpftool, -j may come before the verb. */
	if (call.json && (!strcmp(argv[1], "-j") || !strcmp(argv[1], "--json")))
		first++;
	err = dispatch(&call, argc - first, argv + first);
	if (call.json)
		print_json(call.json, err);
	options_free(&call.options);
	if ((fflush(stdout) || ferror(stdout)) && !err)
		err = fail_machine("cannot write the output: %s",
				   strerror(errno));
	return -err;
}
