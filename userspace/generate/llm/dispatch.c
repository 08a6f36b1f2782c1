// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "base/alloc.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "generate/llm/dispatch.h"
#include "generate/llm/inbox.h"
#include "generate/llm/pace.h"
#include "generate/llm/transfer.h"
#include "generate/llm/wire.h"

#define DEFAULT_JOBS 4
#define LONGEST_SLEEP_US (60 * USEC_PER_SEC)
#define LOADING_POLL_US USEC_PER_SEC
/* No tokenizer packs a whole prompt so tightly. */
#define MAX_BYTES_PER_TOKEN 8

struct job {
	TAILQ_ENTRY(job) link;
	struct dispatch *dispatch;
	struct lane *lane;
	struct buffer message;
	struct letter letter; /* within the message */
	unsigned int attempts;
	s64 posted_us;
	s64 not_before_us;

	/* Of the latest attempt. */
	struct transfer *transfer;
	s64 started_us;
	bool renamed_cap;
	int inbox_error;
};

/* The traffic to one model. */
struct lane {
	const struct model *model;
	char *url;
	TAILQ_HEAD(, job) waiting;
	unsigned int running;
	struct pace pace;
	bool renamed_cap;
	bool has_warned;
};

struct dispatch {
	const struct courier_settings *settings;
	struct channel *channel;
	CURLM *multi;
	struct lane *lanes;
	char *halt_reason; /* set once no request can succeed */
};

unsigned int dispatch_jobs(const struct model *model,
			   const struct courier_settings *settings)
{
	return settings->jobs ?: model->slots ?: DEFAULT_JOBS;
}

static void accept_letter(struct dispatch *dispatch, struct buffer message)
{
	struct job *job = xcalloc(1, sizeof(*job));
	struct letter *letter = &job->letter;
	struct envelope envelope;

	memcpy(&envelope, message.data, sizeof(envelope));
	letter->id = envelope.id;
	letter->instructions = message.data + sizeof(envelope);
	letter->prompt = strchr(letter->instructions, '\0') + 1;
	if (envelope.has_grammar)
		letter->grammar = strchr(letter->prompt, '\0') + 1;
	job->message = message;
	job->dispatch = dispatch;
	job->lane = &dispatch->lanes[envelope.model];
	job->posted_us = clock_us();
	TAILQ_INSERT_TAIL(&job->lane->waiting, job, link);
}

static int mark(const struct job *job, enum answer_status status,
		const char *reason)
{
	struct answer answer = answer_without_text(job->letter.id, status,
						   reason);
	int err = inbox_write(job->dispatch->settings->inbox, &answer);

	answer_free(&answer);
	return err;
}

/* Frees both. The parent gets the answer even if the disk takes none of it. */
static void deliver(struct job *job, struct answer *answer)
{
	struct dispatch *dispatch = job->dispatch;
	struct buffer message = { 0 };

	if (job->started_us)
		answer->seconds = (double)(clock_us() - job->started_us) /
				  USEC_PER_SEC;
	inbox_write(dispatch->settings->inbox, answer);
	if (answer->status == ANSWER_DENIED ||
	    answer->status == ANSWER_NO_QUOTA) {
		if (!dispatch->halt_reason)
			dispatch->halt_reason = xasprintf("not sent after %s",
							  answer->error);
		interrupt_raise();
	}
	answer_pack(answer, &message);
	channel_post(dispatch->channel, &message);
	answer_free(answer);
	buffer_free(&job->message);
	free(job);
}

static void give_up(struct job *job, enum answer_status status,
		    const char *reason)
{
	struct answer answer = answer_without_text(job->letter.id, status,
						   reason);

	deliver(job, &answer);
}

/* From here on it may be billed, and that must be known after a kill. */
static bool may_send(void *owner)
{
	struct job *job = owner;

	if (job->dispatch->halt_reason || job->dispatch->channel->is_closed)
		return false;
	job->inbox_error = mark(job, ANSWER_LOST,
				"the search ended before the reply came");
	return !job->inbox_error;
}

