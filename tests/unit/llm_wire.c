// SPDX-License-Identifier: MIT
/* Models, keys, and the providers' formats. */
#include <math.h>

#include "base/alloc.h"
#include "base/error.h"
#include "generate/llm/keys.h"
#include "generate/llm/scrub.h"
#include "generate/llm/wire.h"
#include "tests/support/test.h"

#define BAD "\xef\xbf\xbd"
#define UNKNOWN UNKNOWN_TOKENS

/* The tests write ' for ", to spare the backslashes. */
static char *json(const char *text)
{
	char *copy = xstrdup(text);

	for (char *quote = copy; (quote = strchr(quote, '\''));)
		*quote = '"';
	return copy;
}

static void assert_taken(char *text, const char *expected)
{
	assert_string_equal(text, expected);
	free(text);
}

static void parses_models(void **state)
{
	struct model model;

	setenv("OPENAI_BASE_URL", " http://127.0.0.1:1/v1/\r\n", 1);
	assert_int_equal(model_parse("openai:org/m:7b", NULL, &model), 0);
	assert_string_equal(model.name, "org/m:7b");
	assert_string_equal(model.url, "http://127.0.0.1:1/v1");
	assert_false(model_is_public(&model));
	model_free(&model);

	setenv("ANTHROPIC_BASE_URL", "", 1);
	assert_int_equal(model_parse("anthropic:m", NULL, &model), 0);
	assert_int_equal(model.provider, PROVIDER_ANTHROPIC);
	assert_true(model_is_public(&model));
	model_free(&model);
}

static void refuses_bad_models(void **state)
{
	static const char *const cases[][3] = {
		{ "gpt", NULL, "write openai:NAME" },
		{ "openai:", NULL, "write openai:NAME" },
		{ "openai:m", "localhost:8080", "start with http://" },
		{ "openai:m", "file:///secret", "start with http://" },
		{ "openai:m", "http:///v1", "no host" },
		{ "openai:m", "http://me:secret@localhost/v1", "password" },
		{ "openai:m", "http://localhost/v1?key=secret", "? or #" },
		{ "openai:m", "http://local host", "blanks" },
	};
	struct model model;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(model_parse(cases[i][0], cases[i][1], &model),
				 ERR_INPUT);
		assert_contains(last_error(), cases[i][2]);
		assert_null(strstr(last_error(), "secret"));
	}
}

static void checks_keys(void **state)
{
	struct model model;

	unsetenv("OPENAI_BASE_URL");
	assert_int_equal(model_parse("openai:m", NULL, &model), 0);
	setenv("OPENAI_API_KEY", " \n", 1);
	keys_load();
	assert_int_equal(key_check(&model), ERR_INPUT);
	assert_contains(last_error(), "set OPENAI_API_KEY");
	setenv("OPENAI_API_KEY", "one\ntwo", 1);
	keys_load();
	assert_int_equal(key_check(&model), ERR_INPUT);
	assert_contains(last_error(), "line break");
	model_free(&model);
}

static void wipes_keys_where_they_lie(void **state)
{
	static char entry[] = "ANTHROPIC_AUTH_TOKEN=secret";

	putenv(entry);
	keys_forget();
	assert_null(getenv("ANTHROPIC_AUTH_TOKEN"));
	assert_memory_equal(entry, "ANTHROPIC_AUTH_TOKEN=\0\0\0\0\0\0",
			    sizeof(entry));
}

static void redacts_keys_but_not_placeholders(void **state)
{
	char *text = xasprintf("%0*dsk-0123456789", MAX_REASON_BYTES - 8, 0);
	char *reason;

	setenv("OPENAI_API_KEY", "sk-0123456789", 1);
	setenv("ANTHROPIC_API_KEY", "none", 1);
	keys_load();
	assert_taken(scrub_reply("sk-0123456789sk-0123456789 none"),
		     "[key][key] none");
	assert_taken(scrub_reason("bad key none"), "bad key [key]");
	/* Cut first, it would leave half of the key. */
	reason = scrub_reason(text);
	assert_contains(reason, "0[key]");
	free(reason);
	free(text);
	keys_load();
}

