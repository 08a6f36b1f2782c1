// SPDX-License-Identifier: MIT
/*
 * usage: page_scores equal_scores | compile. Run by tests/guest/pages.sh.
 *
 * Each policy has a session of whet.ko and a placer, and both score the same
 * windows of one victim. All the sessions run at once.
 */
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/interrupt.h"
#include "loader/object.h"
#include "policy/print.h"
#include "policy/seeds.h"
#include "tasks/tier/placer.h"
#include "tests/support/policies.h"
#include "tests/support/test.h"
#include "tests/support/victim.h"

/* The least value of a setting, one between, and the most. */
#define LEVELS 3
#define RANDOM_POLICIES 4
#define MOST_POLICIES 32
#define LEAST_WINDOWS (2 * TIER_WINDOWS + 5)
#define MOST_WINDOWS 2000

struct comparison {
	struct tracker *tracker;
	struct placer *placer;
	pid_t pid;
	bool revises_counts;
	pthread_t thread;

	int err;
	u64 windows, compared, unequal;
	/* Pages that were so, to show that the histories were not dull. */
	u64 used, moved, late;
};

/* Neighbours differ, so that one cannot be taken for the other. */
static void define_settings(const struct template *template, size_t turn,
			    struct buffer *out)
{
	for (size_t i = 0; i < template->nr_settings; i++) {
		const struct template_number *setting = &template->settings[i];
		const s64 levels[LEVELS] = {
			setting->low,
			(setting->low + setting->high) / 2,
			setting->high,
		};

		buffer_printf(out, "const s64 %s = %lld;\n", setting->name,
			      levels[(turn + i) % LEVELS]);
	}
}

/* A hash, in which no feature can hide another. */
static char *reader_of_all_features(size_t turn)
{
	const struct template *template;
	struct buffer out = { 0 };

	assert_int_equal(template_builtin("tier", &template), 0);
	buffer_puts(&out, "#include <whet/tier.h>\n");
	define_settings(template, turn, &out);
	buffer_puts(&out,
		    "s64 score(const struct tier_ctx *c)\n{\ns64 h = 1;\n");
	for (size_t i = 0; i < template->nr_features; i++) {
		const struct template_item *feature = &template->features[i];

		if (feature->length)
			buffer_printf(
				&out,
				"for (int i = 0; i < %d; i++)\n"
				"h = h * 1000003 + c->%s[(i + c->age) %% %d];\n",
				feature->length, feature->name,
				feature->length);
		else
			buffer_printf(&out, "h = h * 1000003 + c->%s;\n",
				      feature->name);
	}
	buffer_puts(&out, "return h;\n}\n");
	return buffer_take(&out);
}

static struct policy *taken(char *source)
{
	struct policy *policy = parsed(source, NULL);

	free(source);
	return policy;
}

static size_t gather(struct policy **policies, struct native_batch **batch)
{
	struct seed seed;
	size_t count = 0;

	for (size_t turn = 0; turn < LEVELS; turn++)
		policies[count++] = taken(reader_of_all_features(turn));
	for (int i = 0; i < RANDOM_POLICIES; i++) {
		struct rng rng = rng_for(1, i);

		policies[count++] = taken(random_tier_policy_source(&rng));
	}
	for (size_t i = 0; seed_at("tier", i, &seed); i++) {
		assert_true(count < MOST_POLICIES);
		policies[count++] = parsed(seed.source, NULL);
	}
	assert_int_equal(native_compile((const struct policy *const *)policies,
					count, batch),
			 0);
	return count;
}

/* On the host, so that the guest finds clang's results stored. */
static void compile(void **state)
{
	struct policy *policies[MOST_POLICIES];
	struct native_batch *batch;
	size_t count = gather(policies, &batch);

	native_free(batch);
	for (size_t i = 0; i < count; i++) {
		struct diagnostics diagnostics = { 0 };
		struct buffer object = { 0 };

		assert_int_equal(object_from_policy(policies[i], "whet",
						    &object, &diagnostics),
				 0);
		buffer_free(&object);
		policy_free(policies[i]);
	}
}