static void start_attempt(struct job *job)
{
	const struct courier_settings *settings = job->dispatch->settings;
	struct lane *lane = job->lane;

	job->started_us = clock_us();
	job->renamed_cap = lane->renamed_cap;
	job->transfer = transfer_new(lane->model->provider, lane->url,
				     settings->timeout_us, job);
	job->transfer->may_send = may_send;
	transfer_post(job->transfer,
		      wire_request(lane->model, settings, &job->letter,
				   job->renamed_cap));
	if (libcurl.multi_add_handle(job->dispatch->multi,
				     job->transfer->handle))
		out_of_memory();
	lane->running++;
}

/* Start what may start, and tell when the next may. */
static s64 serve_lane(struct dispatch *dispatch, struct lane *lane)
{
	unsigned int jobs = dispatch_jobs(lane->model, dispatch->settings);
	s64 now_us = clock_us(), wake_us = NEVER;
	struct job *job, *next;

	for (job = TAILQ_FIRST(&lane->waiting); job; job = next) {
		s64 due_us = MAX(job->not_before_us, pace_next_us(&lane->pace));

		next = TAILQ_NEXT(job, link);
		if (dispatch->halt_reason) {
			TAILQ_REMOVE(&lane->waiting, job, link);
			give_up(job, ANSWER_UNSENT, dispatch->halt_reason);
		} else if (lane->running >= jobs) {
			break;
		} else if (due_us > now_us) {
			wake_us = MIN(wake_us, due_us);
		} else {
			TAILQ_REMOVE(&lane->waiting, job, link);
			start_attempt(job);
		}
	}
	return wake_us;
}

/* When to try @job again after a failure that may pass, or NEVER. */
static s64 plan_retry(struct job *job, const struct response *response,
		      enum failure failure)
{
	struct setback setback = {
		.failure = failure,
		.delay_us = response->delay_us,
		.started_us = job->started_us,
		.now_us = clock_us(),
	};
	s64 retry_us;

	if (failure == FAILURE_LOADING &&
	    setback.now_us - job->posted_us <
		    job->dispatch->settings->timeout_us)
		return setback.now_us + LOADING_POLL_US;
	setback.attempts = ++job->attempts;
	retry_us = pace_fail(&job->lane->pace, &setback);
	return response->advice == ADVICE_GIVE_UP ? NEVER : retry_us;
}

static void retry_at(struct job *job, s64 retry_us, const char *reason)
{
	if (retry_us == NEVER) {
		give_up(job, ANSWER_UNSENT, reason);
		return;
	}
	mark(job, ANSWER_UNSENT, reason);
	job->not_before_us = retry_us;
	TAILQ_INSERT_HEAD(&job->lane->waiting, job, link);
}

static void rename_cap(struct job *job, const char *reason)
{
	if (job->renamed_cap || job->lane->model->provider != PROVIDER_OPENAI) {
		give_up(job, ANSWER_DENIED, reason);
		return;
	}
	job->lane->renamed_cap = true;
	retry_at(job, 0, reason);
}

static char *failure_reason(const struct job *job,
			    const struct response *response)
{
	char *reason, *longer;

	if (job->inbox_error)
		return xasprintf("cannot write to %s: %s",
				 job->dispatch->settings->inbox,
				 strerror(-job->inbox_error));
	reason = response_reason(response);
	if (response->status != 404)
		return reason;
	/* The base URL is as likely to be wrong as the model's name. */
	longer = xasprintf("%s (from %s)", reason, job->lane->url);
	free(reason);
	return longer;
}

static void handle_failure(struct job *job, const struct response *response)
{
	enum failure failure = response_failure(response);
	char *reason = failure_reason(job, response);

	job->inbox_error = 0;
	switch (failure) {
	case FAILURE_PASSING:
	case FAILURE_RATE_LIMIT:
	case FAILURE_LOADING:
		retry_at(job, plan_retry(job, response, failure), reason);
		break;
	case FAILURE_CAP_RENAMED:
		rename_cap(job, reason);
		break;
	case FAILURE_LOST:
		plan_retry(job, response, failure);
		give_up(job, ANSWER_LOST, reason);
		break;
	case FAILURE_TOO_LONG:
		give_up(job, ANSWER_TOO_LONG, reason);
		break;
	case FAILURE_FILTERED:
		give_up(job, ANSWER_REFUSED, reason);
		break;
	case FAILURE_DENIED:
		give_up(job, ANSWER_DENIED, reason);
		break;
	case FAILURE_NO_QUOTA:
		give_up(job, ANSWER_NO_QUOTA, reason);
		break;
	}
	free(reason);
}

