// SPDX-License-Identifier: MIT
/*
 * A mix of transactions like TPC-C's, from one client, on SQLite in memory.
 * Stock and customers have a steady skew; new orders are hot, and then cool.
 */
#include <math.h>
#include <sqlite3.h>

#include "tpcc_schema.h"
#include "workload.h"

#define DISTRICTS 10
/* Latencies are counted in bins 1% wide, from a microsecond up. */
#define BIN_RATIO 1.01
#define NR_BINS 2048

static double seed = 1, warehouses = 2, items = 100000, customers = 3000;
static double transactions = 180000, seconds;

static const struct setting settings[] = {
	{ "--seed", &seed, 0, 1e15, "of the rows and the transactions (1)" },
	{ "--warehouses", &warehouses, 1, 1e5, "of about 70 MiB each (2)" },
	{ "--items", &items, 100, 1e8, "in each one's stock (100000)" },
	{ "--customers", &customers, 10, 1e8, "of each district (3000)" },
	{ "--transactions", &transactions, 1, 1e15, "in all (180000)" },
	{ "--seconds", &seconds, 0, 1e9, "run this long instead" },
	{},
};

static sqlite3 *db;
static uint64_t random_state;

static int64_t pick(int64_t low, int64_t high)
{
	return low + (int64_t)draw_below(&random_state, high - low + 1);
}

static void sql_pick(sqlite3_context *context, int count, sqlite3_value **range)
{
	sqlite3_result_int64(context, pick(sqlite3_value_int64(range[0]),
					   sqlite3_value_int64(range[1])));
}

static int64_t pick_skewed(int64_t mask, int64_t shift, int64_t count)
{
	int64_t bits = pick(0, mask);

	return ((bits | pick(1, count)) + shift) % count + 1;
}

static int64_t pick_item(void)
{
	return pick_skewed(8191, 7911, (int64_t)items);
}

static int64_t pick_customer(void)
{
	return pick_skewed(1023, 259, (int64_t)customers);
}

/* @home, but any warehouse in @percent of the cases. */
static int64_t pick_remote(int64_t home, int percent)
{
	return pick(1, 100) <= percent ? pick(1, (int64_t)warehouses) : home;
}

/* The first column of the last row, or 0. @statement caches the SQL. */
static int64_t execute(sqlite3_stmt **statement, const char *sql,
		       const int64_t *values)
{
	int64_t answer = 0;
	int status;

	if (!*statement && sqlite3_prepare_v2(db, sql, -1, statement, NULL))
		errx(EXIT_WRONG, "%s: %s", sql, sqlite3_errmsg(db));
	for (int i = 0; i < sqlite3_bind_parameter_count(*statement); i++)
		sqlite3_bind_int64(*statement, i + 1, values[i]);
	while ((status = sqlite3_step(*statement)) == SQLITE_ROW)
		answer = sqlite3_column_int64(*statement, 0);
	if (status != SQLITE_DONE)
		errx(EXIT_WRONG, "%s: %s", sql, sqlite3_errmsg(db));
	sqlite3_reset(*statement);
	return answer;
}

#define SQL(text, ...)                                                  \
	({                                                              \
		static sqlite3_stmt *statement;                         \
		execute(&statement, text, (int64_t[8]){ __VA_ARGS__ }); \
	})

static int64_t execute_once(const char *sql)
{
	const int64_t sizes[8] = { (int64_t)warehouses, (int64_t)items,
				   (int64_t)customers };
	sqlite3_stmt *statement = NULL;
	int64_t answer = execute(&statement, sql, sizes);

	sqlite3_finalize(statement);
	return answer;
}

/* One in a hundred names an unknown item at its end, and has to be undone. */
static bool new_order(int64_t w, int64_t d)
{
	int64_t c = pick_customer(), lines = pick(5, 15);
	int64_t o = SQL("SELECT next_o FROM district WHERE w = ? AND d = ?", w,
			d);

	SQL("UPDATE district SET next_o = next_o + 1 WHERE w = ? AND d = ?", w,
	    d);
	SQL("SELECT balance FROM customer WHERE w = ? AND d = ? AND c = ?", w,
	    d, c);
	SQL("INSERT INTO orders VALUES (?, ?, ?, ?, ?, NULL)", w, d, o, c,
	    lines);
	SQL("INSERT INTO new_order VALUES (?, ?, ?)", w, d, o);
	for (int64_t n = 1; n <= lines; n++) {
		int64_t i = n == lines && pick(1, 100) == 1 ? 0 : pick_item();
		int64_t price = SQL("SELECT price FROM item WHERE i = ?", i);
		int64_t quantity = pick(1, 10);

		if (!price)
			return false;
		SQL("UPDATE stock SET ytd = ytd + ?3, orders = orders + 1,"
		    " quantity = quantity - ?3 + iif(quantity - ?3 < 10, 91, 0)"
		    " WHERE w = ?1 AND i = ?2",
		    pick_remote(w, 1), i, quantity);
		SQL("INSERT INTO order_line"
		    " VALUES (?, ?, ?, ?, ?, ?, ?, 0, zeroblob(24))",
		    w, d, o, n, i, quantity, quantity * price);
	}
	return true;
}