static void score_natively(struct comparison *c, const struct window *window)
{
	const s16 *nodes = c->tracker->ops->nodes(c->tracker);
	struct placer *placer = c->placer;

	placer_moved(placer, c->windows % 7, c->windows % 5);
	placer_align(placer, window);
	for (size_t i = 0; i < window->nr_pages; i++) {
		u8 was = placer->places[i];

		placer->places[i] = nodes[i] == NEAR_NODE ? PLACE_NEAR : 0;
		c->late += c->windows && was & PLACE_NEW;
		c->moved += !(was & PLACE_NEW) && was != placer->places[i];
	}
	placer_observe(placer, window);
	placer_score(placer);
}

static u16 *revised(const struct window *window)
{
	u16 *counts = xcalloc(window->nr_pages, sizeof(*counts));

	for (size_t i = 0; i < window->nr_pages; i++)
		counts[i] = window->counts[i] + i % 3;
	return counts;
}

static int compare_window(struct comparison *c)
{
	const struct tracker_ops *ops = c->tracker->ops;
	struct window window;
	int err = ops->next(c->tracker, c->pid, &window);
	u16 *counts = NULL;
	s64 *scores;

	if (err)
		return err;
	for (size_t i = 0; i < window.nr_pages; i++)
		c->used += window.counts[i] > 0;
	if (c->revises_counts)
		window.counts = counts = revised(&window);
	score_natively(c, &window);
	scores = xcalloc(window.nr_pages, sizeof(*scores));
	err = ops->score(c->tracker, &c->placer->round, counts, NEAR_NODE,
			 scores);
	for (size_t i = 0; i < window.nr_pages; i++)
		c->unequal += scores[i] != c->placer->scores[i];
	c->compared += window.nr_pages;
	c->windows++;
	free(scores);
	free(counts);
	return err;
}

static bool is_enough(const struct comparison *c)
{
	return c->windows >= LEAST_WINDOWS && c->used && c->moved && c->late;
}

static void *compare_windows(void *context)
{
	struct comparison *c = context;

	while (!c->err && !is_enough(c) && c->windows < MOST_WINDOWS)
		c->err = compare_window(c);
	return NULL;
}

static void equal_scores(void **state)
{
	static const u64 page_sizes[] = { BASE_PAGE, 16 * BASE_PAGE,
					  64 * BASE_PAGE };
	/* Before libclang makes this process large. */
	pid_t pid = victim_start(region_map(2 * HUGE_PAGE, HUGE_PAGES), churn);
	struct comparison all[MOST_POLICIES] = { 0 };
	struct policy *policies[MOST_POLICIES];
	struct native_batch *batch;
	size_t count;

	kill(pid, SIGSTOP);
	count = gather(policies, &batch);
	for (size_t i = 0; i < count; i++) {
		struct contender contender = { .name = "policy",
					       .policy = native_get(batch, i) };
		u64 page_size = page_sizes[i % ARRAY_SIZE(page_sizes)];

		all[i].pid = pid;
		all[i].revises_counts = i % 2;
		all[i].placer = placer_new(&contender, &default_cost_model,
					   page_size, 100);
		all[i].tracker = module_tracker_of(page_size);
		assert_int_equal(
			module_tracker.attach(all[i].tracker, policies[i]), 0);
	}
	kill(pid, SIGCONT);
	/* From here on, each window ends after one scan. */
	interrupt_raise();
	for (size_t i = 0; i < count; i++)
		pthread_create(&all[i].thread, NULL, compare_windows, &all[i]);
	for (size_t i = 0; i < count; i++)
		pthread_join(all[i].thread, NULL);
	victim_end(pid);

	for (size_t i = 0; i < count; i++) {
		const struct comparison *c = &all[i];

		printf("%llu windows, %llu scores; %llu used, %llu moved, %llu late\n",
		       c->windows, c->compared, c->used, c->moved, c->late);
		assert_int_equal(c->err, 0);
		if (c->unequal)
			fail_msg("%llu scores differ for\n%s", c->unequal,
				 policy_print(policies[i]));
		assert_true(is_enough(c));
		tracker_close(c->tracker);
		placer_free(c->placer);
	}
	native_free(batch);
	for (size_t i = 0; i < count; i++)
		policy_free(policies[i]);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(compile),
		cmocka_unit_test(equal_scores),
	};

	cmocka_set_test_filter(argv[1]);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
