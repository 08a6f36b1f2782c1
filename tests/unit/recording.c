// SPDX-License-Identifier: MIT
/* The format of recordings: what is written is read, and damage is refused. */
#include <unistd.h>
#include <zstd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/process.h"
#include "base/random.h"
#include "base/stream/bytes.h"
#include "tasks/tier/recording/format.h"
#include "tasks/tier/recording/table.h"
#include "tests/support/test.h"

#define MAX_PAGES 40
#define MAX_BYTES (1 << 20)

static char folder[] = "/tmp/whet-recording-XXXXXX", path[64];

/* Runs and gaps of all sizes, up to the last page that has an address. */
static size_t draw_numbers(struct rng *rng, u64 page_size, u64 *numbers)
{
	size_t count = rng_below(rng, MAX_PAGES);
	u64 number = rng_below(rng, 2);

	for (size_t i = 0; i < count; i++) {
		numbers[i] = number;
		number += 1 +
			  (rng_chance(rng, 0.2) ? rng_below(rng, 1 << 24) : 0);
	}
	if (count && rng_chance(rng, 0.2))
		numbers[count - 1] = ~0ULL / page_size;
	return count;
}

static struct recording *draw_recording(u64 seed)
{
	struct rng rng = rng_for(seed, 0);
	struct recording *recording =
		recording_new("drawn", SOURCE_HARDWARE + rng_below(&rng, 3),
			      4096ULL << rng_below(&rng, 19), "./app 'a b'");
	u16 counts[MAX_PAGES], writes[MAX_PAGES];
	u64 numbers[MAX_PAGES];
	struct window window = { .numbers = numbers, .counts = counts };

	while (!recording->accesses || rng_chance(&rng, 0.8)) {
		if (rng_chance(&rng, 0.5))
			window.nr_pages = draw_numbers(&rng,
						       recording->page_size,
						       numbers);
		for (size_t i = 0; i < window.nr_pages; i++) {
			counts[i] = (u16)rng_next(&rng) >> rng_below(&rng, 17);
			writes[i] = rng_below(&rng, counts[i] + 1);
		}
		window.writes = rng_chance(&rng, 0.5) ? writes : NULL;
		window.duration_us = (u32)rng_next(&rng) | 1;
		window.cpu_us = rng_next(&rng);
		window.period = rng_next(&rng);
		assert_int_equal(recording_add(recording, &window), 0);
	}
	return recording;
}

static void assert_same_window(const struct window *a, const struct window *b)
{
	assert_int_equal(a->nr_pages, b->nr_pages);
	assert_int_equal(a->duration_us, b->duration_us);
	assert_int_equal(a->cpu_us, b->cpu_us);
	assert_int_equal(a->period, b->period);
	assert_int_equal(!a->writes, !b->writes);
	assert_memory_equal(a->numbers, b->numbers, a->nr_pages * sizeof(u64));
	assert_memory_equal(a->counts, b->counts, a->nr_pages * sizeof(u16));
	if (a->writes)
		assert_memory_equal(a->writes, b->writes,
				    a->nr_pages * sizeof(u16));
}

static void assert_same(const struct recording *a, const struct recording *b)
{
	assert_int_equal(a->source, b->source);
	assert_int_equal(a->page_size, b->page_size);
	assert_string_equal(a->command, b->command);
	assert_int_equal(a->most_pages, b->most_pages);
	assert_int_equal(a->nr_windows, b->nr_windows);
	for (size_t i = 0; i < a->nr_windows; i++)
		assert_same_window(&a->windows[i], &b->windows[i]);
}

static int load_bytes(const void *data, size_t size,
		      struct recording **recording)
{
	int fd = memory_file(data, size), err;
	char name[32];

	snprintf(name, sizeof(name), "/proc/self/fd/%d", fd);
	err = recording_load(name, recording);
	close(fd);
	return err;
}

static struct buffer saved_bytes(const struct recording *recording,
				 bool is_packed)
{
	struct buffer packed = { 0 }, plain = { .capacity = MAX_BYTES };

	assert_int_equal(recording_save(recording, path), 0);
	assert_int_equal(file_read(path, MAX_BYTES, &packed), 0);
	if (is_packed)
		return packed;
	plain.data = xcalloc(MAX_BYTES, 1);
	plain.size = ZSTD_decompress(plain.data, MAX_BYTES, packed.data,
				     packed.size);
	assert_false(ZSTD_isError(plain.size));
	buffer_free(&packed);
	return plain;
}

