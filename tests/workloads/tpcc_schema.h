/* SPDX-License-Identifier: MIT */
/* The database of tpcc: its tables, first rows and rules. Money is in cents. */
#ifndef WHET_TESTS_WORKLOADS_TPCC_SCHEMA_H
#define WHET_TESTS_WORKLOADS_TPCC_SCHEMA_H

/* Rows are padded to about the sizes that TPC-C gives them. */
static const char tables[] =
	"CREATE TABLE warehouse (w INTEGER PRIMARY KEY, ytd, pad);"
	"CREATE TABLE district (w, d, ytd, next_o, pad,"
	" PRIMARY KEY (w, d)) WITHOUT ROWID;"
	"CREATE TABLE customer (w, d, c, balance, payments, deliveries, pad,"
	" PRIMARY KEY (w, d, c)) WITHOUT ROWID;"
	"CREATE TABLE history (w, d, c, amount, pad);"
	"CREATE TABLE item (i INTEGER PRIMARY KEY, price, pad);"
	"CREATE TABLE stock (w, i, quantity, ytd, orders, pad,"
	" PRIMARY KEY (w, i)) WITHOUT ROWID;"
	"CREATE TABLE orders (w, d, o, c, lines, carrier,"
	" PRIMARY KEY (w, d, o)) WITHOUT ROWID;"
	"CREATE INDEX orders_by_customer ON orders (w, d, c, o);"
	"CREATE TABLE new_order (w, d, o, PRIMARY KEY (w, d, o)) WITHOUT ROWID;"
	"CREATE TABLE order_line (w, d, o, n, i, quantity, amount, delivered, pad,"
	" PRIMARY KEY (w, d, o, n)) WITHOUT ROWID";

/* What follows this may read the numbers from 1 to @limit in "upto". */
#define UPTO(limit)                                                       \
	"WITH RECURSIVE upto(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM" \
	" upto WHERE n < " limit ") "

/* ?1 is the number of warehouses, ?2 of items, and ?3 of customers. */
static const char *const first_rows[] = {
	UPTO("?1") "INSERT INTO warehouse SELECT n, 0, zeroblob(80) FROM upto",
	UPTO("10") "INSERT INTO district SELECT w, n, 0, ?3 + 1, zeroblob(80)"
		   " FROM warehouse CROSS JOIN upto",
	UPTO("?3") "INSERT INTO customer SELECT w, d, n, 0, 0, 0, zeroblob(620)"
		   " FROM district CROSS JOIN upto",
	UPTO("?2") "INSERT INTO item SELECT n, pick(100, 10000), zeroblob(70)"
		   " FROM upto",
	"INSERT INTO stock SELECT w, i, pick(10, 100), 0, 0, zeroblob(290)"
	" FROM warehouse CROSS JOIN item",
	"INSERT INTO orders SELECT w, d, c, c, pick(5, 15),"
	" iif(c <= 0.7 * ?3, pick(1, 10), NULL) FROM customer",
	"INSERT INTO new_order SELECT w, d, o FROM orders WHERE carrier ISNULL",
	UPTO("15") "INSERT INTO order_line SELECT w, d, o, n, pick(1, ?2), 0, 0,"
		   " carrier NOTNULL, zeroblob(24)"
		   " FROM orders CROSS JOIN upto WHERE n <= lines",
};

/* Each gives 1 in a sound database. */
static const char *const rules[] = {
	"SELECT min(ytd = (SELECT sum(ytd) FROM district WHERE w = it.w))"
	" FROM warehouse it",
	"SELECT (SELECT sum(ytd) FROM warehouse) = total(amount) FROM history",
	"SELECT min(next_o - 1 = (SELECT count(*) FROM orders"
	" WHERE w = it.w AND d = it.d)) FROM district it",
	"SELECT (SELECT count(*) FROM new_order) = sum(carrier ISNULL)"
	" AND (SELECT count(*) FROM order_line) = sum(lines) FROM orders",
	"SELECT (SELECT sum(ytd) FROM stock) = sum(quantity)"
	" AND (SELECT sum(balance) FROM customer) + (SELECT sum(ytd) FROM warehouse)"
	" = sum(amount * delivered) FROM order_line",
};

#endif