/* Ollama cuts a prompt to its window without a word. */
static void check_prompt_was_read(const struct job *job, s64 tokens)
{
	size_t bytes = strlen(job->letter.instructions) +
		       strlen(job->letter.prompt);
	struct lane *lane = job->lane;

	if (lane->has_warned || tokens == UNKNOWN_TOKENS ||
	    (size_t)tokens * MAX_BYTES_PER_TOKEN >= bytes)
		return;
	lane->has_warned = true;
	log_warning(
		"%s counted %lld tokens in a prompt of %zu bytes, so its server may be cutting prompts; for Ollama, raise OLLAMA_CONTEXT_LENGTH",
		lane->model->label, tokens, bytes);
}

static void end_attempt(struct job *job, CURLcode result)
{
	struct transfer *transfer = job->transfer;
	const struct response *response = &transfer->response;
	struct lane *lane = job->lane;
	struct answer answer;

	libcurl.multi_remove_handle(job->dispatch->multi, transfer->handle);
	lane->running--;
	transfer_end(transfer, result);
	if (response_is_success(response) &&
	    wire_reply(lane->model->provider, response->json, job->letter.id,
		       &answer)) {
		pace_succeed(&lane->pace);
		check_prompt_was_read(job, answer.input_tokens);
		deliver(job, &answer);
	} else {
		handle_failure(job, response);
	}
	transfer_free(transfer);
}

static void advance_transfers(struct dispatch *dispatch)
{
	CURLMsg *message;
	int count;

	libcurl.multi_perform(dispatch->multi, &count);
	while ((message = libcurl.multi_info_read(dispatch->multi, &count))) {
		char *job;

		libcurl.easy_getinfo(message->easy_handle, CURLINFO_PRIVATE,
				     &job);
		end_attempt((struct job *)job, message->data.result);
	}
}

static void sleep_until(struct dispatch *dispatch, s64 wake_us)
{
	s64 left_us = wake_us - clock_us();
	struct curl_waitfd parent = {
		.fd = dispatch->channel->fd,
		.events = CURL_WAIT_POLLIN,
	};

	if (!channel_flush(dispatch->channel))
		parent.events |= CURL_WAIT_POLLOUT;
	left_us = CLAMP(left_us, 0, LONGEST_SLEEP_US);
	libcurl.multi_poll(dispatch->multi, &parent, 1,
			   (int)howmany(left_us, USEC_PER_MSEC), NULL);
}

static void open_lane(struct lane *lane, const struct model *model)
{
	lane->model = model;
	lane->url = xasprintf("%s%s", model->url,
			      wires[model->provider]->chat_path);
	lane->pace.rng.state = clock_us();
	TAILQ_INIT(&lane->waiting);
}

void dispatch_run(struct channel *channel, const struct model *models,
		  size_t count, const struct courier_settings *settings)
{
	struct dispatch dispatch = {
		.settings = settings,
		.channel = channel,
		.multi = libcurl.multi_init(),
		.lanes = xcalloc(count, sizeof(struct lane)),
	};

	if (!dispatch.multi)
		out_of_memory();
	for (size_t i = 0; i < count; i++)
		open_lane(&dispatch.lanes[i], &models[i]);
	for (;;) {
		struct buffer message = { 0 };
		s64 wake_us = NEVER;

		for (; channel_take(channel, &message);
		     message = (struct buffer){ 0 })
			accept_letter(&dispatch, message);
		/* Even at the end, to keep the replies that have come. */
		advance_transfers(&dispatch);
		if (channel->is_closed)
			return;
		for (size_t i = 0; i < count; i++) {
			s64 due_us = serve_lane(&dispatch, &dispatch.lanes[i]);

			wake_us = MIN(wake_us, due_us);
		}
		sleep_until(&dispatch, wake_us);
	}
}
