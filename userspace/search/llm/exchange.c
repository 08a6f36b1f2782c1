// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "search/llm/exchange.h"

#define SELECT_EXCHANGES                                                           \
	"SELECT id, model, purpose, proposal, parent, mate, family, instructions," \
	" prompt, reply, status, input_tokens, output_tokens, dollars, seconds,"   \
	" (SELECT count(*) FROM exchanges AS chain"                                \
	"  WHERE chain.proposal = exchanges.proposal AND chain.purpose = 'repair'" \
	"  AND (chain.outcome NOT NULL OR chain.id = exchanges.id))"               \
	" FROM exchanges "

enum column {
	COLUMN_ID,
	COLUMN_MODEL,
	COLUMN_PURPOSE,
	COLUMN_PROPOSAL,
	COLUMN_PARENT,
	COLUMN_MATE,
	COLUMN_FAMILY,
	COLUMN_INSTRUCTIONS,
	COLUMN_PROMPT,
	COLUMN_REPLY,
	COLUMN_STATUS,
	COLUMN_INPUT_TOKENS,
	COLUMN_OUTPUT_TOKENS,
	COLUMN_DOLLARS,
	COLUMN_SECONDS,
	COLUMN_REPAIRS,
};

struct visitor {
	exchange_fn *each;
	void *context;
};

struct exchange *exchange_follow(const struct exchange *former)
{
	struct exchange next = {
		.model = xstrdup(former->model),
		.purpose = PURPOSE_REPAIR,
		.proposal = former->proposal,
		.repairs = former->repairs,
		.parent = former->parent,
		.mate = former->mate,
		.family = former->family,
	};

	return xmemdup(&next, sizeof(next));
}

void exchange_free(struct exchange *exchange)
{
	if (!exchange)
		return;
	answer_free(&exchange->answer);
	free(exchange->prompt);
	free(exchange->model);
	free(exchange);
}

int exchange_instructions(struct store *store, const char *text, s64 *id)
{
	sqlite3 *db = store_db(store);
	int err = db_write(db,
			   "INSERT INTO instructions (text) SELECT ?1"
			   " WHERE ?1 NOT IN (SELECT text FROM instructions)",
			   SQL_TEXT(text));

	if (err)
		return err;
	return db_query(db, "SELECT id FROM instructions WHERE text = ?",
			SQL_VALUES(SQL_TEXT(text)), db_take_integer, id);
}

int exchange_save(struct store *store, const struct exchange *e)
{
	static const char *const outcomes[] = {
		[OUTCOME_PASSED] = "passed",
		[OUTCOME_MENDED] = "mended",
		[OUTCOME_REJECTED] = "rejected",
	};
	const struct sql_value values[] = {
		SQL_NUMBER(e->id),
		SQL_TEXT(e->model),
		SQL_TEXT(purpose_name(e->purpose)),
		SQL_NUMBER(e->proposal),
		SQL_ID(e->parent),
		SQL_ID(e->mate),
		SQL_ID(e->family),
		SQL_NUMBER(e->instructions),
		SQL_TEXT(e->prompt),
		SQL_TEXT(e->answer.text),
		SQL_TEXT(e->is_answered ? answer_status_name(e->answer.status) :
					  NULL),
		SQL_TEXT(outcomes[e->outcome]),
		SQL_TEXT(e->cause),
		SQL_TEXT(e->answer.error),
		SQL_NUMBER(e->charge.input_tokens),
		SQL_NUMBER(e->charge.output_tokens),
		SQL_NUMBER(e->charge.dollars),
		SQL_NUMBER(e->is_answered ? e->answer.seconds : NAN),
	};

	return db_query(store_db(store),
			"INSERT OR REPLACE INTO exchanges"
			" VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,NULL)",
			values, ARRAY_SIZE(values), NULL, NULL);
}

int exchange_link(struct store *store, const struct candidate *candidate)
{
	return db_write(store_db(store),
			"UPDATE exchanges SET candidate = ? WHERE id = ?",
			SQL_NUMBER(candidate->id),
			SQL_NUMBER(candidate->exchange));
}

