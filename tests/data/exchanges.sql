-- Made-up exchanges with two models, in format 2, to follow cc-format1.sql.
-- The winner is now 101: seed 1, retuned as 7, rewritten by a model as 100, and
-- then mutated. Every text that a user or a model could choose is a nasty one.
PRAGMA user_version = 2;
BEGIN;
CREATE TABLE generations (id INTEGER PRIMARY KEY, island INTEGER, seconds REAL,
	candidates INTEGER, best INTEGER, best_score REAL, sources BLOB, behaviours BLOB);
CREATE TABLE inputs (option TEXT, path TEXT, bytes INTEGER, crc64 TEXT);
CREATE TABLE instructions (id INTEGER PRIMARY KEY, text TEXT);
CREATE TABLE exchanges (id INTEGER PRIMARY KEY, model TEXT, purpose TEXT, proposal INTEGER,
	parent INTEGER, mate INTEGER, family INTEGER, instructions INTEGER, prompt TEXT,
	reply TEXT, status TEXT, outcome TEXT, cause TEXT, error TEXT, input_tokens INTEGER,
	output_tokens INTEGER, dollars REAL, seconds REAL, candidate INTEGER);

CREATE TEMP VIEW nasty AS SELECT
	'</script></pre>"''><img src=x onerror=document.title=1><!-- %s &lt;' AS markup,
	char(27) || '[2J' || char(7, 13, 155, 8238) || CAST(x'ff' AS TEXT) AS controls;

INSERT INTO generations (id, seconds, candidates, best, best_score) VALUES
	(0, 6, 7, 1, 114.66), (1, 15, 71, 7, 115.91), (2, 19, 100, 7, 115.91),
	(3, 31, 103, 101, 126), (4, 36, 103, 101, 126);
INSERT INTO inputs SELECT 'link', markup, 1234567, '00112233aabbccdd' FROM nasty;
INSERT INTO options SELECT 'hint', markup || controls FROM nasty;
INSERT INTO instructions VALUES (1, 'Write a policy.');

INSERT INTO candidates SELECT 100, 3, 7, NULL, 1, 'llm:openai:big', 'admitted',
	replace(source, '{', '{ /* ' || markup || ' */'), 24, 0, 125, 125, metrics, '', NULL
	FROM candidates, nasty WHERE id = 7;
INSERT INTO candidates SELECT 101, 3, 100, NULL, 1, 'constants', 'admitted',
	replace(source, 'c->round < 2', 'c->round < 3'), 24, 0, 126, 126, metrics, '', NULL
	FROM candidates WHERE id = 100;
INSERT INTO candidates SELECT 102, 3, NULL, NULL, 102, 'llm:openai:' || markup, 'rejected',
	source, 0, 0, 90, NULL, metrics, '', markup || controls
	FROM candidates, nasty WHERE id = 4;
UPDATE facts SET value = (SELECT source FROM candidates WHERE id = 101) WHERE key = 'winner';
UPDATE facts SET value = json_set(value, '$.candidates', 103, '$.verdict.held_out[0]',
	(SELECT markup FROM nasty)) WHERE key = 'result';
INSERT INTO facts VALUES ('winner_id', '101');

INSERT INTO exchanges (id, purpose, proposal, status, outcome, cause, candidate) VALUES
	(1, 'improve', 1, 'complete', 'rejected', 'syntax', NULL),
	(2, 'improve', 2, 'complete', 'passed', NULL, NULL),
	(3, 'explore', 3, 'complete', 'mended', 'floating-point', NULL),
	(4, 'repair', 1, 'complete', 'rejected', 'floating-point', NULL),
	(5, 'repair', 1, 'complete', 'passed', NULL, 100),
	(6, 'improve', 6, 'truncated', 'rejected', 'truncated', NULL),
	(7, 'improve', 7, 'lost', NULL, NULL, NULL),
	(8, 'improve', 8, 'unsent', NULL, NULL, NULL),
	(9, 'improve', 9, NULL, NULL, NULL, NULL),
	(10, 'explore', 10, 'complete', 'rejected', 'verifier', 102);
UPDATE exchanges SET instructions = 1, prompt = 'Prompt ' || id,
	model = iif(id < 10, 'openai:big', 'openai:' || markup),
	reply = iif(status NOTNULL, 'Reply ' || id || controls, NULL),
	error = iif(outcome = 'rejected' OR status = 'lost', markup || controls, NULL),
	input_tokens = iif(id = 8, 0, 1000), output_tokens = iif(id = 8, 0, 100),
	dollars = iif(id = 8, 0, 0.125)
	FROM nasty;
COMMIT;
