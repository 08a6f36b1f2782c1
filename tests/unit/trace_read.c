// SPDX-License-Identifier: MIT
/* Each format, each way to save it, and each way to break it. */
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/process.h"
#include "base/random.h"
#include "base/stream/bytes.h"
#include "tasks/cache/trace/load.h"
#include "tests/support/test.h"

#define ALL (KEEP_SIZES | KEEP_TEXTS | KEEP_TIMES)

/* NULL if refused. @flags are separated by blanks. */
static struct trace *load_path(const char *path, const char *flags)
{
	static const struct option_spec specs[] = { TRACE_OPTIONS, { 0 } };
	const struct option_spec *tables[] = { specs, NULL };
	char *words = xstrdup(flags ? flags : ""), *argv[16];
	struct options options;
	struct trace *trace;
	int argc = 0, err;

	for (char *word = strtok(words, " "); word; word = strtok(NULL, " "))
		argv[argc++] = word;
	assert_int_equal(options_parse(&options, tables, argc, argv), 0);
	err = trace_load(path, &options, ALL, &trace);
	assert_int_equal(err, trace ? 0 : ERR_INPUT);
	options_free(&options);
	free(words);
	return trace;
}

static struct trace *load(const char *data, size_t size, const char *flags)
{
	int fd = memory_file(data, size);
	char *path = xasprintf("/proc/self/fd/%d", fd);
	struct trace *trace = load_path(path, flags);

	close(fd);
	free(path);
	return trace;
}

/* "format: key=size key=size", without sizes where there are none. */
static void assert_holds(struct trace *trace, const char *wanted)
{
	struct buffer text = { 0 };

	if (!trace) {
		fail_msg("wanted %s, but: %s", wanted, last_error());
		return;
	}
	buffer_printf(&text, "%s:", trace->format);
	for (size_t i = 0; i < trace->nr_requests; i++) {
		char *key = trace_key_text(trace, trace->objects[i]);

		buffer_printf(&text, " %s", key);
		if (trace->sizes)
			buffer_printf(&text, "=%lld", trace->sizes[i]);
		free(key);
	}
	assert_string_equal(text.data, wanted);
	buffer_free(&text);
	trace_free(trace);
}

struct example {
	const char *text, *wanted, *flags;
};

static void assert_all_read(const struct example *examples, size_t count)
{
	for (; count--; examples++)
		assert_holds(load(examples->text, strlen(examples->text),
				  examples->flags),
			     examples->wanted);
}

