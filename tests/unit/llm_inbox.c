// SPDX-License-Identifier: MIT
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "generate/llm/inbox.h"
#include "tests/support/test.h"

#define ID 7
#define MAX_TOKENS 1000

static char *folder, *path;
static struct rlimit former_limit;

static enum answer_status stored_status(void)
{
	struct answer answer;

	inbox_read(folder, ID, &answer);
	assert_int_equal(answer.id, ID);
	assert_string_equal(answer.text, "");
	answer_free(&answer);
	return answer.status;
}

static void write_reply(char *text)
{
	struct answer answer = {
		.id = ID,
		.status = ANSWER_COMPLETE,
		.text = text,
		.input_tokens = 3,
		.cache_write_tokens = 2,
		.output_tokens = 1,
		.seconds = 0.5,
	};

	assert_int_equal(inbox_write(folder, &answer), 0);
}

/* As on a full disk, no file grows beyond @bytes. */
static void limit_files(rlim_t bytes)
{
	struct rlimit limit = { bytes, former_limit.rlim_max };

	assert_int_equal(setrlimit(RLIMIT_FSIZE, &limit), 0);
}

static void keeps_the_latest_answer(void **state)
{
	char *text = xasprintf("%100000s", "beyond the room");
	struct answer answer = answer_without_text(ID, ANSWER_DENIED, "why");

	write_reply(text);
	assert_int_equal(inbox_write(folder, &answer), 0);
	answer_free(&answer);
	inbox_read(folder, ID, &answer);
	assert_int_equal(answer.status, ANSWER_DENIED);
	assert_string_equal(answer.error, "why");
	answer_free(&answer);

	write_reply(text);
	inbox_read(folder, ID, &answer);
	assert_int_equal(answer.status, ANSWER_COMPLETE);
	assert_string_equal(answer.text, text);
	assert_null(answer.error);
	assert_int_equal(answer.input_tokens, 3);
	assert_int_equal(answer.cache_write_tokens, 2);
	assert_int_equal(answer.output_tokens, 1);
	assert_true(answer.seconds == 0.5);
	answer_free(&answer);
	free(text);
}

static void takes_a_blank_or_missing_file_as_unsent(void **state)
{
	assert_int_equal(stored_status(), ANSWER_UNSENT);
	write_reply("a");
	inbox_remove(folder, ID);
	assert_int_equal(stored_status(), ANSWER_UNSENT);
}

static void takes_a_torn_file_as_lost(void **state)
{
	char *text = xasprintf("%1000s", "");
	int fd = open(path, O_WRONLY);

	for (off_t offset = 4; offset < 1000; offset *= 2) {
		write_reply(text);
		assert_int_equal(pwrite(fd, "\xff", 1, offset), 1);
		assert_int_equal(stored_status(), ANSWER_LOST);
		write_reply(text);
		assert_int_equal(ftruncate(fd, offset), 0);
		assert_int_equal(stored_status(), ANSWER_LOST);
	}
	close(fd);
	free(text);
}

static void cuts_a_reply_to_its_room_on_a_full_disk(void **state)
{
	char *text = xasprintf("%100000s", "");
	struct answer answer;
	struct stat info;

	assert_int_equal(stat(path, &info), 0);
	limit_files(info.st_size);
	write_reply(text);
	inbox_read(folder, ID, &answer);
	assert_int_equal(answer.status, ANSWER_TRUNCATED);
	assert_int_equal(answer.input_tokens, 3);
	assert_between(strlen(answer.text), 4 * MAX_TOKENS, info.st_size);
	answer_free(&answer);
	free(text);
}

static void refuses_a_request_without_room(void **state)
{
	limit_files(100);
	assert_int_equal(inbox_reserve(folder, ID, MAX_TOKENS), ERR_MACHINE);
	assert_contains(last_error(), folder);
	assert_int_equal(access(path, F_OK), -1);
}

static int set_up(void **state)
{
	folder = xasprintf("%s/whet-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	if (!mkdtemp(folder) || rmdir(folder))
		return -1;
	path = xasprintf("%s/%d", folder, ID);
	return inbox_reserve(folder, ID, MAX_TOKENS);
}

static int tear_down(void **state)
{
	int err;

	setrlimit(RLIMIT_FSIZE, &former_limit);
	inbox_remove(folder, ID);
	err = rmdir(folder);
	free(path);
	free(folder);
	return err;
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(keeps_the_latest_answer),
		TEST(takes_a_blank_or_missing_file_as_unsent),
		TEST(takes_a_torn_file_as_lost),
		TEST(cuts_a_reply_to_its_room_on_a_full_disk),
		TEST(refuses_a_request_without_room),
	};

	mute_errors(true);
	signal(SIGXFSZ, SIG_IGN);
	getrlimit(RLIMIT_FSIZE, &former_limit);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
