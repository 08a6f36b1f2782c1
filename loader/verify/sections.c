// SPDX-License-Identifier: MIT
#include <bpf/btf.h>
#include <bpf/libbpf.h>
#include <string.h>

#include "base/text.h"
#include "loader/verify/btf_types.h"
#include "loader/verify/sections.h"

#define SOCK_ADDR BPF_PROG_TYPE_CGROUP_SOCK_ADDR

/* The oldest headers that whet builds with lack these. */
#define PROG_TYPE_NETFILTER 32
enum {
	ATTACH_NETFILTER = 45,
	ATTACH_UPROBE_MULTI = 48,
	ATTACH_UNIX_CONNECT,
	ATTACH_UNIX_SENDMSG,
	ATTACH_UNIX_RECVMSG,
	ATTACH_UNIX_GETPEERNAME,
	ATTACH_UNIX_GETSOCKNAME,
	ATTACH_KPROBE_SESSION = 56,
	ATTACH_UPROBE_SESSION,
};

/* Those that libbpf 1.1 lacks. After a +, a slash and a target may follow. */
static const struct {
	const char *section;
	int type, attach;
} newer[] = {
	{ "netfilter", PROG_TYPE_NETFILTER, ATTACH_NETFILTER },
	{ "struct_ops.s+", BPF_PROG_TYPE_STRUCT_OPS, 0 },
	{ "usdt.s+", BPF_PROG_TYPE_KPROBE, 0 },
	{ "uprobe.multi+", BPF_PROG_TYPE_KPROBE, ATTACH_UPROBE_MULTI },
	{ "uprobe.multi.s+", BPF_PROG_TYPE_KPROBE, ATTACH_UPROBE_MULTI },
	{ "uretprobe.multi+", BPF_PROG_TYPE_KPROBE, ATTACH_UPROBE_MULTI },
	{ "uretprobe.multi.s+", BPF_PROG_TYPE_KPROBE, ATTACH_UPROBE_MULTI },
	{ "kprobe.session+", BPF_PROG_TYPE_KPROBE, ATTACH_KPROBE_SESSION },
	{ "uprobe.session+", BPF_PROG_TYPE_KPROBE, ATTACH_UPROBE_SESSION },
	{ "uprobe.session.s+", BPF_PROG_TYPE_KPROBE, ATTACH_UPROBE_SESSION },
	{ "cgroup/connect_unix", SOCK_ADDR, ATTACH_UNIX_CONNECT },
	{ "cgroup/sendmsg_unix", SOCK_ADDR, ATTACH_UNIX_SENDMSG },
	{ "cgroup/recvmsg_unix", SOCK_ADDR, ATTACH_UNIX_RECVMSG },
	{ "cgroup/getpeername_unix", SOCK_ADDR, ATTACH_UNIX_GETPEERNAME },
	{ "cgroup/getsockname_unix", SOCK_ADDR, ATTACH_UNIX_GETSOCKNAME },
	/* libbpf's own would look for the program that it extends. */
	{ "freplace+", BPF_PROG_TYPE_EXT, 0 },
};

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

void sections_register(void)
{
	static bool is_done;

	for (size_t i = 0; !is_done && i < ARRAY_SIZE(newer); i++)
		libbpf_register_prog_handler(newer[i].section, newer[i].type,
					     newer[i].attach, NULL);
	is_done = true;
}

bool section_is_known(const char *section)
{
	enum bpf_attach_type attach;
	enum bpf_prog_type type;

	sections_register();
	return !libbpf_prog_type_by_name(section, &type, &attach);
}

/* The name of the struct that its only argument points to, or "". */
static const char *context_name(const struct btf *btf, const char *program)
{
	int id = btf ? btf__find_by_name_kind(btf, program, BTF_KIND_FUNC) : -1;
	const struct btf_type *type;

	if (id < 0)
		return "";
	type = bare_type(btf, btf__type_by_id(btf, id)->type);
	if (!btf_is_func_proto(type) || btf_vlen(type) != 1)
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

static bool is_sleepable(const char *section)
{
	const char *end = strchrnul(section, '/');

	return end - section > 2 && has_prefix(end - 2, ".s");
}

void section_settle_type(const struct bpf_object *object,
			 struct bpf_program *program, const char *fallback)
{
	const char *section = bpf_program__section_name(program);
	enum bpf_prog_type type = bpf_program__type(program);
	enum bpf_attach_type attach;

	if (type == BPF_PROG_TYPE_UNSPEC || type == BPF_PROG_TYPE_EXT) {
		section = fallback ?: likely_section(object, program);
		if (!section ||
		    libbpf_prog_type_by_name(section, &type, &attach))
			return;
		bpf_program__set_type(program, type);
		bpf_program__set_expected_attach_type(program, attach);
	}
	if (is_sleepable(section))
		bpf_program__set_flags(program, bpf_program__flags(program) |
							BPF_F_SLEEPABLE);
}

const char *section_type_name(const struct bpf_program *program)
{
	enum bpf_prog_type type = bpf_program__type(program);

	if (type == PROG_TYPE_NETFILTER)
		return "netfilter";
	return libbpf_bpf_prog_type_str(type);
}
