// SPDX-License-Identifier: MIT
/* The courier against tests/tools/llm_server.c, in a private network. */
#include <fcntl.h>
#include <libgen.h>
#include <math.h>
#include <sched.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/file.h"
#include "base/interrupt.h"
#include "base/netns.h"
#include "base/process.h"
#include "generate/llm/courier.h"
#include "generate/llm/inbox.h"
#include "tests/support/test.h"

#define PORT "8080"
#define ORIGIN "http://127.0.0.1:" PORT
#define KEY "sk-test-0123456789"
#define PATIENCE_US (30 * USEC_PER_SEC)

#define serve(...)                                                           \
	start_server((const char *[]){ server_path, "--port", PORT, "--log", \
				       log_path, __VA_ARGS__, NULL })

static bool has_own_network;
static char *server_path, *folder, *log_path;
static pid_t server;
static struct model model;
static struct courier_settings settings;
static struct courier *courier;
static struct answer answer;
static s64 last_id;

static void start_server(const char *const *argv)
{
	char port[16];
	int ends[2];

	if (!has_own_network)
		skip_without("root");
	assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
	server = fork_tied();
	if (!server) {
		dup2(ends[1], STDOUT_FILENO);
		execv(argv[0], (char *const *)argv);
		_exit(127);
	}
	close(ends[1]);
	assert_true(read(ends[0], port, sizeof(port)) > 0);
	close(ends[0]);
}

static void stop_server(void)
{
	if (server <= 0)
		return;
	kill(server, SIGKILL);
	waitpid(server, NULL, 0);
	server = 0;
}

static int start(const char *label, const char *url)
{
	courier_stop(courier);
	model_free(&model);
	assert_int_equal(model_parse(label, url, &model), 0);
	return courier_start(&model, 1, &settings, &courier);
}

static void start_openai(void)
{
	assert_int_equal(start("openai:org/m:7b", ORIGIN "/v1/"), 0);
}

static void post(const char *prompt)
{
	struct letter letter = {
		.id = ++last_id,
		.instructions = "Be brief.",
		.prompt = prompt,
	};

	assert_int_equal(inbox_reserve(folder, letter.id, settings.max_tokens),
			 0);
	assert_int_equal(courier_send(courier, &letter), 0);
}

static void assert_stored(s64 id, enum answer_status status, const char *text)
{
	struct answer stored;

	inbox_read(folder, id, &stored);
	assert_string_equal(answer_status_name(stored.status),
			    answer_status_name(status));
	assert_string_equal(stored.text, text);
	answer_free(&stored);
}

static void expect(enum answer_status status)
{
	answer_free(&answer);
	assert_int_equal(courier_receive(courier, PATIENCE_US, &answer), 1);
	assert_string_equal(answer_status_name(answer.status),
			    answer_status_name(status));
	assert_stored(answer.id, status, answer.text);
}

static void exchange(enum answer_status status)
{
	post("Hello.");
	expect(status);
}

static int count_in_file(const char *path, const char *part)
{
	struct buffer text = { 0 };
	int count = 0;

	assert_int_equal(file_read(path, 1 << 28, &text), 0);
	for (size_t i = 0; i < text.size; i++)
		count += text.data[i] == part[0] &&
			 has_prefix(text.data + i, part);
	buffer_free(&text);
	return count;
}

static int logged(const char *part)
{
	return count_in_file(log_path, part);
}

static int requests(void)
{
	return logged("\"event\":\"request\"");
}

static void await_requests(int count)
{
	s64 deadline_us = clock_us() + PATIENCE_US;

	while (requests() < count && clock_us() < deadline_us)
		usleep(5000);
	assert_int_equal(requests(), count);
}

static void speaks_to_openai(void **state)
{
	serve("--key", KEY, "text:Reply @N@");
	setenv("OPENAI_API_KEY", " " KEY "\r\n", 1);
	start_openai();
	assert_null(getenv("OPENAI_API_KEY"));
	assert_true(model.has_key);
	assert_false(model.takes_grammar);
	assert_int_equal(courier_jobs(courier, 0), 4);
	assert_int_equal(courier_receive(courier, 0, &answer), 0);
	exchange(ANSWER_COMPLETE);
	assert_int_equal(answer.id, last_id);
	assert_string_equal(answer.text, "Reply 1");
	assert_null(answer.error);
	assert_int_equal(answer.input_tokens, 4);
	assert_int_equal(answer.output_tokens, 2);
	assert_int_equal(logged("/v1/chat/completions\",\"auth\":\"Bearer " KEY
				"\",\"body\":{\"model\":\"org/m:7b\""),
			 1);
}

static void sends_anthropic_one_credential(void **state)
{
	serve("text:Reply @N@");
	setenv("ANTHROPIC_API_KEY", KEY, 1);
	setenv("ANTHROPIC_AUTH_TOKEN", "token", 1);
	assert_int_equal(start("anthropic:m", ORIGIN), 0);
	exchange(ANSWER_COMPLETE);
	assert_string_equal(answer.text, "Reply 1");
	assert_int_equal(logged("/v1/messages\",\"auth\":\"" KEY), 1);

	setenv("ANTHROPIC_AUTH_TOKEN", "token", 1);
	assert_int_equal(start("anthropic:m", ORIGIN), 0);
	exchange(ANSWER_COMPLETE);
	assert_int_equal(logged("/v1/messages\",\"auth\":\"Bearer token"), 1);
}