static void scrubs_text(void **state)
{
	char *text = xasprintf("%0*d\xc3\xa9", MAX_REASON_BYTES - 1, 0);
	char *reason = scrub_reason(text);

	assert_int_equal(strlen(reason), MAX_REASON_BYTES - 1);
	free(reason);
	free(text);
	assert_taken(scrub_text("a\r\nb\rc\t\xf0\x9f\x98\x80"),
		     "a\nb\nc\t\xf0\x9f\x98\x80");
	/* Overlong, a surrogate, beyond Unicode, and cut short. */
	assert_taken(scrub_text("\xc0\x80 \xed\xa0\x80 \xf4\x90\x80\x80 \xe2"),
		     BAD BAD " " BAD BAD BAD " " BAD BAD BAD BAD " " BAD);
	assert_taken(scrub_reason("\n\x1b[2J one\r\n\xc2\x9btwo\x7f"),
		     "[2J one two");
}

static void assert_request(enum provider provider,
			   const struct courier_settings *settings,
			   bool renamed_cap, const char *expected)
{
	struct model model = { .provider = provider, .name = "m" };
	struct letter letter = {
		.instructions = "S",
		.prompt = "P\xff",
		.grammar = "G",
	};
	char *text = json(expected);

	assert_taken(wire_request(&model, settings, &letter, renamed_cap),
		     text);
	free(text);
}

static void writes_requests(void **state)
{
	struct courier_settings plain = { .max_tokens = 9, .temperature = NAN };
	struct courier_settings fancy = {
		.max_tokens = 9,
		.temperature = 0.5,
		.extra = "{\"grammar\":\"H\",\"seed\":1}",
	};

	assert_request(
		PROVIDER_OPENAI, &plain, false,
		"{'model':'m','max_tokens':9,'messages':[{'role':'system','content':'S'},{'role':'user','content':'P" BAD
		"'}],'grammar':'G'}");
	assert_request(
		PROVIDER_OPENAI, &fancy, true,
		"{'model':'m','max_completion_tokens':9,'temperature':0.5,'messages':[{'role':'system','content':'S'},{'role':'user','content':'P" BAD
		"'}],'grammar':'H','seed':1}");
	assert_request(
		PROVIDER_ANTHROPIC, &plain, false,
		"{'model':'m','max_tokens':9,'system':[{'type':'text','text':'S','cache_control':{'type':'ephemeral'}}],'messages':[{'role':'user','content':'P" BAD
		"'}]}");
}

static void refuses_extras_that_break_a_budget(void **state)
{
	static const char *const extras[] = {
		"",	      "[]",
		"{} x",	      "{\"stream\":true}",
		"{\"n\": 2}", "{\"max_tokens\":9}",
	};

	assert_int_equal(wire_check_extra("{\"top_p\": 0.9} "), 0);
	for (size_t i = 0; i < ARRAY_SIZE(extras); i++)
		assert_int_equal(wire_check_extra(extras[i]), ERR_INPUT);
}

static bool read_reply(enum provider provider, const char *text,
		       struct answer *answer)
{
	struct buffer body = { .data = json(text), .size = strlen(text) };
	cJSON *reply;
	bool is_reply;

	for (size_t i = 0; i < body.size; i++)
		if (body.data[i] == '~')
			body.data[i] = '\0';
	reply = scrub_json(&body);
	is_reply = wire_reply(provider, reply, 1, answer);
	cJSON_Delete(reply);
	free(body.data);
	return is_reply;
}

