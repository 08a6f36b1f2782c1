// SPDX-License-Identifier: MIT
#include <bpf/btf.h>
#include <bpf/libbpf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "base/process.h"
#include "base/stream/stream.h"
#include "base/text.h"
#include "loader/btf_records.h"
#include "loader/guests/needs.h"

#define READ_BYTES (1 << 20)
#define MAX_MODULE_BYTES (1 << 30)

struct need {
	u32 kind; /* in BTF; 0 once it is met */
	char name[252];
};

static void add_need(struct buffer *needs, u32 kind, const char *prefix,
		     const char *name)
{
	/* What follows "___" only tells an object's variants apart. */
	const char *flavor = *name ? strstr(name + 1, "___") : NULL;
	struct need need = { .kind = kind };

	snprintf(need.name, sizeof(need.name), "%s%.*s", prefix,
		 (int)(flavor ? (size_t)(flavor - name) : strlen(name)), name);
	if (*name &&
	    !memmem(buffer_text(needs), needs->size, &need, sizeof(need)))
		buffer_append(needs, &need, sizeof(need));
}

static void add_type(const struct btf *btf, const struct btf_type *type,
		     struct buffer *needs)
{
	if (type)
		add_need(needs, btf_kind(type), "",
			 btf__name_by_offset(btf, type->name_off) ?: "");
}

static void add_externs(const struct btf *btf, struct buffer *needs)
{
	int ksyms = btf__find_by_name_kind(btf, ".ksyms", BTF_KIND_DATASEC);
	const struct btf_type *type;

	for (u32 id = 1; id < btf__type_cnt(btf); id++) {
		type = btf__type_by_id(btf, id);
		if (btf_is_func(type) && btf_vlen(type) == BTF_FUNC_EXTERN)
			add_type(btf, type, needs);
	}
	if (ksyms < 0)
		return;
	type = btf__type_by_id(btf, ksyms);
	for (u32 i = 0; i < btf_vlen(type); i++)
		add_type(btf,
			 btf__type_by_id(btf, btf_var_secinfos(type)[i].type),
			 needs);
}

static void add_attach_target(const char *section, struct buffer *needs)
{
	const char *target = strrchr(section, ':') ?: strchr(section, '/');

	if (!target)
		return;
	if (has_prefix(section, "tp_btf/"))
		add_need(needs, BTF_KIND_TYPEDEF, "btf_trace_", target + 1);
	if (span_is_one_of(section, strcspn(section, "./"),
			   "fentry fexit fmod_ret"))
		add_need(needs, BTF_KIND_FUNC, "", target + 1);
}

static void add_attach_targets(const struct buffer *object,
			       const struct btf *btf, struct buffer *needs)
{
	struct btf_records records = btf_records_of(object, btf,
						    BTF_TABLE_FUNCTIONS);
	struct bpf_func_info function;

	while (btf_records_next(&records, &function, sizeof(function)))
		add_attach_target(records.section, needs);
}

static void add_relocated_types(const struct buffer *object,
				const struct btf *btf, struct buffer *needs)
{
	struct btf_records records = btf_records_of(object, btf,
						    BTF_TABLE_RELOCATIONS);
	struct bpf_core_relo relocation;

	while (btf_records_next(&records, &relocation, sizeof(relocation)))
		if (relocation.kind != BPF_CORE_TYPE_ID_LOCAL)
			add_type(btf, btf__type_by_id(btf, relocation.type_id),
				 needs);
}

void needs_of_object(const struct buffer *object, struct buffer *needs)
{
	struct image_section types = image_section(object, ".BTF");
	libbpf_print_fn_t print = libbpf_set_print(NULL);
	struct btf *btf = types.size ? btf__new(types.data, types.size) : NULL;

	if (btf) {
		add_externs(btf, needs);
		add_attach_targets(object, btf, needs);
		add_relocated_types(object, btf, needs);
	}
	btf__free(btf);
	libbpf_set_print(print);
}

/* NULL after the last. */
static struct need *need_at(const struct buffer *needs, size_t index)
{
	return index < needs->size / sizeof(struct need) ?
		       (struct need *)needs->data + index :
		       NULL;
}

/* Whether @btf has any that were not yet met. */
static bool meet(struct buffer *needs, const struct btf *btf)
{
	bool has_any = false;
	struct need *need;

	for (size_t i = 0; (need = need_at(needs, i)); i++) {
		if (!need->kind ||
		    btf__find_by_name_kind(btf, need->name, need->kind) < 0)
			continue;
		need->kind = 0;
		has_any = true;
	}
	return has_any;
}

static bool are_all_met(const struct buffer *needs)
{
	const struct need *need;

	for (size_t i = 0; (need = need_at(needs, i)); i++)
		if (need->kind)
			return false;
	return true;
}

/* Far quicker than parsing, and it rules out nearly every module. */
static bool mentions_any(const struct stream *module,
			 const struct buffer *needs)
{
	const struct need *need;

	for (size_t i = 0; (need = need_at(needs, i)); i++)
		if (need->kind && memmem(module->next, stream_at_hand(module),
					 need->name, strlen(need->name) + 1))
			return true;
	return false;
}

static bool meet_by_contents(struct buffer *needs, const struct stream *module,
			     struct btf *base)
{
	int fd = memory_file(module->next, stream_at_hand(module));
	char *path = xasprintf("/proc/self/fd/%d", fd);
	struct btf *btf = btf__parse_elf_split(path, base);
	bool has_any = btf && meet(needs, btf);

	btf__free(btf);
	free(path);
	if (fd >= 0)
		close(fd);
	return has_any;
}

static bool meet_by_module(struct buffer *needs, const char *path,
			   struct btf *base)
{
	struct stream *module;
	int err = stream_open(path, &module);
	bool has_any;

	for (size_t size = READ_BYTES;
	     !err && !module->is_drained && size <= MAX_MODULE_BYTES; size *= 2)
		err = stream_fill(module, size);
	has_any = !err && mentions_any(module, needs) &&
		  meet_by_contents(needs, module, base);
	stream_close(module);
	return has_any;
}

static void search_modules(struct buffer *needs, const struct kernel *kernel,
			   struct btf *base, struct words *modules)
{
	struct words all = { 0 };

	modules_list(kernel, &all);
	/* The network's come last, and they have nearly all the kfuncs. */
	for (size_t i = all.count;
	     i-- && !are_all_met(needs) && !interrupted();)
		if (meet_by_module(needs, all.at[i], base))
			words_add(modules, xstrdup(all.at[i]));
	words_free(&all);
}

void needs_find_modules(struct buffer *needs, const struct kernel *kernel,
			const char *types, struct words *modules)
{
	libbpf_print_fn_t print = libbpf_set_print(NULL);
	struct btf *base = needs->size ? btf__parse_raw(types) : NULL;
	bool was_muted = mute_errors(true);

	if (base) {
		meet(needs, base);
		search_modules(needs, kernel, base, modules);
	}
	btf__free(base);
	mute_errors(was_muted);
	libbpf_set_print(print);
}
