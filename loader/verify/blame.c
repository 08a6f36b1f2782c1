// SPDX-License-Identifier: MIT
#include <bpf/libbpf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/text.h"
#include "loader/explain.h"
#include "loader/verify/blame.h"
#include "loader/verify/lines.h"
#include "loader/verify/remarks.h"

#define OTHER_KERNEL "verify it on a kernel that has this, with --kernel"

static bool is_loop_statement(const char *text)
{
	while (*text) {
		size_t length = identifier_length(text);

		if (span_is_one_of(text, length, "for while bpf_for"))
			return true;
		text += MAX(length, 1);
	}
	return false;
}

/* As in "i < 16;". */
static bool has_small_bound(const char *statement)
{
	const char *bound = strchr(statement, '<');
	size_t digits;

	if (!bound)
		return false;
	bound += strspn(bound, "<= ");
	digits = strspn(bound, "0123456789");
	return digits && digits <= 3 && bound[digits] == ';';
}

/* The last one, since a loop's test is compiled to follow its body. */
static const struct source_line *loop_statement(const struct source_map *map,
						u32 first, u32 last)
{
	const struct source_line *found = NULL;

	for (size_t i = 0; i < map->nr_lines && map->lines[i].insn <= last; i++)
		if (map->lines[i].insn >= first &&
		    is_loop_statement(map->lines[i].text))
			found = &map->lines[i];
	return found;
}

static bool is_jump(const struct bpf_insn *insn)
{
	return (BPF_CLASS(insn->code) == BPF_JMP ||
		BPF_CLASS(insn->code) == BPF_JMP32) &&
	       BPF_OP(insn->code) != BPF_CALL;
}

/*
 * The verifier gives up anywhere in a loop, but its head is what to mend: that
 * of the innermost loop that is not plainly short, or else of the outermost.
 */
static const struct source_line *loop_around(const struct bpf_program *program,
					     const struct source_map *map,
					     u32 at)
{
	const struct bpf_insn *insns = bpf_program__insns(program);
	const struct source_line *head = NULL;

	for (s64 i = at; i < (s64)bpf_program__insn_cnt(program); i++) {
		if (!is_jump(&insns[i]) || i + 1 + insns[i].off > at)
			continue;
		head = loop_statement(map, i + 1 + insns[i].off, i) ?: head;
		if (head && !has_small_bound(head->text))
			break;
	}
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

/* The loop around @at, or else around the call that led there. */
static const struct source_line *loop_head(const struct bpf_program *program,
					   const struct source_map *map, int at)
{
	const struct source_line *head = loop_around(program, map, at);

	for (size_t i = map->nr_functions; !head && i-- > 1 && at >= 0;) {
		if (map->starts[i] > (u32)at)
			continue;
		at = find_call(program, BPF_PSEUDO_CALL, map->starts[i]);
		head = loop_around(program, map, at);
	}
	return head;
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

/*
 * clang may load a field's offset lines ahead of its use. The complaint ends
 * as in "struct task_struct.state (0:1 @ offset 8)".
 */
static const struct source_line *field_use(const struct source_map *map,
					   const struct source_line *from,
					   const char *complaint)
{
	const char *field = strrchr(complaint, '.');

	for (; field && from && from < map->lines + map->nr_lines; from++)
		if (source_line_names(from, field + 1))
			return from;
	return NULL;
}

static const struct source_line *line_at_fault(
	const struct evidence *evidence, const struct source_map *map,
	const struct refusal *refusal, const struct verify_program *program)
{
	const struct source_line *head = NULL;
	int insn = refusal->insn;

	if (refusal->cause->kind == CAUSE_LOOP && insn >= 0)
		head = loop_head(evidence->program, map, insn);
	if (refusal->cause->kind == CAUSE_FIELD)
		head = field_use(map, source_map_find(map, MAX(insn, 0)),
				 refusal->quote);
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
		source_line_blame(line, result, fault);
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
	} else if (strstr(remark, "attach target")) {
		meaning = "its section names no target";
		remedy = "name one, as in SEC(\"fentry/tcp_connect\")";
		kernel_lacks = false;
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

	if (!evidence->lacks_kfunc ||
	    (call < 0 && !strstr(evidence->log, "but wasn't resolved")))
		return false;
	refusal->cause = &absent;
	refusal->insn = call < 0 ? refusal->insn : call;
	return true;
}

/* Linux 6.1 words it as it does a loop. */
static void recognize_recursion(const struct bpf_program *program,
				struct refusal *refusal)
{
	const struct bpf_insn *insns = bpf_program__insns(program);
	const char *line;

	if (has_prefix(refusal->quote, "back-edge") && insns &&
	    (size_t)refusal->insn < bpf_program__insn_cnt(program) &&
	    insns[refusal->insn].code == (BPF_JMP | BPF_CALL))
		refusal->cause = cause_of_complaint("recursive call", &line);
}

void verify_blame(const struct evidence *evidence,
		  struct verify_program *program, struct verify_result *result)
{
	struct verify_fault *fault;
	struct refusal refusal;
	enum cause_kind kind;

	refusal_read(evidence->log, &refusal);
	if (!calls_absent_kfunc(evidence, &refusal) && !refusal.quote[0]) {
		blame_machine(evidence, program, result);
		return;
	}
	recognize_recursion(evidence->program, &refusal);
	kind = refusal.cause->kind;
	fault = verify_add_fault(result, program,
				 kind < CAUSE_KERNEL ? VERIFY_REJECTED :
						       VERIFY_UNVERIFIABLE,
				 refusal.cause->remedy, "%s (verifier: %s)",
				 refusal.cause->meaning, refusal.quote);
	fault->kernel_lacks = kind == CAUSE_KERNEL;
	place(evidence, &refusal, program, result, fault);
}
