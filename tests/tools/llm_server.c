// SPDX-License-Identifier: MIT
/*
 * usage: llm_server [options] STEP...
 *
 * A stand-in for OpenAI's and Anthropic's servers, on 127.0.0.1. It prints its
 * port, and dies with its parent. POST number N, from 1, gets step N; after
 * the last step, that one is repeated. The options are in option_specs[].
 *
 *   reply:FILE     the text of FILE, with each @N@ replaced by N
 *   text:TEXT      likewise
 *   length:FILE    likewise, but ended by the limit on tokens
 *   echo           the first code block of the user's prompt
 *   null           null content
 *   refusal        the model declines
 *   raw:FILE       status 200, and FILE as the whole body
 *   status:CODE    an error such as 500 or 529
 *   429:SECONDS    a rate limit, with Retry-After in seconds
 *   429-date:SECONDS   the same, as a date
 *   429-ms:MS      the same, with retry-after-ms
 *   final:CODE     an error with "x-should-retry: false"
 *   redirect       a 307 to /elsewhere
 *   bad-key        a 401 that echoes the key
 *   no-model, no-quota, too-long   as each provider words them
 *   old-cap        a 400 that asks for max_completion_tokens
 *   drop           close the connection without a word
 *   stall          say nothing until the client gives up
 *   cut            half of a body
 *   invalid        a body that is not JSON
 *   junk           10 MB of that
 *   exit           end for good
 *
 * Two more words change the step that follows them: delay:MS and times:COUNT.
 *
 * The log has a line of JSON for each request, and for each billed reply:
 *   {"event":"request","n":1,"path":"...","auth":"...","body":{...}}
 *   {"event":"reply","n":1,"input_tokens":9,"output_tokens":9,"heard":true}
 * A GET is the event "probe". "heard" is false if the client had hung up. A
 * token is four bytes, but no reply is billed above its request's limit.
 */
#include <arpa/inet.h>
#include <cJSON.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/options.h"
#include "base/process.h"

#define MAX_FILE_BYTES (64 << 20)
#define JUNK_BYTES (10 * 1000 * 1000)

struct request {
	int fd;
	long number;
	char method[8], path[256], auth[256];
	bool is_anthropic;
	struct buffer text;
	cJSON *body;
};

struct action {
	const char *name;
	void (*serve)(struct request *request, const char *argument);
	bool reads_file;
};

struct step {
	const struct action *action;
	const char *argument;
	int delay_ms;
};

static const struct option_spec option_specs[] = {
	{ .name = "port", .value = "N", .help = "default: any that is free" },
	{ .name = "log", .value = "FILE", .help = "append to this log" },
	{ .name = "cycle", .help = "after the last step, start again" },
	{ .name = "delay", .value = "MS", .help = "before every step" },
	{ .name = "key", .value = "KEY", .help = "refuse any other" },
	{ .name = "slots", .value = "N", .help = "have llama.cpp's /props" },
	{ .name = "context", .value = "N", .help = "its n_ctx; default 4096" },
	{ .name = "loading", .value = "N", .help = "503 to the first N GETs" },
	{ .name = "get", .value = "STEP", .help = "the answer to every GET" },
	{ 0 },
};

static struct options options;
static struct step *steps, get_step;
static size_t nr_steps;
static atomic_long nr_posts, nr_gets;
static int log_fd = -1;

static int number_in(const char *text)
{
	return (int)strtol(text, NULL, 10);
}

static int number_option(const char *name, int fallback)
{
	const char *text = option_text(&options, name);

	return text ? number_in(text) : fallback;
}

/* One write to a file that is open for appending needs no lock. */
static void log_line(char *line)
{
	fd_write_all(log_fd, line, strlen(line));
	free(line);
}

static char *quoted(const char *text)
{
	cJSON *string = cJSON_CreateStringReference(text);
	char *json = cJSON_PrintUnformatted(string);

	cJSON_Delete(string);
	return json;
}

static void log_request(const struct request *request)
{
	char *path, *auth, *body;

	if (log_fd < 0)
		return;
	path = quoted(request->path);
	auth = quoted(request->auth);
	body = cJSON_PrintUnformatted(request->body);
	log_line(xasprintf(
		"{\"event\":\"%s\",\"n\":%ld,\"path\":%s,\"auth\":%s,\"body\":%s}\n",
		request->number ? "request" : "probe", request->number, path,
		auth, body ?: "null"));
	free(path);
	free(auth);
	free(body);
}