static void test_each_text_format_is_detected(void **state)
{
	static const struct example examples[] = {
		{ "a\nb c\na\n/\n-\n", "keys: a b c a / -", NULL },
		{ "7\n007\n0x7\n7.0\n-7\n7\n", "keys: 7 007 0x7 7.0 -7 7",
		  NULL },
		{ "18446744073709551615\n18446744073709551616\n",
		  "keys: 18446744073709551615 18446744073709551616", NULL },
		{ "Page\n5\n3\n", "keys: 5 3", NULL },
		{ "cat\nid\ncat\n", "keys: cat id cat", NULL },
		{ "5\n*\n\n3\n", "lirs: 5 3", NULL },
		{ "9 2 0 0\n4 1 0 1\n", "arc: 9 10 4", NULL },
		{ "1 8 68\n2 9 70\n", "webcachesim: 8=68 9=70", NULL },
		{ "1 8 68 5\n2 9 70 5\n", "webcachesim: 8=68 9=70", NULL },
		{ "0\ta\t5\n0\tb\t6\n", "webcachesim: a=5 b=6", NULL },
		{ "0,q:1,3,20,4,get,0\n0,q:2,3,0,4,set,9\n",
		  "twitter: q:1=23 q:2=3", NULL },
		{ "128166372003061629,hm,0,Read,512,64,9\n"
		  "128166372003061630,hm,1,Write,512,64,9\n",
		  "msr: 512=64 hm:1:512=64", NULL },
		{ "version,time,op,size,lbn\n1,5,2a,512,42\n", "csv: 42=512",
		  NULL },
		{ "# time, object, size, next\n0, 7, 737, 13\n", "csv: 7=737",
		  NULL },
		{ "id,key,op\n1,a,get\n2,a,get\n", "csv: a a", NULL },
		{ "key,size (KiB)\na,1.5\n", "csv: a=1536", NULL },
		{ "key,size\n,[kB]\na,2\n", "csv: a=2000", NULL },
		{ "key,size\n\"a,\"\"b\"\"\",4 KiB\n", "csv: a,\"b\"=4096",
		  NULL },
		{ "key,size\na,0\nb,2\n", "csv: a=1 b=2", NULL },
		{ "R 0x1000\nW 0x1fff\nR 0x2000\n", "address: 1 1 2", NULL },
		{ "0000a000 R\n00010000 W\n", "address: 10 16", NULL },
		{ "Op Address\nR 8192\n", "address: 2", NULL },
		{ "l 0x3000 1\ns 0x4000 6\n", "address: 3 4", NULL },
		{ "0x40: R 0x3000\n#eof\n", "address: 3", NULL },
		{ "==1== Lackey\nI  00001ffe,4\n M 3000,8\n S 5000,1\n==1== \n",
		  "lackey: 1 2 3 3 5", NULL },
	};

	assert_all_read(examples, ARRAY_SIZE(examples));
}

static void test_options_override_detection(void **state)
{
	static const struct example examples[] = {
		{ "a,5\nb,6\n", "csv: a=5 b=6",
		  "--key-column 1 --size-column 2" },
		{ "who,how much\na,5\n", "csv: a=5",
		  "--key-column WHO --size-column how_much" },
		{ "who,what\na,x\n", "csv: a", "--key-column 1 --header yes" },
		{ "key,size\na,x\n", "csv: a", "--size-column none" },
		{ "time,key\nnoon,a\n", "csv: a", "--time-column none" },
		{ "key\n#a\n", "keys: key #a", "--header no" },
		{ "#a\nb\n", "keys: #a b", "--header no" },
		{ "a,1\nb,2\n", "keys: a,1 b,2", "--delimiter none" },
		{ "1:a:5\n", "webcachesim: a=5", "--delimiter :" },
		{ "9 a 5\n3 b 5\n", "webcachesim: a=5 b=5",
		  "--format webcachesim" },
		{ "1\ta\t5\n", "webcachesim: a=5", "--format TSV" },
		{ "R 0x80\nW 0xc0\n", "address: 2 3", "--page-size 64" },
		{ "R 1000\n", "address: 1", "--address-base 16" },
		{ "0x2000\n0x2001\n", "address: 2 2", "--format address" },
		{ "offset,size\n4000,200\n", "csv: 0 1", "--page-size 4KiB" },
	};

	assert_all_read(examples, ARRAY_SIZE(examples));
}

