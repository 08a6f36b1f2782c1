// SPDX-License-Identifier: MIT
/* From scores to moves. */
#include "rank/cut.h"
#include "tasks/tier/placer_state.h"

/* Flips the order of scores, and cannot overflow. */
#define LOWEST_FIRST (~0LL)
#define HIGHEST_FIRST 0LL

static void keep_first(struct placer *placer, struct page_list *list,
		       size_t wanted, s64 order)
{
	s64 *scratch = placer->state->scratch;
	size_t count = list->count;
	struct rank_cut cut;

	if (wanted >= count)
		return;
	list->count = 0;
	if (!wanted)
		return;
	for (size_t i = 0; i < count; i++)
		scratch[i] = placer->scores[list->at[i]] ^ order;
	cut = rank_find_cut(scratch, count, wanted, scratch);
	for (size_t i = 0; i < count; i++)
		list_add_if(list, list->at[i],
			    rank_cut_takes(&cut, placer->scores[list->at[i]] ^
							 order));
}

static size_t beyond(size_t count, size_t limit)
{
	return count > limit ? count - limit : 0;
}

void choose_among_lists(struct placer *placer, size_t free_pages)
{
	const struct placer_state *state = placer->state;
	size_t room = beyond(state->fast_pages + placer->demote.count,
			     state->nr_near);

	keep_first(placer, &placer->promote, MIN(room, state->most_promotions),
		   HIGHEST_FIRST);
	keep_first(placer, &placer->demote,
		   beyond(state->nr_near + placer->promote.count + free_pages,
			  state->fast_pages),
		   LOWEST_FIRST);
}

/* Among the pages that can move, for the room that the others leave. */
static struct rank_cut find_cut(struct placer *placer)
{
	size_t wanted = placer->state->fast_pages, count = 0;
	s64 *scratch = placer->state->scratch;

	for (size_t i = 0; i < placer->nr_pages; i++) {
		u8 place = placer->places[i];

		scratch[count] = placer->scores[i];
		count += !(place & PLACE_STUCK);
		if (place & PLACE_STUCK && place & PLACE_NEAR && wanted)
			wanted--;
	}
	if (!wanted || !count)
		return (struct rank_cut){ S64_MAX, 0 };
	return rank_find_cut(scratch, count, MIN(wanted, count), scratch);
}

void choose_by_scores(struct placer *placer)
{
	struct page_list promote = placer->promote, demote = placer->demote;
	struct rank_cut cut = find_cut(placer);
	const s64 *scores = placer->scores;
	size_t offered;

	/* Near pages take the ties first: a swap of equals gains nothing. */
	for (size_t i = 0; i < placer->nr_pages; i++) {
		bool is_near = can_leave(placer, i, NEAR);
		bool takes_tie = is_near & (scores[i] == cut.score) &
				 (cut.ties > 0);

		cut.ties -= takes_tie;
		list_add_if(&demote, i,
			    is_near & (scores[i] <= cut.score) & !takes_tie);
		list_add_if(&promote, i,
			    can_leave(placer, i, FAR) &
				    (scores[i] >= MAX(cut.score, 1)));
	}
	offered = promote.count;
	promote.count = 0;
	for (size_t i = 0; i < offered; i++)
		list_add_if(&promote, promote.at[i],
			    rank_cut_takes(&cut, scores[promote.at[i]]));
	placer->promote = promote;
	placer->demote = demote;
	choose_among_lists(placer, 0);
}

void choose_excess(struct placer *placer)
{
	const struct placer_state *state = placer->state;
	struct page_list *demote = &placer->demote;

	if (state->nr_near + placer->promote.count <=
	    state->fast_pages + demote->count)
		return;
	placer->promote.count = demote->count = 0;
	for (size_t i = 0; i < placer->nr_pages; i++) {
		placer->scores[i] = placer->pages[i].long_average;
		list_add_if(demote, i, can_leave(placer, i, NEAR));
	}
	choose_among_lists(placer, 0);
}