static bool hangs_up_within(const struct request *request, int wait_ms)
{
	struct pollfd peer = { .fd = request->fd, .events = POLLRDHUP };

	return poll(&peer, 1, wait_ms) > 0;
}

static void respond_bytes(struct request *request, int status,
			  const char *headers, const char *body, size_t size)
{
	struct buffer response = { 0 };

	buffer_printf(
		&response,
		"HTTP/1.1 %d Scripted\r\nContent-Type: application/json\r\nContent-Length: %zu\r\n%s\r\n",
		status, size, headers);
	buffer_append(&response, body, size);
	fd_write_all(request->fd, response.data, response.size);
	buffer_free(&response);
}

static void respond(struct request *request, int status, const char *body)
{
	respond_bytes(request, status, "", body, strlen(body));
}

static void respond_error(struct request *request, int status,
			  const char *headers, const char *type,
			  const char *message)
{
	char *text = quoted(message), *body;

	if (request->is_anthropic)
		body = xasprintf(
			"{\"type\":\"error\",\"error\":{\"type\":\"%s\",\"message\":%s}}",
			type, text);
	else
		body = xasprintf(
			"{\"error\":{\"message\":%s,\"type\":\"invalid_request_error\",\"code\":\"%s\"}}",
			text, type);
	respond_bytes(request, status, headers, body, strlen(body));
	free(body);
	free(text);
}

/* A string, or the first of a list of blocks. */
static const char *text_of(const cJSON *content)
{
	if (cJSON_IsArray(content))
		content = cJSON_GetObjectItem(content->child, "text");
	return cJSON_GetStringValue(content) ?: "";
}

static long input_tokens(const cJSON *body)
{
	size_t bytes = strlen(text_of(cJSON_GetObjectItem(body, "system")));
	const cJSON *messages = cJSON_GetObjectItem(body, "messages");

	for (cJSON *at = messages ? messages->child : NULL; at; at = at->next)
		bytes += strlen(text_of(cJSON_GetObjectItem(at, "content")));
	return (long)(bytes + 3) / 4;
}

static long output_tokens(const cJSON *body, const char *text)
{
	const cJSON *cap = cJSON_GetObjectItem(body, "max_tokens") ?:
				   cJSON_GetObjectItem(body,
						       "max_completion_tokens");
	long tokens = text ? (long)(strlen(text) + 3) / 4 : 0;

	return cJSON_IsNumber(cap) ? MIN(tokens, cap->valueint) : tokens;
}

/* @text may be NULL. Each provider has its own word for why it ends. */
static void complete(struct request *request, const char *text,
		     const char *finish_reason, const char *stop_reason)
{
	long input = input_tokens(request->body);
	long output = output_tokens(request->body, text);
	char *content = text ? quoted(text) : xstrdup("null"), *body;

	if (request->is_anthropic)
		body = xasprintf(
			"{\"id\":\"msg_%ld\",\"type\":\"message\",\"role\":\"assistant\",\"content\":[{\"type\":\"text\",\"text\":%s}],\"stop_reason\":\"%s\",\"usage\":{\"input_tokens\":%ld,\"output_tokens\":%ld}}",
			request->number, content, stop_reason, input, output);
	else
		body = xasprintf(
			"{\"id\":\"chatcmpl-%ld\",\"object\":\"chat.completion\",\"created\":0,\"model\":\"scripted\",\"choices\":[{\"index\":0,\"message\":{\"role\":\"assistant\",\"content\":%s},\"finish_reason\":\"%s\"}],\"usage\":{\"prompt_tokens\":%ld,\"completion_tokens\":%ld,\"total_tokens\":%ld}}",
			request->number, content, finish_reason, input, output,
			input + output);
	/* First, so that whoever has the reply finds it in the log. */
	if (log_fd >= 0)
		log_line(xasprintf(
			"{\"event\":\"reply\",\"n\":%ld,\"input_tokens\":%ld,\"output_tokens\":%ld,\"heard\":%s}\n",
			request->number, input, output,
			hangs_up_within(request, 0) ? "false" : "true"));
	respond(request, 200, body);
	free(body);
	free(content);
}

static char *numbered(const char *text, long number)
{
	struct buffer result = { 0 };

	for (const char *mark; (mark = strstr(text, "@N@")); text = mark + 3)
		buffer_printf(&result, "%.*s%ld", (int)(mark - text), text,
			      number);
	buffer_puts(&result, text);
	return buffer_take(&result);
}