static void what_is_written_is_read(void **state)
{
	for (u64 seed = 0; seed < 100; seed++) {
		struct recording *written = draw_recording(seed), *read;
		struct buffer bytes = saved_bytes(written, seed % 2);

		assert_int_equal(load_bytes(bytes.data, bytes.size, &read), 0);
		assert_same(written, read);
		for (size_t i = 1; i < read->nr_windows; i++) {
			const struct window *now = &read->windows[i];

			assert_int_equal(
				now->numbers == now[-1].numbers,
				now->nr_pages == now[-1].nr_pages &&
					!memcmp(now->numbers, now[-1].numbers,
						now->nr_pages * sizeof(u64)));
		}
		buffer_free(&bytes);
		recording_free(written);
		recording_free(read);
	}
}

/* A table has no row for a window without pages. */
static void a_table_keeps_every_window_with_pages(void **state)
{
	for (u64 seed = 0; seed < 50; seed++) {
		struct recording *written = draw_recording(seed), *read;
		const struct window *first = written->windows;
		struct stream *stream;

		assert_int_equal(recording_save_table(written, path), 0);
		assert_int_equal(stream_open(path, &stream), 0);
		assert_int_equal(recording_read_table(
					 stream, &(struct options){ 0 }, &read),
				 0);
		assert_int_equal(read->source, written->source);
		assert_int_equal(read->page_size, written->page_size);
		assert_int_equal(read->accesses, written->accesses);
		while (!first->nr_pages)
			first++;
		for (size_t i = 0; i < read->nr_windows; i++)
			if (first[i].nr_pages || read->windows[i].nr_pages)
				assert_same_window(&first[i],
						   &read->windows[i]);
		stream_close(stream);
		recording_free(written);
		recording_free(read);
	}
}

static void a_file_cut_anywhere_is_refused(void **state)
{
	struct recording *whole = draw_recording(1), *read;

	for (int is_packed = 0; is_packed < 2; is_packed++) {
		struct buffer bytes = saved_bytes(whole, is_packed);

		for (size_t size = 0; size < bytes.size; size++) {
			assert_int_equal(load_bytes(bytes.data, size, &read),
					 ERR_INPUT);
			assert_null(read);
			assert_contains(last_error(), "; ");
		}
		buffer_free(&bytes);
	}
	recording_free(whole);
}

/* zstd has a few bits that mean nothing; once unpacked, all of them count. */
static void a_flipped_bit_never_changes_what_is_read(void **state)
{
	for (u64 seed = 0; seed < 20; seed++) {
		struct recording *whole = draw_recording(seed), *read;
		struct buffer bytes = saved_bytes(whole, seed % 2);
		struct rng rng = rng_for(seed, 1);

		for (size_t i = 0; i < 200; i++) {
			size_t at = i < 40 ? i : rng_below(&rng, bytes.size);
			u8 bit = 1 << rng_below(&rng, 8);
			int err;

			bytes.data[at] ^= bit;
			err = load_bytes(bytes.data, bytes.size, &read);
			bytes.data[at] ^= bit;
			if (!err && seed % 2)
				assert_same(whole, read);
			else
				assert_int_equal(err, ERR_INPUT);
			recording_free(read);
		}
		buffer_free(&bytes);
		recording_free(whole);
	}
}

/* One window of two pages, in words of 32 bits. The checksums are left out. */
enum {
	VERSION,
	SOURCE,
	PAGE_SIZE,
	COMMAND_BYTES,
	INDEX,
	FLAGS,
	DURATION,
	CPU,
	PERIOD,
	PAGES,
	RUNS,
	GAP_LOW,
	GAP_HIGH,
	LENGTH,
	COUNTS,
	WRITES,
	END_INDEX,
	END_FLAGS,
	NR_WORDS = END_INDEX + 7,
};

static const u32 sound_words[NR_WORDS] = {
	[VERSION] = 1,
	[SOURCE] = SOURCE_SMAPS,
	[PAGE_SIZE] = 4096,
	[FLAGS] = STORED_WRITES,
	[DURATION] = 1,
	[PAGES] = 2,
	[RUNS] = 1,
	[LENGTH] = 2,
	[COUNTS] = 0x0302,
	[END_INDEX] = 1,
	[END_FLAGS] = STORED_END,
};