static void fails_early_without_a_server_or_a_key(void **state)
{
	serve("--key", KEY, "null");
	assert_int_equal(start("openai:m", ORIGIN "/v1"), ERR_INPUT);
	assert_contains(last_error(), "set OPENAI_API_KEY");
	setenv("OPENAI_API_KEY", "sk-wrong-key", 1);
	assert_int_equal(start("openai:m", ORIGIN "/v1"), ERR_INPUT);
	assert_contains(last_error(), "provided: Bearer [key]; check OPENAI_");
	assert_int_equal(requests(), 0);

	stop_server();
	assert_int_equal(start("openai:m", ORIGIN "/v1"), ERR_MACHINE);
	assert_contains(last_error(), "start the server");
	assert_null(courier);
	assert_int_equal(waitpid(-1, NULL, WNOHANG), -1);
}

static void accepts_a_server_that_has_only_post(void **state)
{
	static const char *const steps[] = { "status:501", "status:403",
					     "invalid", "junk", "drop" };

	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		serve("--get", steps[i], "null");
		start_openai();
		exchange(ANSWER_COMPLETE);
		stop_server();
	}
}

static void waits_for_llama_cpp_and_learns_its_size(void **state)
{
	struct letter letter = { .prompt = "", .grammar = "root ::= [a-z]" };

	serve("--slots", "3", "--context", "2048", "--loading", "2", "null");
	start_openai();
	assert_true(model.takes_grammar);
	assert_int_equal(model.context_tokens, 2048);
	assert_int_equal(courier_jobs(courier, 0), 3);
	assert_int_equal(courier_send(courier, &letter), 0);
	expect(ANSWER_COMPLETE);
	assert_int_equal(logged("\"grammar\":\"root ::= [a-z]\""), 1);
}

static void repeats_what_cost_nothing(void **state)
{
	serve("status:529", "429-ms:10", "text:a", "old-cap", "text:b");
	start_openai();
	exchange(ANSWER_COMPLETE);
	assert_string_equal(answer.text, "a");
	exchange(ANSWER_COMPLETE);
	exchange(ANSWER_COMPLETE);
	assert_int_equal(requests(), 6);
	assert_int_equal(logged("max_completion_tokens"), 2);
}

static void waits_for_a_server_to_return(void **state)
{
	serve("null");
	start_openai();
	stop_server();
	post("Hello.");
	assert_int_equal(courier_receive(courier, 100000, &answer), 0);
	assert_stored(last_id, ANSWER_UNSENT, "");
	serve("null");
	expect(ANSWER_COMPLETE);
}

static void gives_up_when_told_to(void **state)
{
	serve("final:500", "429:3600");
	start_openai();
	exchange(ANSWER_UNSENT);
	assert_string_equal(answer.error, "HTTP 500: The server had an error");
	exchange(ANSWER_UNSENT);
	assert_int_equal(answer.input_tokens, 0);
	assert_int_equal(requests(), 2);
}

static void pauses_every_letter_for_a_rate_limit(void **state)
{
	serve("429-date:100", "null");
	settings.jobs = 1;
	start_openai();
	post("Hello.");
	post("Hello.");
	await_requests(1);
	assert_int_equal(courier_receive(courier, 700000, &answer), 0);
	assert_int_equal(requests(), 1);
	courier_stop(courier);
	courier = NULL;
	assert_stored(last_id - 1, ANSWER_UNSENT, "");
	assert_stored(last_id, ANSWER_UNSENT, "");
}

static void never_repeats_what_may_be_billed(void **state)
{
	static const char *const reasons[] = { "Empty reply", "transfer closed",
					       "not JSON", "limit of 4 MiB" };

	serve("null", "drop", "null", "cut", "null", "invalid", "null", "junk");
	start_openai();
	for (size_t i = 0; i < ARRAY_SIZE(reasons); i++) {
		exchange(ANSWER_COMPLETE);
		exchange(ANSWER_LOST);
		assert_contains(answer.error, reasons[i]);
		assert_int_equal(answer.output_tokens, UNKNOWN_TOKENS);
	}
	assert_int_equal(requests(), 8);
}

static void times_out(void **state)
{
	serve("stall");
	settings.timeout_us = 300000;
	start_openai();
	exchange(ANSWER_LOST);
	assert_contains(answer.error, "--llm-timeout");
}

static void lets_good_replies_pass_a_stall(void **state)
{
	pid_t worker;

	serve("stall", "null");
	start_openai();
	/* It holds the parent's socket. */
	worker = fork_tied();
	if (!worker)
		_exit(pause());
	post("Hello.");
	await_requests(1);
	exchange(ANSWER_COMPLETE);
	assert_int_equal(answer.id, last_id);
	courier_stop(courier);
	courier = NULL;
	assert_stored(last_id - 1, ANSWER_LOST, "");
	kill(worker, SIGKILL);
	waitpid(worker, NULL, 0);
}