static void serve_text(struct request *request, const char *pattern)
{
	char *text = numbered(pattern, request->number);

	complete(request, text, "stop", "end_turn");
	free(text);
}

static void serve_length(struct request *request, const char *pattern)
{
	char *text = numbered(pattern, request->number);

	complete(request, text, "length", "max_tokens");
	free(text);
}

static void serve_echo(struct request *request, const char *unused)
{
	const cJSON *messages = cJSON_GetObjectItem(request->body, "messages");
	const cJSON *last =
		cJSON_GetArrayItem(messages, cJSON_GetArraySize(messages) - 1);
	const char *prompt = text_of(cJSON_GetObjectItem(last, "content"));
	const char *start = strstr(prompt, "```");
	const char *end = start ? strstr(start + 3, "\n```") : NULL;
	char *text = end ? xasprintf("%.*s\n```\n", (int)(end - start), start) :
			   xstrdup("The prompt has no code.");

	complete(request, text, "stop", "end_turn");
	free(text);
}

static void serve_null(struct request *request, const char *unused)
{
	complete(request, NULL, "stop", "end_turn");
}

static void serve_refusal(struct request *request, const char *unused)
{
	complete(request, NULL, "content_filter", "refusal");
}

static void serve_raw(struct request *request, const char *body)
{
	respond(request, 200, body);
}

static void serve_status(struct request *request, const char *code)
{
	respond_error(request, number_in(code), "", "api_error",
		      "The server had an error");
}

static void serve_final(struct request *request, const char *code)
{
	respond_error(request, number_in(code), "x-should-retry: false\r\n",
		      "api_error", "The server had an error");
}

static void serve_redirect(struct request *request, const char *unused)
{
	respond_bytes(request, 307, "Location: /elsewhere\r\n", "", 0);
}

static void limit_rate(struct request *request, const char *name,
		       const char *value)
{
	char *header = xasprintf("%s: %s\r\n", name, value);

	respond_error(request, 429, header, "rate_limit_error",
		      "Rate limit reached");
	free(header);
}

static void serve_429(struct request *request, const char *seconds)
{
	limit_rate(request, "Retry-After", seconds);
}

static void serve_429_ms(struct request *request, const char *ms)
{
	limit_rate(request, "retry-after-ms", ms);
}

static void serve_429_date(struct request *request, const char *seconds)
{
	time_t when = time(NULL) + number_in(seconds);
	struct tm parts;
	char date[64];

	strftime(date, sizeof(date), "%a, %d %b %Y %T GMT",
		 gmtime_r(&when, &parts));
	limit_rate(request, "Retry-After", date);
}

static void serve_bad_key(struct request *request, const char *unused)
{
	char *message = xasprintf("Incorrect API key provided: %s",
				  request->auth);

	respond_error(request, 401, "",
		      request->is_anthropic ? "authentication_error" :
					      "invalid_api_key",
		      message);
	free(message);
}

static void serve_no_model(struct request *request, const char *unused)
{
	respond_error(request, 404, "",
		      request->is_anthropic ? "not_found_error" :
					      "model_not_found",
		      "The model does not exist");
}

static void serve_no_quota(struct request *request, const char *unused)
{
	if (request->is_anthropic)
		respond_error(request, 400, "", "invalid_request_error",
			      "Your credit balance is too low");
	else
		respond_error(request, 429, "", "insufficient_quota",
			      "You exceeded your current quota");
}

static void serve_too_long(struct request *request, const char *unused)
{
	if (request->is_anthropic)
		respond_error(request, 400, "", "invalid_request_error",
			      "prompt is too long");
	else
		respond_error(request, 400, "", "context_length_exceeded",
			      "The messages do not fit");
}

static void serve_old_cap(struct request *request, const char *unused)
{
	respond_error(
		request, 400, "", "unsupported_parameter",
		"'max_tokens' is not supported with this model. Use 'max_completion_tokens' instead.");
}

static void serve_drop(struct request *request, const char *unused)
{
	shutdown(request->fd, SHUT_RDWR);
}

static void serve_stall(struct request *request, const char *unused)
{
	hangs_up_within(request, -1);
}

static void serve_cut(struct request *request, const char *unused)
{
	dprintf(request->fd,
		"HTTP/1.1 200 OK\r\nContent-Length: 24\r\n\r\n{\"choices\":[");
	serve_drop(request, NULL);
}