static void test_a_table_reads_alike_however_it_is_saved(void **state)
{
	static const char *const texts[] = {
		"time,key,size\n1,a,5000\n2,9223372036854775809,6\n",
		"SIZE,Time,Key\n5000,1,a\n6,2,9223372036854775809",
		"My trace, day 1\n\n# by key\ntime,key,size\n1,a,5000\n2,9223372036854775809,6\n",
		"Report,,\n,,\ntime,key,size,\n1,a,5000,\n,,\n2,9223372036854775809,6,\n",
		"sep=;\ntime;key;size\n1,5;a;5000,0\n2,25;9223372036854775809;6\n",
		"\"time\",\"key\",\"size\"\n1.5,\"a\",\"5,000\"\n2.5,\"9223372036854775809\",6\n",
		"\xef\xbb\xbftime,key,size\r\n\r\n1,a,5000\r\n \r\n2,9223372036854775809,6\r\n\x1a",
		"time,key,size\r1,a,5e3\r2,9223372036854775809,6.0\r",
		"time_ms\tobj_id\tobj_size\n1999\ta\t5000\n2000\t9223372036854775809\t6\n",
		"```\ntime | key | size\n-----+-----+---\n1 | a | 5000\n2 | 9223372036854775809 | 6\n```\n",
		"  time  key  size\n  1  a  5000\n# a note\n  2  9223372036854775809  6  \n",
		"time,key,size\n1970-01-01T00:00:01Z,a,5000\n00:00:02,9223372036854775809,6\n",
	};

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		struct trace *trace = load(texts[i], strlen(texts[i]), NULL);

		if (trace) {
			assert_int_equal(trace->times[0], 1);
			assert_int_equal(trace->times[1], 2);
			assert_true(trace->keys[1] == (1ULL << 63) + 1);
		}
		assert_holds(trace, "csv: a=5000 9223372036854775809=6");
	}
}

