/* SPDX-License-Identifier: MIT */
/*
 * A tier policy on the module's page score hook, until detached or whet ends.
 */
#ifndef WHET_LOADER_PAGE_HOOK_H
#define WHET_LOADER_PAGE_HOOK_H

#include "policy/ir.h"

struct page_hook;

/* It scores the pages of @session alone: see bpf/tier_hook.h. */
int page_hook_attach(const struct policy *policy, u64 session,
		     struct page_hook **hook);
void page_hook_detach(struct page_hook *hook); /* accepts NULL */

#endif