static void sends_nothing_that_it_cannot_record(void **state)
{
	struct letter letter = { .prompt = "Hello." };

	serve("null");
	settings.inbox = "/dev/null/inbox";
	start_openai();
	assert_int_equal(courier_send(courier, &letter), 0);
	assert_int_equal(courier_receive(courier, 200000, &answer), 0);
	assert_int_equal(requests(), 0);
}

static void keeps_replies_while_the_parent_is_busy(void **state)
{
	char *prompt = xasprintf("```\n%100000s\n```\n", "x");
	const int letters = 30;

	serve("echo");
	start_openai();
	for (int i = 0; i < letters; i++)
		post(prompt);
	await_requests(letters);
	for (int i = 0; i < letters; i++) {
		expect(ANSWER_COMPLETE);
		assert_string_equal(answer.text, prompt);
	}
	free(prompt);
}

static void goes_on_after_a_bad_prompt(void **state)
{
	const char *telltale = "text:Your key is " KEY;

	serve("too-long", "refusal", telltale);
	setenv("OPENAI_API_KEY", KEY, 1);
	start_openai();
	exchange(ANSWER_TOO_LONG);
	exchange(ANSWER_REFUSED);
	exchange(ANSWER_COMPLETE);
	assert_string_equal(answer.text, "Your key is [key]");
}

/* The last test, as nothing lowers the flag of an interrupt. */
static void halts_when_no_request_can_succeed(void **state)
{
	static const struct {
		const char *step;
		enum answer_status status;
		const char *reason;
	} cases[] = {
		{ "bad-key", ANSWER_DENIED, "provided: Bearer [key]" },
		{ "no-model", ANSWER_DENIED, "does not exist (from " ORIGIN },
		{ "no-quota", ANSWER_NO_QUOTA, "your current quota" },
		{ "redirect", ANSWER_DENIED, "not followed" },
	};

	assert_false(interrupted());
	settings.jobs = 1;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		serve(cases[i].step, "null");
		setenv("OPENAI_API_KEY", KEY, 1);
		start_openai();
		post("Hello.");
		post("Hello.");
		expect(cases[i].status);
		assert_contains(answer.error, cases[i].reason);
		assert_true(interrupted());
		expect(ANSWER_UNSENT);
		assert_int_equal(requests(), i + 1);
		stop_server();
	}
}

static int set_up(void **state)
{
	folder = xasprintf("%s/whet-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	if (!mkdtemp(folder))
		return -1;
	log_path = xasprintf("%s/log", folder);
	settings = (struct courier_settings){
		.inbox = folder,
		.timeout_us = PATIENCE_US,
		.max_tokens = 100,
		.temperature = NAN,
	};
	return 0;
}

static int tear_down(void **state)
{
	int err;

	courier_stop(courier);
	courier = NULL;
	stop_server();
	model_free(&model);
	answer_free(&answer);
	for (; last_id; last_id--)
		inbox_remove(folder, last_id);
	inbox_remove(folder, 0);
	unlink(log_path);
	err = rmdir(folder);
	free(log_path);
	free(folder);
	return err;
}

static bool enter_own_network(void)
{
	char uid_map[32], gid_map[32];

	snprintf(uid_map, sizeof(uid_map), "0 %u 1", geteuid());
	snprintf(gid_map, sizeof(gid_map), "0 %u 1", getegid());
	if (unshare(CLONE_NEWNET) &&
	    (unshare(CLONE_NEWUSER | CLONE_NEWNET) ||
	     proc_write("/proc/self/setgroups", "deny") ||
	     proc_write("/proc/self/uid_map", uid_map) ||
	     proc_write("/proc/self/gid_map", gid_map)))
		return false;
	return !netdev_bring_up("lo");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		TEST(speaks_to_openai),
		TEST(sends_anthropic_one_credential),
		TEST(fails_early_without_a_server_or_a_key),
		TEST(accepts_a_server_that_has_only_post),
		TEST(waits_for_llama_cpp_and_learns_its_size),
		TEST(repeats_what_cost_nothing),
		TEST(waits_for_a_server_to_return),
		TEST(gives_up_when_told_to),
		TEST(pauses_every_letter_for_a_rate_limit),
		TEST(never_repeats_what_may_be_billed),
		TEST(times_out),
		TEST(lets_good_replies_pass_a_stall),
		TEST(sends_nothing_that_it_cannot_record),
		TEST(keeps_replies_while_the_parent_is_busy),
		TEST(goes_on_after_a_bad_prompt),
		TEST(halts_when_no_request_can_succeed),
	};

	mute_errors(true);
	keys_forget();
	has_own_network = enter_own_network();
	server_path = xasprintf("%s/../tools/llm_server", dirname(argv[0]));
	return cmocka_run_group_tests(tests, NULL, NULL);
}