static void put_word(struct buffer *file, u32 word)
{
	char bytes[sizeof(word)];

	put_le32(bytes, word);
	buffer_append(file, bytes, sizeof(bytes));
}

static void put_block(struct buffer *file, const u32 *words, int first, int end)
{
	size_t start = file->size;

	for (int i = first; i < end; i++)
		put_word(file, words[i]);
	put_word(file, block_checksum(file->data + start, file->size - start));
}

static int load_forgery(int word, u32 value)
{
	struct recording *recording;
	struct buffer file = { 0 };
	u32 words[NR_WORDS];
	int err;

	memcpy(words, sound_words, sizeof(words));
	words[word] = value;
	buffer_puts(&file, RECORDING_MAGIC);
	put_word(&file, words[VERSION]);
	put_block(&file, words, SOURCE, INDEX);
	put_block(&file, words, INDEX, INDEX);
	put_block(&file, words, INDEX, GAP_LOW);
	put_block(&file, words, GAP_LOW, END_INDEX);
	put_block(&file, words, END_INDEX, NR_WORDS);
	err = load_bytes(file.data, file.size, &recording);
	recording_free(recording);
	buffer_free(&file);
	return err;
}

static void nonsense_with_right_checksums_is_refused(void **state)
{
	static const struct {
		int word;
		u32 value;
		const char *cause;
	} cases[] = {
		{ VERSION, 2, "use a newer whet" },
		{ VERSION, 0, "no format 0" },
		{ SOURCE, SOURCE_ANY, "source is unknown" },
		{ SOURCE, 4, "source is unknown" },
		{ PAGE_SIZE, 0, "page size" },
		{ PAGE_SIZE, 12288, "page size" },
		{ COMMAND_BYTES, ~0U, "command is too long" },
		{ INDEX, 1, "window 0: it is missing" },
		{ FLAGS, 8, "unknown flag" },
		{ FLAGS, STORED_END, "more data follows" },
		{ FLAGS, STORED_SAME_PAGES, "too many pages" },
		{ DURATION, 0, "lasts no time" },
		{ PAGES, ~0U, "too many pages" },
		{ PAGES, WINDOW_MAX_PAGES, "cut short" },
		{ RUNS, 3, "too many pages" },
		{ GAP_HIGH, 1 << 20, "do not add up" },
		{ GAP_HIGH, ~0U, "do not add up" },
		{ LENGTH, 1, "do not add up" },
		{ LENGTH, ~0U, "do not add up" },
		{ COUNTS, 0, "has no access" },
		{ WRITES, 3, "more writes than accesses" },
		{ END_INDEX, 2, "window 1: it is missing" },
	};

	assert_int_equal(load_forgery(CPU, 7), 0);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(load_forgery(cases[i].word, cases[i].value),
				 ERR_INPUT);
		assert_contains(last_error(), cases[i].cause);
	}
}

static void an_empty_recording_replaces_nothing(void **state)
{
	struct recording *good = draw_recording(2), *read;
	struct window idle = { 1, .nr_pages = 1, .numbers = (u64[]){ 5 },
			       .counts = (u16[]){ 0 } };
	struct recording_writer *writer;

	assert_int_equal(recording_save(good, path), 0);
	assert_int_equal(
		recording_create(path, SOURCE_SMAPS, 4096, "", &writer), 0);
	assert_int_equal(recording_append(writer, &idle), 0);
	assert_int_equal(recording_finish(writer), ERR_REJECTED);
	assert_int_equal(recording_load(path, &read), 0);
	assert_same(good, read);
	recording_free(good);
	recording_free(read);
}

static int make_folder(void **state)
{
	mute_errors(true);
	if (!mkdtemp(folder))
		return -1;
	snprintf(path, sizeof(path), "%s/file", folder);
	return 0;
}

static int remove_folder(void **state)
{
	unlink(path);
	return rmdir(folder);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(what_is_written_is_read),
		cmocka_unit_test(a_table_keeps_every_window_with_pages),
		cmocka_unit_test(a_file_cut_anywhere_is_refused),
		cmocka_unit_test(a_flipped_bit_never_changes_what_is_read),
		cmocka_unit_test(nonsense_with_right_checksums_is_refused),
		cmocka_unit_test(an_empty_recording_replaces_nothing),
	};

	return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
