// SPDX-License-Identifier: MIT
/* From the text of smaps to a window. */
#include <unistd.h>

#include "base/buffer.h"
#include "base/process.h"
#include "tasks/tier/tracker/exposure.h"
#include "tasks/tier/tracker/smaps_pages.h"
#include "tests/support/test.h"

#define BASE 4096ULL
#define PAGE (16 * BASE)
#define HEAP "00:00 0      [heap]"

static struct buffer text;

/* In base pages. */
static void put_mapping(u64 start, u64 size, const char *owner, u64 resident,
			u64 referenced)
{
	buffer_printf(&text,
		      "%08llx-%08llx rw-p 00000000 %s\nRss: %llu kB\n"
		      "Referenced: %llu kB\nAnonymous:   %llu kB\n"
		      "AnonHugePages: 0 kB\nFuture: 1\nVmFlags: rd wr nh \n",
		      start * BASE, (start + size) * BASE, owner, 4 * resident,
		      4 * referenced, 4 * resident);
}

static struct smaps_totals scan(struct smaps_pages *pages, int pagemap)
{
	struct smaps_totals totals = smaps_pages_add(pages, text.data, pagemap);

	buffer_free(&text);
	return totals;
}

/* @expected is as "NUMBER:COUNT ". */
static void assert_window(struct smaps_pages *pages, const char *expected)
{
	struct buffer seen = { 0 };
	struct window window;

	smaps_pages_take(pages, &window);
	for (size_t i = 0; i < window.nr_pages; i++)
		buffer_printf(&seen, "%llu:%u ", window.numbers[i],
			      window.counts[i]);
	assert_string_equal(buffer_text(&seen), expected);
	buffer_free(&seen);
	smaps_pages_free(pages);
}

static void only_resident_anonymous_areas_count(void **state)
{
	struct smaps_pages pages = { .page_size = PAGE };
	struct smaps_totals totals;

	put_mapping(16, 16, "fe:00 77  /a b/Referenced: 4 kB", 16, 16);
	put_mapping(32, 16, HEAP, 0, 0);
	put_mapping(48, 16, "00:00 0 ", 9, 0);
	put_mapping(160, 4, HEAP, 4, 3);
	put_mapping(164, 12, HEAP, 12, 2);
	totals = scan(&pages, -1);
	assert_int_equal(totals.nr_mappings, 5);
	assert_int_equal(totals.resident, 25);
	assert_int_equal(totals.referenced, 5);
	assert_int_equal(totals.unsplit, 0);
	assert_window(&pages, "3:0 10:6 ");
}

static void scans_add_up_and_unused_pages_leave(void **state)
{
	struct smaps_pages pages = { .page_size = PAGE };

	put_mapping(16, 16, HEAP, 16, 0);
	put_mapping(32, 16, HEAP, 16, 1);
	put_mapping(64, 16, HEAP, 16, 2);
	scan(&pages, -1);
	put_mapping(48, 16, HEAP, 16, 0);
	put_mapping(64, 16, HEAP, 16, 7);
	scan(&pages, -1);
	assert_window(&pages, "2:1 3:0 4:11 ");
}

static void an_unsplit_mapping_is_spread_over_what_is_resident(void **state)
{
	struct smaps_pages pages = { .page_size = PAGE };
	u64 entries[80] = { 0 };
	int pagemap;

	for (int i = 16; i < 72; i++)
		entries[i] = (u64)(i < 32 || i >= 64) << 63;
	pagemap = memory_file(entries, sizeof(entries));
	put_mapping(16, 64, HEAP, 24, 12);
	assert_int_equal(scan(&pages, pagemap).unsplit, 24);
	close(pagemap);
	assert_window(&pages, "1:11 4:5 ");
}

static void large_counts_are_scaled_together(void **state)
{
	const u64 size = 1 << 18;
	struct smaps_pages pages = { .page_size = size * BASE };

	put_mapping(size, size, HEAP, size, size);
	put_mapping(2 * size, size, HEAP, size, 1500);
	put_mapping(3 * size, size, HEAP, size, 1);
	scan(&pages, -1);
	assert_window(&pages, "1:63177 2:101 3:1 ");
}

static void saturation_is_undone(void **state)
{
	const u64 looks = 100000;

	assert_int_equal(unsaturated_count(0, 0), 0);
	assert_int_equal(unsaturated_count(1, 16), 1);
	assert_int_equal(unsaturated_count(16, 16), 58);
	/* One access to a base page, on average, leaves 1/e of them unseen. */
	assert_between(unsaturated_count(63212, looks), 0.97 * looks, looks);
}

static void a_text_may_end_anywhere(void **state)
{
	put_mapping(16, 16, HEAP, 16, 5);
	for (size_t size = 0; size <= text.size; size++) {
		struct smaps_pages pages = { .page_size = PAGE };
		char *part = strndup(text.data, size);
		struct smaps_totals totals = smaps_pages_add(&pages, part, -1);

		assert_int_equal(totals.referenced, totals.resident ? 5 : 0);
		smaps_pages_free(&pages);
		free(part);
	}
	buffer_free(&text);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(only_resident_anonymous_areas_count),
		cmocka_unit_test(scans_add_up_and_unused_pages_leave),
		cmocka_unit_test(
			an_unsplit_mapping_is_spread_over_what_is_resident),
		cmocka_unit_test(large_counts_are_scaled_together),
		cmocka_unit_test(saturation_is_undone),
		cmocka_unit_test(a_text_may_end_anywhere),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