static void test_bad_text_is_refused_with_its_line(void **state)
{
	static const struct example examples[] = {
		{ "", ":1: the trace is empty", NULL },
		{ "time,key,size\n\n", ":2: the trace is empty", NULL },
		{ "time,key,size\n1,a,5\n2,b", ":3: the row is truncated",
		  NULL },
		{ "key,size\na", ":2: the row is truncated", NULL },
		{ "time,key,size\n1,a,b,5\n", ":2: the row has 4 columns",
		  NULL },
		{ "key,size\na,5\nb,five\n", ":3: the size \"five\"", NULL },
		{ "key,size\na,-5\n", ":2: the size \"-5\"", NULL },
		{ "key,size\na,0.5\n", ":2: the size \"0.5\"", NULL },
		{ "key;size\na;4.000\n", ":2: the size \"4.000\"", NULL },
		{ "key,size\na,99999999999999999999\n", "limit of 1 TiB",
		  NULL },
		{ "time,key\nNaN,a\n", ":2: the time \"NaN\"", NULL },
		{ "key,size\n,5\n", ":2: the key in column 1 is empty", NULL },
		{ "key,size\n\"a,5\n", ":2: a quote is not closed", NULL },
		{ "key,size\na,5\nTotal,5\n", ":3: the last row is a total",
		  NULL },
		{ "time,size\n1,5\n", ":1: no column is called key", NULL },
		{ "id,url\n1,a\n", "choose with --key-column", NULL },
		{ "key,resp_size\na,5\n", "name it with --size-column", NULL },
		{ "7,5\n8,6\n", "cannot tell which of the 2 columns", NULL },
		{ "9 1 5\n3 2 5\n8 3 5\n", "cannot tell", NULL },
		{ "7 0 1 2 0 3\n", "cannot tell", NULL },
		{ "{\"key\": 1}\n", "JSON", NULL },
		{ "R 0x10\nW 0x20\nR zz\n", ":3: \"zz\" is not an address",
		  NULL },
		{ "R 0x10\nW 0x20\nR", ":3: not an access", NULL },
		{ "R 1f\n", "give --address-base 16", "--address-base 10" },
		{ "I  10,1\nI  20,1\nI  30", ":3: \"I  30\" is not an access",
		  NULL },
		{ " L 10,999999999999\n", ":1: 999999999999 bytes span", NULL },
		{ "1 1 0 0\n2 1 0 1\n3 1", ":3: not the four", NULL },
		{ "1 99999999999 0 0\n", ":1: a run of 99999999999", NULL },
		{ "1\nb\n", ":2: \"b\" is not a block", "--format lirs" },
		{ "key,size\na,5\n", "looks like csv, not keys",
		  "--format keys" },
		{ "key,size\na,5\n", "looks like csv, not msr",
		  "--format msr" },
		{ "1\n", "not oracleGeneral", "--format oracleGeneral" },
		{ "1\n", "--format: \"lcs\" is not one of", "--format lcs" },
		{ "a,5\n", "there is no column 3", "--key-column 3" },
		{ "a,5\n", "there is no column 0", "--key-column 0" },
		{ "key,size\na,5\n", "one of key, size", "--key-column url" },
		{ "1 1 0 0\n", "leave out --page-size", "--page-size 64" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(examples); i++) {
		const struct example *example = &examples[i];

		if (load(example->text, strlen(example->text), example->flags))
			fail_msg("read: %s", example->text);
		assert_contains(last_error(), example->wanted);
	}
}

static void test_faults_far_down_keep_their_line(void **state)
{
	struct buffer text = { 0 };

	for (int i = 0; i < 100000; i++)
		buffer_printf(&text, "%d\r\n", i % 1000);
	buffer_append(&text, "1\0\n", 3);
	assert_null(load(text.data, text.size, NULL));
	assert_contains(last_error(), ":100001: binary data");
	text.size -= 3;
	buffer_printf(&text, "%0*d\n", 1 << 20, 0);
	assert_null(load(text.data, text.size, NULL));
	assert_contains(last_error(), ":100001: the line is longer");
	buffer_free(&text);
}

static void test_oracle_general_records(void **state)
{
	char data[3][24];

	for (int i = 0; i < 3; i++) {
		put_le32(data[i], 60);
		put_le64(data[i] + 4, i == 1 ? 0 : ~0ULL);
		put_le32(data[i] + 12, 10 * i);
		put_le64(data[i] + 16, i == 0 ? 3 : i == 1 ? -1 : S64_MAX);
	}
	assert_holds(
		load(data[0], sizeof(data), NULL),
		"oracleGeneral: 18446744073709551615=1 0=10 18446744073709551615=20");
	assert_null(load(data[0], sizeof(data) - 1, NULL));
	assert_contains(last_error(), "truncated: record 3 has 23");
	assert_null(load(data[0], sizeof(data), "--format vscsi"));
	assert_contains(last_error(), "looks like oracleGeneral, not vscsi");
	put_le64(data[1] + 16, 1LL << 50);
	assert_null(load(data[0], sizeof(data), "--format oracleGeneral"));
	assert_contains(last_error(), "record 2 is not oracleGeneral");
	memset(data, 0, sizeof(data));
	assert_null(load(data[0], sizeof(data), NULL));
	assert_contains(last_error(), "neither oracleGeneral nor vscsi");
}

static void test_a_record_without_a_zero_is_no_text(void **state)
{
	char record[24] = "timekey of 8size";

	put_le64(record + 16, -1);
	assert_holds(load(record, sizeof(record), NULL),
		     "oracleGeneral: 4044345092850935147=1702521203");
	put_le32(record, 0x4141feff); /* as UTF-16 begins */
	assert_holds(load(record, sizeof(record), NULL),
		     "oracleGeneral: 4044345092850935147=1702521203");
}

static void test_both_versions_of_vscsi(void **state)
{
	char first[3][32] = { 0 }, second[3][40] = { 0 };

	for (int i = 0; i < 3; i++) {
		first[i][15] = 1;
		put_le32(first[i] + 4, 512 << i);
		put_le64(first[i] + 16, 7 + i % 2);
		second[i][3] = 2;
		put_le32(second[i] + 8, 512 << i);
		put_le64(second[i] + 16, 7 + i % 2);
	}
	assert_holds(load(first[0], sizeof(first), NULL),
		     "vscsi: 7=512 8=1024 7=2048");
	assert_holds(load(second[0], sizeof(second), NULL),
		     "vscsi: 7=512 8=1024 7=2048");
	assert_null(load(first[0], sizeof(first), "--format oracleGeneral"));
	assert_contains(last_error(), "looks like vscsi");
}

static void test_too_many_records_are_refused_unread(void **state)
{
	char record[24] = { [12] = 1 };
	char path[] = "/tmp/whet-test-XXXXXX";
	int fd = mkstemp(path);

	assert_int_equal(write(fd, record, sizeof(record)), sizeof(record));
	assert_int_equal(ftruncate(fd, 24 * (TRACE_MAX_REQUESTS + 1LL)), 0);
	close(fd);
	assert_null(load_path(path, NULL));
	unlink(path);
	assert_contains(last_error(), "more than 4000000000 requests");
}

#define NR_KEYS 5000

static void put_random_row(struct buffer *text, struct rng *rng, char delimiter,
			   u32 key)
{
	static const char *const prefixes[] = { "", "0", "k" };
	static const char *const ends[] = { "\n", "\r\n", "\r", "\n\n" };
	const char *quote = rng_chance(rng, 0.2) ? "\"" : "";

	/* Three keys share each number. */
	buffer_printf(text, "%u%c%s%s%u%s%s", key + 1, delimiter, quote,
		      prefixes[key % 3], key / 3, quote,
		      ends[rng_below(rng, 4)]);
}

static void test_random_tables_keep_every_request(void **state)
{
	for (u64 seed = 0; seed < 10; seed++) {
		struct rng rng = rng_for(seed, 0);
		size_t count = 1 + rng_below(&rng, 60000), nr_seen = 0;
		u32 *keys = xcalloc(count, sizeof(*keys));
		u32 numbers[NR_KEYS] = { 0 };
		char delimiter = ",;\t| "[seed % 5];
		struct buffer text = { 0 };
		struct trace *trace;
		s64 footprint = 0;

		buffer_printf(&text, "size%ckey\n", delimiter);
		for (size_t i = 0; i < count; i++) {
			keys[i] = rng_below(&rng, NR_KEYS);
			put_random_row(&text, &rng, delimiter, keys[i]);
		}
		trace = load(text.data, text.size, NULL);
		assert_non_null(trace);
		assert_int_equal(trace->nr_requests, count);
		for (size_t i = 0; i < count; i++) {
			if (!numbers[keys[i]]) {
				numbers[keys[i]] = ++nr_seen;
				footprint += keys[i] + 1;
			}
			assert_int_equal(trace->objects[i] + 1,
					 numbers[keys[i]]);
			assert_int_equal(trace_size(trace, i), keys[i] + 1);
		}
		assert_int_equal(trace->nr_objects, nr_seen);
		assert_int_equal(trace->footprint, footprint);
		trace_free(trace);
		buffer_free(&text);
		free(keys);
	}
}

static void assert_sound(const struct trace *trace)
{
	size_t nr_seen = 0;

	assert_true(trace->nr_requests > 0);
	for (size_t i = 0; i < trace->nr_requests; i++) {
		assert_true(trace->objects[i] <= nr_seen);
		nr_seen += trace->objects[i] == nr_seen;
		assert_in_range(trace_size(trace, i), 1,
				TRACE_MAX_OBJECT_BYTES);
	}
	assert_int_equal(trace->nr_objects, nr_seen);
}

static void test_damaged_files_give_a_trace_or_a_reason(void **state)
{
	static const char *const texts[] = {
		"Title\n# note\ntime,key,size (kB)\n1.5,\"a\",5\n2,b,6\n",
		"1 8 68\n2 9 70\n3 8 68\n",
		"0,q:1,3,20,4,get,0\n0,q:2,3,0,4,set,9\n",
		"12,hm,0,Read,512,64,9\n13,hm,1,Write,512,64,9\n",
		"9 2 0 0\n4 1 0 1\n",
		"5\n*\n3\n",
		"R 0x1000\nW 0x1fff\n",
		"==1== Lackey\nI  00001ffe,4\n M 3000,8\n",
	};
	static const char *const flags[] = {
		"",
		"",
		"",
		"--header yes",
		"--header no",
		"--key-column 2",
		"--page-size 1MiB",
		"--format address",
		"--format lackey",
		"--format msr --delimiter ,",
		"--format keys",
	};
	static const char damage[] = "\n\r\t \",;#-.:09ex*\xff";

	for (u64 seed = 0; seed < 4000; seed++) {
		struct rng rng = rng_for(seed, 1);
		char *text = xstrdup(texts[seed % ARRAY_SIZE(texts)]);
		size_t size = strlen(text);
		struct trace *trace;

		for (int left = rng_below(&rng, 5); left; left--)
			text[rng_below(&rng, size)] =
				damage[rng_below(&rng, sizeof(damage))];
		if (rng_chance(&rng, 0.3))
			size = rng_below(&rng, size);
		record_error("");
		trace = load(text, size,
			     flags[rng_below(&rng, ARRAY_SIZE(flags))]);
		if (trace)
			assert_sound(trace);
		else
			assert_contains(last_error(), "/proc/self/fd/");
		trace_free(trace);
		free(text);
	}
}

static void test_real_samples(void **state)
{
	static const struct {
		const char *file, *format;
		s64 requests, objects, footprint;
	} samples[] = {
		{ "formats/address-gcc-10k.trace", "address", 10000, 38, 38 },
		{ "formats/arc-oltp-10k.lis", "arc", 10000, 5529, 5529 },
		{ "formats/arc-p12-10k.lis", "arc", 222369, 154910, 154910 },
		{ "formats/cloudphysics-10k.csv", "csv", 10000, 5581,
		  216636416 },
		{ "formats/cloudphysics-10k.txt", "keys", 10000, 5581, 5581 },
		{ "formats/cloudphysics-10k.vscsi", "vscsi", 10000, 5581,
		  216636416 },
		{ "formats/lackey-true-20k.txt", "lackey", 20052, 36, 36 },
		{ "formats/lirs-cs.trace", "lirs", 6781, 1409, 1409 },
		{ "formats/lirs-multi1.trace", "keys", 15858, 2606, 2606 },
		{ "formats/tencent-1326-10k.tsv", "webcachesim", 10000, 9326,
		  108335104 },
		{ "formats/twitter-5.csv", "twitter", 5, 5, 1129 },
		{ "formats/webcachesim-10k.tr", "webcachesim", 10000, 6091,
		  35345617 },
		{ "traces/cloudphysics.oracleGeneral.zst", "oracleGeneral",
		  113872, 48974, 2029769728 },
	};
	const char *folder = getenv("WHET_TEST_CACHE");

	if (!folder)
		skip_without("traces");
	for (size_t i = 0; i < ARRAY_SIZE(samples); i++) {
		char *path = xasprintf("%s/%s", folder, samples[i].file);
		struct trace *trace = load_path(path, NULL);

		assert_non_null(trace);
		assert_string_equal(trace->format, samples[i].format);
		assert_int_equal(trace->nr_requests, samples[i].requests);
		assert_int_equal(trace->nr_objects, samples[i].objects);
		assert_int_equal(trace->footprint, samples[i].footprint);
		trace_free(trace);
		free(path);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_each_text_format_is_detected),
		cmocka_unit_test(test_options_override_detection),
		cmocka_unit_test(test_a_table_reads_alike_however_it_is_saved),
		cmocka_unit_test(test_bad_text_is_refused_with_its_line),
		cmocka_unit_test(test_faults_far_down_keep_their_line),
		cmocka_unit_test(test_oracle_general_records),
		cmocka_unit_test(test_a_record_without_a_zero_is_no_text),
		cmocka_unit_test(test_both_versions_of_vscsi),
		cmocka_unit_test(test_too_many_records_are_refused_unread),
		cmocka_unit_test(test_random_tables_keep_every_request),
		cmocka_unit_test(test_damaged_files_give_a_trace_or_a_reason),
		cmocka_unit_test(test_real_samples),
	};

	mute_errors(true);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