static bool payment(int64_t w, int64_t d)
{
	int64_t c = pick_customer(), amount = pick(100, 500000);

	SQL("UPDATE warehouse SET ytd = ytd + ? WHERE w = ?", amount, w);
	SQL("UPDATE district SET ytd = ytd + ? WHERE w = ? AND d = ?", amount,
	    w, d);
	SQL("UPDATE customer SET balance = balance - ?, payments = payments + 1"
	    " WHERE w = ? AND d = ? AND c = ?",
	    amount, pick_remote(w, 15), d, c);
	SQL("INSERT INTO history VALUES (?, ?, ?, ?, zeroblob(24))", w, d, c,
	    amount);
	return true;
}

#define OF_ORDER " WHERE w = ?1 AND d = ?2 AND o = ?3"

/* Of the oldest order of every district. */
static bool delivery(int64_t w, int64_t unused)
{
	for (int64_t d = 1; d <= DISTRICTS; d++) {
		int64_t o = SQL(
			"SELECT min(o) FROM new_order WHERE w = ? AND d = ?", w,
			d);

		if (!o)
			continue;
		SQL("DELETE FROM new_order" OF_ORDER, w, d, o);
		SQL("UPDATE orders SET carrier = ?4" OF_ORDER, w, d, o,
		    pick(1, 10));
		SQL("UPDATE order_line SET delivered = 1" OF_ORDER, w, d, o);
		SQL("UPDATE customer SET deliveries = deliveries + 1, balance ="
		    " balance + (SELECT sum(amount) FROM order_line" OF_ORDER
		    ")"
		    " WHERE w = ?1 AND d = ?2 AND c = (SELECT c FROM orders" OF_ORDER
		    ")",
		    w, d, o);
	}
	return true;
}

static bool order_status(int64_t w, int64_t d)
{
	int64_t c = pick_customer();
	int64_t o =
		SQL("SELECT max(o) FROM orders WHERE w = ? AND d = ? AND c = ?",
		    w, d, c);

	SQL("SELECT balance FROM customer WHERE w = ? AND d = ? AND c = ?", w,
	    d, c);
	SQL("SELECT amount FROM order_line" OF_ORDER, w, d, o);
	return true;
}

static bool stock_level(int64_t w, int64_t d)
{
	SQL("SELECT count(DISTINCT i) FROM order_line l CROSS JOIN stock s"
	    " USING (w, i) WHERE l.w = ?1 AND d = ?2 AND s.quantity < ?3 AND o >="
	    " (SELECT next_o - 20 FROM district WHERE w = ?1 AND d = ?2)",
	    w, d, pick(10, 20));
	return true;
}

/* Returns whether it was committed. */
static bool transact(void)
{
	static const struct {
		int percent;
		bool (*run)(int64_t w, int64_t d);
	} mix[] = {
		{ 45, new_order },   { 43, payment },	 { 4, delivery },
		{ 4, order_status }, { 4, stock_level },
	}, *kind;
	int64_t w = pick(1, (int64_t)warehouses), chance = pick(1, 100);
	bool is_good;

	for (kind = mix; chance > kind->percent; kind++)
		chance -= kind->percent;
	SQL("BEGIN");
	is_good = kind->run(w, pick(1, DISTRICTS));
	if (is_good)
		SQL("COMMIT");
	else
		SQL("ROLLBACK");
	return is_good;
}

static void load(void)
{
	if (sqlite3_open(":memory:", &db) ||
	    sqlite3_create_function(db, "pick", 2, SQLITE_UTF8, NULL, sql_pick,
				    NULL, NULL) ||
	    sqlite3_exec(db, "PRAGMA temp_store = MEMORY", NULL, NULL, NULL) ||
	    sqlite3_exec(db, tables, NULL, NULL, NULL))
		errx(EXIT_MACHINE, "%s", sqlite3_errmsg(db));
	for (size_t i = 0; i < sizeof(first_rows) / sizeof(*first_rows); i++)
		execute_once(first_rows[i]);
}

static bool is_consistent(void)
{
	for (size_t i = 0; i < sizeof(rules) / sizeof(*rules); i++) {
		if (execute_once(rules[i]) != 1) {
			warnx("not true: %s", rules[i]);
			return false;
		}
	}
	return true;
}

static double percentile_us(const uint64_t *bins, double rank)
{
	int bin = 0;

	for (uint64_t seen = bins[0]; (double)seen < rank; seen += bins[bin])
		bin++;
	return pow(BIN_RATIO, bin + 0.5);
}

int main(int argc, char **argv)
{
	static uint64_t bins[NR_BINS];
	double start = now(), last, done = 0, committed = 0;

	read_settings(argv, settings);
	random_state = (uint64_t)seed;
	load();
	printf("load_seconds: %.3f\n", now() - start);

	start = last = now();
	do {
		double began = last, latency_us;

		committed += transact();
		last = now();
		latency_us = fmax((last - began) * 1e6, 1);
		bins[(int)fmin(log(latency_us) / log(BIN_RATIO),
			       NR_BINS - 1)]++;
	} while (has_work(++done, transactions, start, seconds));

	printf("transactions: %.0f\n", done);
	printf("committed: %.0f\n", committed);
	printf("seconds: %.3f\n", last - start);
	printf("goodput: %.1f\n", committed / (last - start));
	printf("mean_latency_us: %.1f\n", (last - start) * 1e6 / done);
	printf("p99_latency_us: %.1f\n", percentile_us(bins, 0.99 * done));
	return conclude(is_consistent());
}
