// SPDX-License-Identifier: MIT
#include <bpf/libbpf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "bpf/tier_hook.h"
#include "loader/object.h"
#include "loader/page_hook.h"

struct page_hook {
	struct bpf_object *object;
	struct bpf_link *link;
};

static int load(struct page_hook *hook, const struct policy *policy)
{
	struct verification verification = { 0 };
	struct buffer object = { 0 };
	int err = bpf_require();

	if (!err)
		err = object_from_policy(policy, "whet", &object,
					 &verification.diagnostics);
	if (!err)
		err = object_load(&object, &hook->object, &verification);
	buffer_free(&object);
	if (err != ERR_REJECTED)
		return err;
	diagnostics_print(&verification.diagnostics, "policy");
	return fail_rejected(
		"the policy cannot run in this kernel; mend it, or use another --source");
}

static int attach(struct page_hook *hook, u64 session)
{
	struct bpf_map *map = bpf_object__find_map_by_name(
		hook->object, TIER_SESSION_SECTION);
	u32 key = 0;

	if (!map || bpf_map__update_elem(map, &key, sizeof(key), &session,
					 sizeof(session), BPF_ANY))
		return fail_machine("cannot give the policy its session: %s",
				    strerror(errno));
	hook->link = bpf_program__attach_raw_tracepoint(
		bpf_object__next_program(hook->object, NULL),
		TIER_HOOK_TRACEPOINT);
	if (!hook->link)
		return fail_machine(
			"cannot attach the policy to whet.ko: %s; load the module that was built with this whet",
			strerror(errno));
	return 0;
}

int page_hook_attach(const struct policy *policy, u64 session,
		     struct page_hook **hook)
{
	struct page_hook *fresh = xcalloc(1, sizeof(*fresh));
	int err = load(fresh, policy);

	if (!err)
		err = attach(fresh, session);
	if (err)
		page_hook_detach(fresh);
	else
		*hook = fresh;
	return err;
}

void page_hook_detach(struct page_hook *hook)
{
	if (!hook)
		return;
	bpf_link__destroy(hook->link);
	bpf_object__close(hook->object);
	free(hook);
}