int exchanges_price(struct store *store, const char *model, struct price price)
{
	return db_write(store_db(store),
			"UPDATE exchanges SET dollars ="
			" (input_tokens * ? + output_tokens * ?) / 1e6"
			" WHERE model = ? AND dollars IS NULL",
			SQL_NUMBER(price.input), SQL_NUMBER(price.output),
			SQL_TEXT(model));
}

static int take_total(sqlite3_stmt *row, void *total)
{
	*(struct charge *)total = (struct charge){
		.requests = sqlite3_column_int64(row, 0),
		.input_tokens = sqlite3_column_int64(row, 1),
		.output_tokens = sqlite3_column_int64(row, 2),
		.dollars = sqlite3_column_double(row, 3),
	};
	return 0;
}

int exchanges_total(const struct store *store, struct charge *total,
		    s64 *next_id)
{
	sqlite3 *db = store_db(store);
	int err = db_query(
		db,
		"SELECT sum(ifnull(status, '') NOT IN ('unsent', 'denied', 'no-quota')),"
		" sum(input_tokens),"
		" sum(output_tokens), sum(dollars) FROM exchanges",
		NULL, 0, take_total, total);

	return err ? err :
		     db_integer(db, "SELECT max(id) + 1 FROM exchanges",
				next_id);
}

static void read_answer(sqlite3_stmt *row, struct exchange *exchange)
{
	struct answer *answer = &exchange->answer;

	exchange->is_answered = true;
	answer->id = exchange->id;
	answer->text = xstrdup(db_text(row, COLUMN_REPLY));
	answer->seconds = sqlite3_column_double(row, COLUMN_SECONDS);
	for (int status = ANSWER_UNSENT; status <= ANSWER_NO_QUOTA; status++)
		if (!strcmp(db_text(row, COLUMN_STATUS),
			    answer_status_name(status)))
			answer->status = status;
}

static int visit(sqlite3_stmt *row, void *context)
{
	bool has_price = sqlite3_column_type(row, COLUMN_DOLLARS) !=
			 SQLITE_NULL;
	const struct visitor *visitor = context;
	struct exchange exchange = {
		.id = db_id(row, COLUMN_ID),
		.model = xstrdup(db_text(row, COLUMN_MODEL)),
		.proposal = db_id(row, COLUMN_PROPOSAL),
		.repairs = (int)db_id(row, COLUMN_REPAIRS),
		.parent = db_id(row, COLUMN_PARENT),
		.mate = db_id(row, COLUMN_MATE),
		.family = db_id(row, COLUMN_FAMILY),
		.instructions = db_id(row, COLUMN_INSTRUCTIONS),
		.prompt = xstrdup(db_text(row, COLUMN_PROMPT)),
		.charge = {
			.requests = 1,
			.input_tokens = db_id(row, COLUMN_INPUT_TOKENS),
			.output_tokens = db_id(row, COLUMN_OUTPUT_TOKENS),
			.dollars = has_price ? sqlite3_column_double(row, COLUMN_DOLLARS) : NAN,
		},
	};

	for (int purpose = PURPOSE_IMPROVE; purpose <= PURPOSE_REPAIR;
	     purpose++)
		if (!strcmp(db_text(row, COLUMN_PURPOSE),
			    purpose_name(purpose)))
			exchange.purpose = purpose;
	if (*db_text(row, COLUMN_STATUS))
		read_answer(row, &exchange);
	return visitor->each(xmemdup(&exchange, sizeof(exchange)),
			     visitor->context);
}

int exchanges_pending(const struct store *store, exchange_fn *each,
		      void *context)
{
	return db_query(
		store_db(store),
		SELECT_EXCHANGES
		"WHERE status IS NULL OR status IN ('complete', 'truncated')"
		" AND candidate IS NULL AND outcome IS NOT 'rejected' ORDER BY id",
		NULL, 0, visit, &(struct visitor){ each, context });
}

int exchanges_behind(const struct store *store, s64 first, size_t count,
		     exchange_fn *each, void *context)
{
	return db_query(store_db(store),
			SELECT_EXCHANGES
			"WHERE candidate >= ?1 AND candidate < ?1 + ?2"
			" ORDER BY candidate",
			SQL_VALUES(SQL_NUMBER(first), SQL_NUMBER(count)), visit,
			&(struct visitor){ each, context });
}
