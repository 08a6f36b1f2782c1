// SPDX-License-Identifier: MIT
#include <bpf/libbpf.h>
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/file.h"
#include "loader/explain.h"
#include "loader/verify/blame.h"
#include "loader/verify/lines.h"
#include "loader/verify/remarks.h"

#define OTHER_KERNEL "verify it on a kernel that has this, with --kernel"

static bool has_word(const char *text, const char *word)
{
	for (const char *at = text; (at = strstr(at, word)); at++) {
		u8 before = at > text ? at[-1] : ' ', behind = at[strlen(word)];

		if (!isalnum(before) && before != '_' && !isalnum(behind) &&
		    behind != '_')
			return true;
	}
	return false;
}

static bool is_loop_statement(const struct source_line *line)
{
	return line &&
	       (has_word(line->text, "for") || has_word(line->text, "while") ||
		has_word(line->text, "bpf_for"));
}

/*
 * Where the last turns of a loop begin in @path. An endless loop is told as
 * soon as it comes back to @last, and a long one fills the log.
 */
static size_t last_turns(const u32 *path, size_t length, u32 last)
{
	for (size_t i = length; i-- > length / 2;)
		if (path[i] == last)
			return length / 2;
	for (size_t i = length / 2; i--;)
		if (path[i] == last)
			return i;
	return length;
}

/* The verifier gives up anywhere in a loop, but its head is what to mend. */
static const struct source_line *loop_head(const struct source_map *map,
					   const char *log, u32 last)
{
	bool *is_walked = xcalloc(map->nr_insns + 1, sizeof(*is_walked));
	const struct source_line *head = NULL;
	u32 *path;
	size_t length = refusal_path(log, &path);

	for (size_t i = last_turns(path, length, last); i < length; i++)
		is_walked[MIN(path[i], map->nr_insns)] = true;
	for (size_t i = 0; i < map->nr_lines; i++) {
		const struct source_line *line = &map->lines[i];

		if (is_walked[line->insn] && is_loop_statement(line) &&
		    (!head ||
		     (line->file == head->file && line->line < head->line)))
			head = line;
	}
	free(path);
	free(is_walked);
	return head;
}

/* The first call of the given kind; a @target of 0 is one never resolved. */
static int find_call(const struct bpf_program *program, u8 kind, u32 target)
{
	const struct bpf_insn *insns = bpf_program__insns(program);

	for (u32 i = 0; insns && i < bpf_program__insn_cnt(program); i++) {
		u32 base = kind == BPF_PSEUDO_CALL ? i + 1 : 0;

		if (insns[i].code == (BPF_JMP | BPF_CALL) &&
		    insns[i].src_reg == kind && base + insns[i].imm == target)
			return (int)i;
	}
	return -1;
}

/* The call of the function with the largest of @frames, as in "16+0+64". */
static int costliest_call(const struct evidence *evidence,
			  const struct source_map *map, const char *frames)
{
	u32 start = 0;
	long most = -1;

	for (size_t i = 1; frames && i < map->nr_functions; i++) {
		frames = strchr(frames, '+');
		if (frames && strtol(++frames, NULL, 10) > most) {
			most = strtol(frames, NULL, 10);
			start = map->starts[i];
		}
	}
	return find_call(evidence->program, BPF_PSEUDO_CALL, start);
}

static const struct source_line *line_at_fault(
	const struct evidence *evidence, const struct source_map *map,
	const struct refusal *refusal, const struct verify_program *program)
{
	const struct source_line *head = NULL;
	int insn = refusal->insn;

	if (refusal->cause->kind == CAUSE_LOOP && insn >= 0)
		head = loop_head(map, evidence->log, insn);
	if (refusal->cause->kind == CAUSE_CALLS)
		insn = costliest_call(evidence, map, program->stack_depths);
	return head ?: source_map_find(map, MAX(insn, 0));
}

static void place(const struct evidence *evidence,
		  const struct refusal *refusal,
		  const struct verify_program *program,
		  const struct verify_result *result,
		  struct verify_fault *fault)
{
	const struct btf *btf = bpf_object__btf(evidence->object);
	const struct source_line *line;
	struct source_map map = { 0 };
	const char *name = program->name;

	for (size_t i = 0; name; name = remark_appended_function(i++))
		source_map_add(&map, evidence->image, btf, name);
	line = line_at_fault(evidence, &map, refusal, program);
	/* Policies are compiled from stdin, inside their scaffold. */
	if (line && has_suffix(line->file, "<stdin>")) {
		fault->line = refusal->policy_line;
	} else if (line) {
		verify_fault_set_file(result, fault, line->file);
		fault->line = line->line;
		fault->column = line->column;
		if (*line->text)
			fault->source = xstrdup(line->text);
	} else {
		char *remedy = fault->remedy;

		fault->remedy = xasprintf(
			"%s; compile with -g to be told the line", remedy);
		free(remedy);
	}
	source_map_free(&map);
}

/* The load failed, and the verifier had nothing against it. */
static void blame_machine(const struct evidence *evidence,
			  struct verify_program *program,
			  struct verify_result *result)
{
	const char *remark = remark_starting("prog '%s': ", program->name) ?:
				     strerror(-evidence->err);
	const char *meaning = "this kernel cannot load its type of program";
	const char *remedy = OTHER_KERNEL;
	bool kernel_lacks = true;

	if (strstr(remark, "BTF type ID") || evidence->err == -ESRCH) {
		meaning = "this kernel lacks the target that its section names";
		remedy =
			"check the name, load the module that has it, or " OTHER_KERNEL;
	} else if (evidence->err == -EPERM || evidence->err == -EACCES) {
		meaning = "this machine forbids its type of program";
		remedy =
			"run as root outside a container, or in a guest with --kernel";
		kernel_lacks = false;
	} else if (evidence->err == -ENOMEM || evidence->err == -EMFILE) {
		meaning = "memory or file descriptors ran out";
		remedy = "try a lower --jobs, or raise the limits";
		kernel_lacks = false;
	}
	verify_add_fault(result, program, VERIFY_UNVERIFIABLE, remedy,
			 "%s (libbpf: %s)", meaning, remark)
		->kernel_lacks = kernel_lacks;
}

static bool calls_absent_kfunc(const struct evidence *evidence,
			       struct refusal *refusal)
{
	static const struct cause absent = {
		.meaning = "it calls a kfunc that this kernel lacks",
		.remedy = OTHER_KERNEL,
		.kind = CAUSE_KERNEL,
	};
	int call = find_call(evidence->program, BPF_PSEUDO_KFUNC_CALL, 0);

	if (!evidence->lacks_extern ||
	    (call < 0 && !strstr(evidence->log, "but wasn't resolved")))
		return false;
	refusal->cause = &absent;
	refusal->insn = call < 0 ? refusal->insn : call;
	return true;
}

void blame(const struct evidence *evidence, struct verify_program *program,
	   struct verify_result *result)
{
	struct verify_fault *fault;
	struct refusal refusal;
	enum cause_kind kind;

	refusal_read(evidence->log, &refusal);
	if (!calls_absent_kfunc(evidence, &refusal) && !refusal.quote[0]) {
		blame_machine(evidence, program, result);
		return;
	}
	kind = refusal.cause->kind;
	fault = verify_add_fault(result, program,
				 kind < CAUSE_KERNEL ? VERIFY_REJECTED :
						       VERIFY_UNVERIFIABLE,
				 refusal.cause->remedy, "%s (verifier: %s)",
				 refusal.cause->meaning, refusal.quote);
	fault->kernel_lacks = kind == CAUSE_KERNEL;
	place(evidence, &refusal, program, result, fault);
}