static void serve_invalid(struct request *request, const char *unused)
{
	respond(request, 200, "{\"choices\": [<html>");
}

static void serve_junk(struct request *request, const char *unused)
{
	char *junk = xcalloc(JUNK_BYTES, 1);

	for (size_t i = 0; i < JUNK_BYTES; i++)
		junk[i] = (char)(i * 131);
	respond_bytes(request, 200, "", junk, JUNK_BYTES);
	free(junk);
}

static void serve_exit(struct request *request, const char *unused)
{
	_exit(EXIT_SUCCESS);
}

static const struct action actions[] = {
	{ "reply", serve_text, true },
	{ "text", serve_text, false },
	{ "length", serve_length, true },
	{ "echo", serve_echo, false },
	{ "null", serve_null, false },
	{ "refusal", serve_refusal, false },
	{ "raw", serve_raw, true },
	{ "status", serve_status, false },
	{ "429", serve_429, false },
	{ "429-date", serve_429_date, false },
	{ "429-ms", serve_429_ms, false },
	{ "final", serve_final, false },
	{ "redirect", serve_redirect, false },
	{ "bad-key", serve_bad_key, false },
	{ "no-model", serve_no_model, false },
	{ "no-quota", serve_no_quota, false },
	{ "too-long", serve_too_long, false },
	{ "old-cap", serve_old_cap, false },
	{ "drop", serve_drop, false },
	{ "stall", serve_stall, false },
	{ "cut", serve_cut, false },
	{ "invalid", serve_invalid, false },
	{ "junk", serve_junk, false },
	{ "exit", serve_exit, false },
};

static void serve_step(struct request *request, const struct step *step)
{
	if (step->delay_ms)
		hangs_up_within(request, step->delay_ms);
	step->action->serve(request, step->argument);
}

static void serve_post(struct request *request)
{
	size_t index = request->number - 1;

	if (option_text(&options, "cycle"))
		index %= nr_steps;
	if (request->is_anthropic ||
	    has_suffix(request->path, "/chat/completions"))
		serve_step(request, &steps[MIN(index, nr_steps - 1)]);
	else
		respond(request, 404, "no such path");
}

static void serve_get(struct request *request)
{
	int slots = number_option("slots", 0);
	char props[128];

	snprintf(
		props, sizeof(props),
		"{\"default_generation_settings\":{\"n_ctx\":%d},\"total_slots\":%d}",
		number_option("context", 4096), slots);
	if (get_step.action)
		serve_step(request, &get_step);
	else if (nr_gets++ < number_option("loading", 0))
		respond(request, 503,
			"{\"error\":{\"code\":503,\"message\":\"Loading model\",\"type\":\"unavailable_error\"}}");
	else if (slots && !strcmp(request->path, "/props"))
		respond(request, 200, props);
	else if (has_suffix(request->path, "/models"))
		respond(request, 200, "{\"object\":\"list\",\"data\":[]}");
	else
		respond(request, 404, "no such path");
}

static void serve(struct request *request)
{
	const char *key = option_text(&options, "key");

	if (!strcmp(request->method, "POST"))
		request->number = ++nr_posts;
	request->is_anthropic = has_suffix(request->path, "/v1/messages");
	request->body = cJSON_Parse(buffer_text(&request->text));
	log_request(request);
	if (key && !has_suffix(request->auth, key))
		serve_bad_key(request, NULL);
	else if (request->number)
		serve_post(request);
	else
		serve_get(request);
	cJSON_Delete(request->body);
}

static const char *header_value(const char *line, const char *name)
{
	size_t length = strlen(name);

	if (strncasecmp(line, name, length) != 0 || line[length] != ':')
		return NULL;
	return line + length + 1 + strspn(line + length + 1, " ");
}

/* The length of the body; -1 at the end of the stream. */
static long read_head(FILE *stream, struct request *request)
{
	const char *value;
	char line[8192];
	long length = 0;

	if (!fgets(line, sizeof(line), stream) ||
	    sscanf(line, "%7s %255s", request->method, request->path) != 2)
		return -1;
	while (fgets(line, sizeof(line), stream)) {
		line[strcspn(line, "\r\n")] = '\0';
		if (!line[0])
			return length;
		value = header_value(line, "Content-Length");
		if (value)
			length = number_in(value);
		value = header_value(line, "Authorization") ?:
				header_value(line, "x-api-key");
		if (value)
			snprintf(request->auth, sizeof(request->auth), "%.255s",
				 value);
		if (header_value(line, "Expect"))
			dprintf(request->fd, "HTTP/1.1 100 Continue\r\n\r\n");
	}
	return -1;
}