static void reads_replies(void **state)
{
	static const struct {
		enum provider provider;
		const char *body;
		enum answer_status status;
		const char *text;
	} cases[] = {
		{ PROVIDER_OPENAI,
		  "{'choices':[{'finish_reason':'new','message':{'content':'a\\r\\n','reasoning':'r'}}]}",
		  ANSWER_COMPLETE, "a\n" },
		{ PROVIDER_OPENAI, "{'choices':[{'message':{'content':null}}]}",
		  ANSWER_COMPLETE, "" },
		{ PROVIDER_OPENAI,
		  "{'choices':[{'finish_reason':'length','message':{'content':[{'type':'text','text':'a'}]}}]}",
		  ANSWER_TRUNCATED, "a" },
		{ PROVIDER_OPENAI, "{'choices':[{'message':{'refusal':'no'}}]}",
		  ANSWER_REFUSED, "" },
		{ PROVIDER_OPENAI,
		  "{'choices':[{'finish_reason':'content_filter'}]}",
		  ANSWER_REFUSED, "" },
		/* ~ stands for a NUL. */
		{ PROVIDER_ANTHROPIC,
		  "{'content':'~ \\u0000 \\\\u0000 \\ud83d \\ud83d\\ude00 \xff'}",
		  ANSWER_COMPLETE,
		  BAD " " BAD " \\u0000 " BAD " \xf0\x9f\x98\x80 " BAD },
		{ PROVIDER_ANTHROPIC,
		  "{'content':[{'type':'thinking','text':'t'},{'type':'text','text':'a'},7,{'type':'text','text':'b'}]}",
		  ANSWER_COMPLETE, "ab" },
		{ PROVIDER_ANTHROPIC, "{'content':[],'stop_reason':'refusal'}",
		  ANSWER_REFUSED, "" },
		{ PROVIDER_ANTHROPIC,
		  "{'content':[],'stop_reason':'model_context_window_exceeded'}",
		  ANSWER_TRUNCATED, "" },
	};
	struct answer answer;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_true(
			read_reply(cases[i].provider, cases[i].body, &answer));
		assert_int_equal(answer.status, cases[i].status);
		assert_string_equal(answer.text, cases[i].text);
		answer_free(&answer);
	}
}

static void knows_what_is_no_reply(void **state)
{
	static const char *const bodies[] = {
		"",
		"[1]",
		"null",
		"{'choices':[]}",
		"{'choices':[7]}",
		"{'error':{}}",
		"{'content':'\\",
		"{'content':'\\u00",
	};
	struct answer answer;

	for (size_t i = 0; i < ARRAY_SIZE(bodies); i++) {
		assert_false(read_reply(PROVIDER_OPENAI, bodies[i], &answer));
		assert_false(
			read_reply(PROVIDER_ANTHROPIC, bodies[i], &answer));
	}
}

static void reads_usage(void **state)
{
	static const struct {
		enum provider provider;
		const char *usage;
		s64 input, cache_write, output;
	} cases[] = {
		{ PROVIDER_OPENAI,
		  "{'prompt_tokens':9,'completion_tokens':4,'prompt_tokens_details':{'cached_tokens':2,'cache_write_tokens':3}}",
		  9, 3, 4 },
		{ PROVIDER_OPENAI,
		  "{'prompt_tokens':9,'completion_tokens':4,'total_tokens':20}",
		  9, 0, 11 },
		{ PROVIDER_OPENAI, "null", UNKNOWN, 0, UNKNOWN },
		{ PROVIDER_OPENAI, "{'prompt_tokens':0,'completion_tokens':0}",
		  UNKNOWN, 0, UNKNOWN },
		{ PROVIDER_OPENAI,
		  "{'prompt_tokens':-5,'completion_tokens':1e300}", UNKNOWN, 0,
		  UNKNOWN },
		{ PROVIDER_ANTHROPIC,
		  "{'input_tokens':0,'cache_read_input_tokens':20,'cache_creation_input_tokens':300,'output_tokens':4}",
		  320, 300, 4 },
		{ PROVIDER_ANTHROPIC,
		  "{'input_tokens':'9','cache_creation_input_tokens':3,'output_tokens':0.5}",
		  UNKNOWN, 0, UNKNOWN },
	};
	struct answer answer;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		char *body = xasprintf(
			"{'choices':[{'message':{'content':'a'}}],'content':'a','usage':%s}",
			cases[i].usage);

		assert_true(read_reply(cases[i].provider, body, &answer));
		assert_int_equal(answer.input_tokens, cases[i].input);
		assert_int_equal(answer.cache_write_tokens,
				 cases[i].cache_write);
		assert_int_equal(answer.output_tokens, cases[i].output);
		answer_free(&answer);
		free(body);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(parses_models),
		cmocka_unit_test(refuses_bad_models),
		cmocka_unit_test(checks_keys),
		cmocka_unit_test(wipes_keys_where_they_lie),
		cmocka_unit_test(redacts_keys_but_not_placeholders),
		cmocka_unit_test(scrubs_text),
		cmocka_unit_test(writes_requests),
		cmocka_unit_test(refuses_extras_that_break_a_budget),
		cmocka_unit_test(reads_replies),
		cmocka_unit_test(knows_what_is_no_reply),
		cmocka_unit_test(reads_usage),
	};

	mute_errors(true);
	keys_forget();
	return cmocka_run_group_tests(tests, NULL, NULL);
}
