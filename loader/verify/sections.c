// SPDX-License-Identifier: MIT
#include <bpf/btf.h>
#include <bpf/libbpf.h>
#include <string.h>

#include "base/text.h"
#include "loader/verify/sections.h"

/* The oldest headers that whet builds with lack these. */
#define PROG_TYPE_NETFILTER 32
#define ATTACH_NETFILTER 45

struct likeness {
	const char *sign;
	const char *section; /* that libbpf knows, and is verified alike */
};

static const struct likeness prefixes[] = {
	{ "xdp", "xdp" },
	{ "tc", "tc" },
	{ "netkit", "tc" },
	{ "classifier", "tc" },
	{ "action", "action" },
	{ "socket", "socket" },
	{ "sockops", "sockops" },
	{ "sk_skb", "sk_skb" },
	{ "sk_msg", "sk_msg" },
	{ "cgroup_skb", "cgroup/skb" },
	{ "kprobe", "kprobe" },
	{ "kretprobe", "kprobe" },
	{ "uprobe", "kprobe" },
	{ "uretprobe", "kprobe" },
	{ "perf_event", "perf_event" },
};

static const struct likeness contexts[] = {
	{ "xdp_md", "xdp" },
	{ "__sk_buff", "tc" },
	{ "pt_regs", "kprobe" },
	{ "bpf_sock_ops", "sockops" },
	{ "sk_msg_md", "sk_msg" },
	{ "bpf_perf_event_data", "perf_event" },
	{ "bpf_raw_tracepoint_args", "raw_tp" },
};

bool section_is_known(const char *section)
{
	enum bpf_attach_type attach;
	enum bpf_prog_type type;

	return !libbpf_prog_type_by_name(section, &type, &attach);
}

static const struct btf_type *bare_type(const struct btf *btf, u32 id)
{
	return btf__type_by_id(btf, MAX(btf__resolve_type(btf, id), 0));
}

/* The name of the struct that its argument points to, or "". */
static const char *context_name(const struct btf *btf, const char *program)
{
	int id = btf ? btf__find_by_name_kind(btf, program, BTF_KIND_FUNC) : -1;
	const struct btf_type *type;

	if (id < 0)
		return "";
	type = bare_type(btf, btf__type_by_id(btf, id)->type);
	if (!btf_is_func_proto(type) || !btf_vlen(type))
		return "";
	type = bare_type(btf, btf_params(type)->type);
	if (!btf_is_ptr(type))
		return "";
	return btf__name_by_offset(btf, bare_type(btf, type->type)->name_off) ?:
		       "";
}

/* The argument comes second, since many types share a __sk_buff. */
static const char *likely_section(const struct bpf_object *object,
				  const struct bpf_program *program)
{
	const char *section = bpf_program__section_name(program);
	const char *context = context_name(bpf_object__btf(object),
					   bpf_program__name(program));

	for (size_t i = 0; i < ARRAY_SIZE(prefixes); i++)
		if (has_prefix(section, prefixes[i].sign) &&
		    !has_prefix(section, "tcp"))
			return prefixes[i].section;
	for (size_t i = 0; i < ARRAY_SIZE(contexts); i++)
		if (!strcmp(context, contexts[i].sign))
			return contexts[i].section;
	return NULL;
}

void section_settle_type(const struct bpf_object *object,
			 struct bpf_program *program, const char *fallback)
{
	enum bpf_attach_type attach = ATTACH_NETFILTER;
	enum bpf_prog_type type = PROG_TYPE_NETFILTER;

	if (bpf_program__type(program) != BPF_PROG_TYPE_UNSPEC)
		return;
	if (strcmp(bpf_program__section_name(program), "netfilter") != 0) {
		const char *like = fallback ?: likely_section(object, program);

		if (!like || libbpf_prog_type_by_name(like, &type, &attach))
			return;
	}
	bpf_program__set_type(program, type);
	bpf_program__set_expected_attach_type(program, attach);
}

const char *section_type_name(const struct bpf_program *program)
{
	enum bpf_prog_type type = bpf_program__type(program);

	if (type == PROG_TYPE_NETFILTER)
		return "netfilter";
	return libbpf_bpf_prog_type_str(type);
}