static bool read_request(FILE *stream, struct request *request)
{
	long left = read_head(stream, request);
	char chunk[16384];

	while (left > 0) {
		size_t size = MIN(sizeof(chunk), (size_t)left);

		if (fread(chunk, 1, size, stream) != size)
			return false;
		buffer_append(&request->text, chunk, size);
		left -= (long)size;
	}
	return !left;
}

static void *serve_connection(void *stream)
{
	bool is_open;

	do {
		struct request request = { .fd = fileno(stream) };

		is_open = read_request(stream, &request);
		if (is_open)
			serve(&request);
		buffer_free(&request.text);
	} while (is_open);
	fclose(stream);
	return NULL;
}

static int parse_step(const char *word, struct step *step)
{
	size_t length = strcspn(word, ":");
	struct buffer contents = { 0 };

	step->argument = word + length + !!word[length];
	for (size_t i = 0; i < ARRAY_SIZE(actions); i++)
		if (strlen(actions[i].name) == length &&
		    has_prefix(word, actions[i].name))
			step->action = &actions[i];
	if (!step->action)
		return fail_input("%s is no step; see %s", word, __FILE__);
	if (!step->action->reads_file)
		return 0;
	if (file_read(step->argument, MAX_FILE_BYTES, &contents))
		return ERR_INPUT;
	step->argument = buffer_take(&contents);
	return 0;
}

static int parse_script(void)
{
	const char *get = option_text(&options, "get");
	int delay_ms = 0, times = 1;

	for (size_t i = 0; i < options.nr_operands; i++) {
		const char *word = options.operands[i];
		struct step step = { 0 };

		if (has_prefix(word, "delay:")) {
			delay_ms = number_in(word + strlen("delay:"));
			continue;
		}
		if (has_prefix(word, "times:")) {
			times = number_in(word + strlen("times:"));
			continue;
		}
		if (parse_step(word, &step))
			return ERR_INPUT;
		step.delay_ms = delay_ms + number_option("delay", 0);
		while (times-- > 0)
			*ARRAY_PUSH(steps, nr_steps) = step;
		delay_ms = 0;
		times = 1;
	}
	if (!nr_steps) {
		options_print_help(option_specs, stderr);
		return fail_input("usage: llm_server [options] STEP...");
	}
	return get ? parse_step(get, &get_step) : 0;
}

static int open_log(void)
{
	const char *path = option_text(&options, "log");

	if (!path)
		return 0;
	log_fd = open(path, O_WRONLY | O_CREAT | O_APPEND, 0666);
	return log_fd < 0 ? fail_input("%s: %s", path, strerror(errno)) : 0;
}

static int listen_on_loopback(void)
{
	struct sockaddr_in address = {
		.sin_family = AF_INET,
		.sin_port = htons(number_option("port", 0)),
		.sin_addr.s_addr = htonl(INADDR_LOOPBACK),
	};
	int fd = socket(AF_INET, SOCK_STREAM, 0), on = 1;
	socklen_t size = sizeof(address);

	if (fd < 0 ||
	    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) ||
	    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on)) ||
	    bind(fd, (struct sockaddr *)&address, size) ||
	    listen(fd, SOMAXCONN) ||
	    getsockname(fd, (struct sockaddr *)&address, &size))
		return fail_machine("cannot listen: %s", strerror(errno));
	dprintf(STDOUT_FILENO, "%d\n", ntohs(address.sin_port));
	return fd;
}

int main(int argc, char **argv)
{
	const struct option_spec *const tables[] = { option_specs, NULL };
	int listener;

	die_with_parent(getppid());
	signal(SIGPIPE, SIG_IGN);
	if (options_parse(&options, tables, argc - 1, argv + 1) ||
	    parse_script() || open_log())
		return -ERR_INPUT;
	listener = listen_on_loopback();
	if (listener < 0)
		return -listener;
	for (;;) {
		FILE *stream = fdopen(accept(listener, NULL, NULL), "r");
		pthread_t thread;

		if (!stream)
			continue;
		if (pthread_create(&thread, NULL, serve_connection, stream))
			fclose(stream);
		else
			pthread_detach(thread);
	}
}
