// SPDX-License-Identifier: MIT
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "loader/object.h"
#include "policy/standalone.h"
#include "search/final.h"
#include "search/finish.h"

static int write_bpf(const struct search *search,
		     const struct candidate *winner)
{
	char *source = standalone_source(winner->policy, "whet",
					 search->template->bpf_scaffold);
	struct diagnostics diagnostics = { 0 };
	struct buffer object = { 0 };
	int err = store_file(search->store, "best.bpf.c", source,
			     strlen(source));

	if (!err)
		err = object_compile(source, &object, &diagnostics);
	diagnostics_print(&diagnostics, "best.c");
	if (!err)
		err = store_file(search->store, "best.bpf.o", object.data,
				 object.size);
	buffer_free(&object);
	free(source);
	return err;
}

/* An earlier sitting, or a node of a cluster, may have lacked the privilege. */
static int verify_late(struct candidate *winner)
{
	struct verification verification = { 0 };
	int err = policy_verify(winner->policy, &verification);

	diagnostics_print(&verification.diagnostics, "best.c");
	winner->verified = !err;
	return err;
}

static int store_winner(struct search *search, const struct candidate *winner)
{
	char id[32];
	int err = store_best(search->store, search->task->ops, winner);

	snprintf(id, sizeof(id), "%lld", winner->id);
	if (!err)
		err = store_fact(search->store, "winner", winner->source);
	return err ? err : store_fact(search->store, "winner_id", id);
}

int search_finish(struct search *search, struct candidate **winner)
{
	int err = store_reopen_result(search->store);

	if (!err)
		err = hold_final(search, winner);
	if (!err && search->verifies && !(*winner)->verified)
		err = verify_late(*winner);

	if (!err)
		err = store_winner(search, *winner);
	if (!err && template_in_kernel(search->template))
		err = write_bpf(search, *winner);
	return err;
}
