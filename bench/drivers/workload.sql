-- A tour of SQLite for sqlite.c. Nothing depends on the clock or on random(), so every build prints the same rows.

-- Small pages make deep trees and overflow chains, and a small cache makes the pager and the sorter spill.
PRAGMA page_size = 1024;
PRAGMA cache_size = 50;
PRAGMA auto_vacuum = INCREMENTAL;
PRAGMA synchronous = OFF;
PRAGMA foreign_keys = ON;

-- A row that is not true ends the run, whatever the other build printed.
CREATE TEMP TABLE must(holds NOT NULL CHECK (holds));

-- Data
CREATE TABLE numbers(i INTEGER PRIMARY KEY, r INTEGER NOT NULL);
WITH RECURSIVE n(i, x) AS (SELECT 1, 12345 UNION ALL SELECT i + 1, x * 48271 % 2147483647 FROM n WHERE i < 20000)
INSERT INTO numbers SELECT * FROM n;
CREATE TABLE words(id INTEGER PRIMARY KEY, word TEXT NOT NULL);
INSERT INTO words SELECT key, value FROM json_each('["array", "bound", "Check", "domain", "élan", "fixpoint", "graph",
  "hoisting", "indexed", "joins", "kernel", "Loops", "größe", "naïve", "octagon", "pointer", "queries", "running",
  "stride", "таблица", "unrolled", "vector", "widening", "配列", "yields", "zero", "relational", "conditional", "a"]');
CREATE TABLE customers(
  id INTEGER PRIMARY KEY, name TEXT COLLATE NOCASE, region INTEGER, balance REAL, photo BLOB,
  initial TEXT GENERATED ALWAYS AS (upper(substr(name, 1, 1))) STORED
) STRICT;
INSERT INTO customers(id, name, region, balance, photo)
SELECT i, word || ' ' || (r % 997), nullif(r % 17, 0), (r % 2000003 - 1000000) / 128.0,
  CAST(printf('%.*c', r % 3000, char(65 + i % 26)) || r AS BLOB)
FROM numbers JOIN words ON id = r % 29 WHERE i <= 2000;
CREATE TABLE orders(
  id INTEGER PRIMARY KEY AUTOINCREMENT, customer INTEGER REFERENCES customers ON DELETE CASCADE,
  day TEXT, amount INTEGER CHECK (amount >= 0), note TEXT
);
CREATE INDEX orders_by_customer ON orders(customer, day DESC);
INSERT INTO orders(customer, day, amount, note)
SELECT 1 + r % 1900, date('2000-01-01', '+' || (r / 7 % 9000) || ' days'), r / 13 % 10000,
  (SELECT group_concat(word, ' ') FROM words WHERE (r >> id) & 3 = 1)
FROM numbers;

-- B-trees and indices
CREATE INDEX orders_by_note ON orders(note COLLATE RTRIM, amount);
CREATE INDEX large_orders ON orders(amount) WHERE amount > 9000;
CREATE INDEX orders_by_year ON orders(substr(day, 1, 4), amount);
CREATE INDEX customers_by_region ON customers(region, name);
CREATE TABLE pairs(key TEXT, part INTEGER, value, PRIMARY KEY (key, part DESC)) WITHOUT ROWID;
INSERT INTO pairs
SELECT printf('%x%.*c', r % 1500, r % 5 * 90, 'k'), i % 3,
  CASE i % 5 WHEN 0 THEN r << i % 32 WHEN 1 THEN r / 7.0 WHEN 2 THEN hex(r) WHEN 3 THEN zeroblob(r % 700) END
FROM numbers WHERE true ON CONFLICT DO UPDATE SET value = coalesce(excluded.value, value);
CREATE INDEX pairs_by_value ON pairs(value);
ANALYZE;
SELECT * FROM sqlite_stat1 ORDER BY tbl, idx;
SELECT * FROM pairs WHERE key BETWEEN '2' AND '28' ORDER BY key DESC, part;
SELECT typeof(value), count(*), min(value), max(value) FROM pairs GROUP BY 1;
SELECT id FROM orders WHERE amount > 9900 OR customer IN (3, 30, 300) OR substr(day, 1, 4) = '2011' ORDER BY id;
SELECT id, name FROM customers WHERE name = 'check 500' OR (region, name) > (16, 'u') ORDER BY id;
INSERT INTO must SELECT (SELECT sum(amount) FROM orders INDEXED BY large_orders WHERE amount > 9000)
  = (SELECT sum(amount) FROM orders NOT INDEXED WHERE amount > 9000);

-- Sorting, grouping and compound queries
SELECT id FROM orders ORDER BY note DESC NULLS FIRST, amount % 100, day, id;
SELECT id, length(photo) FROM customers ORDER BY photo DESC, id;
SELECT name, balance FROM customers ORDER BY balance, id LIMIT 50 OFFSET 700;
SELECT region, count(DISTINCT initial), sum(balance), avg(balance), total(id) FILTER (WHERE balance < 0),
  group_concat(initial, '' ORDER BY balance, id)
FROM customers GROUP BY region HAVING count(*) > 10;
SELECT amount FROM orders WHERE id % 2 INTERSECT SELECT r % 10000 FROM numbers
EXCEPT SELECT id FROM customers UNION SELECT region FROM customers ORDER BY 1;

-- Joins and subqueries
CREATE VIEW spending AS SELECT customer AS id, count(*) AS n, sum(amount) AS spent FROM orders GROUP BY customer;
SELECT name, n, spent FROM customers LEFT JOIN spending USING (id) ORDER BY spent DESC, id;
SELECT w.word, c.id FROM words w FULL JOIN (SELECT * FROM customers WHERE id < 300) c ON c.region * 2 = w.id
ORDER BY 1, 2;
SELECT w.word, count(*), sum(n.r % 100) FROM orders o JOIN customers c ON c.id = o.customer
JOIN words w ON w.id = c.region JOIN numbers n ON n.r % 50021 = o.amount GROUP BY 1;
SELECT id, (SELECT max(day) FROM orders WHERE customer = c.id) FROM customers c
WHERE NOT EXISTS (SELECT 1 FROM orders WHERE customer = c.id AND amount > 8000)
  AND id NOT IN (SELECT r % 4000 FROM numbers WHERE i < 500) ORDER BY id;
WITH RECURSIVE reached(id) AS (VALUES (1) UNION SELECT r % 20000 + 1 FROM reached JOIN numbers ON i IN (id, id + 1))
SELECT count(*), sum(id) FROM reached;
EXPLAIN QUERY PLAN SELECT * FROM spending JOIN customers USING (id) JOIN words ON words.id = region WHERE name > 'p';
EXPLAIN SELECT region, max(name) FROM customers JOIN orders ON customer = customers.id GROUP BY 1 ORDER BY 2;

-- Strings, blobs, numbers and dates
SELECT upper(note), lower(note), length(note), octet_length(note), instr(note, 'in'), replace(note, 'o', '<ö>'),
  trim(note, 'aoz é'), substr(note, -9, 5), unicode(substr(note, 20)), quote(note), concat_ws('/', id, day, note),
  note LIKE '%o_n%e%', note GLOB '*[f-k]?[^a-m]*'
FROM orders WHERE id % 20 = 0;
SELECT hex(substr(photo, -20)), unhex(hex(photo)) = photo, instr(photo, x'3132'), quote(substr(photo, -7))
FROM customers WHERE id % 5 = 0;
SELECT printf('%,d|%-12x|%o|%+.3f|%e|%!.20g|%10.4s|%Q', r, r, i, r / 977.0, r * 1e90, 1.0 / r, r, i || ''''),
  round(r / 1234.5, i % 6), CAST(r || '.5e-' || (i % 300) AS REAL), CAST(' ' || r || 'x' AS INTEGER),
  r * r * r, ~r >> i % 70, sqrt(r), ln(r), sin(i), pow(1.01, i), ceil(r / -7.0)
FROM numbers WHERE i <= 1000;
SELECT datetime(r, 'unixepoch'), strftime('%j %W %w %s %J', r, 'unixepoch', 'start of month', '+5 months', 'weekday 2'),
  timediff(datetime(r, 'unixepoch'), '2001-02-03 04:05:06')
FROM numbers WHERE i <= 500;

-- Window functions
SELECT id, row_number() OVER w, rank() OVER w, ntile(7) OVER w, cume_dist() OVER w, lag(name, 2) OVER w,
  nth_value(id, 3) OVER w, sum(balance) OVER (w ROWS BETWEEN 5 PRECEDING AND 2 FOLLOWING),
  min(name) OVER (ORDER BY balance RANGE BETWEEN 50 PRECEDING AND 20 FOLLOWING),
  count(*) OVER (ORDER BY id / 10 GROUPS BETWEEN 1 PRECEDING AND CURRENT ROW EXCLUDE TIES),
  group_concat(initial) OVER (w ROWS 4 PRECEDING)
FROM customers WINDOW w AS (PARTITION BY region ORDER BY balance, id) ORDER BY id;

-- JSON
CREATE TABLE documents AS
SELECT customer AS id, json_object('id', customer, 'orders',
  json_group_array(json_object('day', day, 'price', amount / 8.0, 'note', note || char(10, 34, 1)))) AS body
FROM orders WHERE customer <= 200 GROUP BY customer;
INSERT INTO must SELECT min(json_valid(body) AND json(jsonb(body)) = body) FROM documents;
SELECT body ->> '$.orders[#-1].note', json_array_length(body, '$.orders'), jsonb_set(body, '$.orders[1].day', id),
  json_patch(json_remove(body, '$.orders[0]'), '{"id": null, "tags": {"a": [1, 2]}}')
FROM documents;
SELECT fullkey, type, atom FROM documents, json_tree(body) WHERE documents.id % 10 = 0;
SELECT json_pretty('{unquoted: [0x1F, .5, +1e3, ''\u00e9\ud83d\ude00'',], /* JSON5 */ }'), json_error_position('[1,,]');

-- Full-text search
CREATE VIRTUAL TABLE notes USING fts5(note, day, tokenize = 'porter unicode61', prefix = '2 3');
INSERT INTO notes(rowid, note, day) SELECT id, note, day FROM orders WHERE id <= 8000;
DELETE FROM notes WHERE rowid % 7 = 0;
UPDATE notes SET note = note || ' appended' WHERE rowid % 11 = 0;
SELECT rowid, bm25(notes), highlight(notes, 0, '[', ']') FROM notes('run AND (elan OR vec*) NOT zero')
ORDER BY rank, rowid;
SELECT rowid, snippet(notes, 0, '<', '>', '...', 4) FROM notes('NEAR(graph pointer, 2) OR "array bound" OR day:2005')
ORDER BY rowid DESC;
INSERT INTO notes(notes) VALUES ('optimize'), ('integrity-check');
CREATE VIRTUAL TABLE vocabulary USING fts5vocab(notes, col);
SELECT * FROM vocabulary;
CREATE VIRTUAL TABLE names USING fts5(name, tokenize = trigram);
INSERT INTO names(rowid, name) SELECT id, name FROM customers;
INSERT INTO must SELECT (SELECT sum(rowid) FROM names WHERE name LIKE '%oint%')
  = (SELECT sum(id) FROM customers WHERE name LIKE '%oint%');

-- R-trees
CREATE VIRTUAL TABLE boxes USING rtree(id, x0, x1, y0, y1, z0, z1);
INSERT INTO boxes
SELECT i, r % 1000, r % 1000 + i % 30, r / 1000 % 1000, r / 1000 % 1000 + 9.5, i % 97, i % 97 + 0.25
FROM numbers WHERE i <= 6000;
DELETE FROM boxes WHERE id % 3 = 0;
UPDATE boxes SET x1 = x1 + 40 WHERE id % 10 = 1;
SELECT a.id, b.id FROM boxes a, boxes b
WHERE a.id < 300 AND b.x0 <= a.x1 AND b.x1 >= a.x0 AND b.y0 <= a.y1 AND b.y1 >= a.y0 ORDER BY 1, 2;
INSERT INTO must VALUES (rtreecheck('boxes') = 'ok');

-- Triggers, transactions and changes of the schema
CREATE TABLE audit(id INTEGER, difference INTEGER);
CREATE TRIGGER audited AFTER UPDATE OF amount ON orders WHEN new.amount <> old.amount
BEGIN INSERT INTO audit VALUES (new.id, new.amount - old.amount); END;
BEGIN;
UPDATE orders SET amount = amount / 2 + region, note = note || name FROM customers
WHERE customers.id = customer AND region < 5;
SAVEPOINT undone;
DELETE FROM customers WHERE id % 2;
DROP TABLE pairs;
ROLLBACK TO undone;
DELETE FROM customers WHERE id % 9 = 0 RETURNING id, name;
COMMIT;
BEGIN;
DELETE FROM orders WHERE amount > 1000;
ROLLBACK;
ALTER TABLE orders RENAME COLUMN amount TO price;
ALTER TABLE orders ADD COLUMN state TEXT DEFAULT 'open';
ALTER TABLE customers DROP COLUMN balance;
ALTER TABLE audit RENAME TO history;
SELECT count(*), sum(difference) FROM history;
SELECT sql FROM sqlite_schema ORDER BY name;
INSERT INTO must SELECT count(*) = 0 FROM pragma_foreign_key_check;
INSERT INTO must SELECT integrity_check = 'ok' FROM pragma_integrity_check;

-- The write-ahead log, and vacuum
PRAGMA journal_mode = WAL;
UPDATE customers SET photo = CAST(photo || photo AS BLOB) WHERE id % 4 = 0;
DELETE FROM pairs WHERE part = 1;
REPLACE INTO numbers SELECT i * 3, r / 2 FROM numbers WHERE i % 2;
PRAGMA wal_checkpoint(TRUNCATE);
PRAGMA journal_mode = DELETE;
PRAGMA freelist_count;
PRAGMA incremental_vacuum;
REINDEX;
PRAGMA page_size = 4096;
VACUUM;
PRAGMA page_count;
PRAGMA integrity_check;
INSERT INTO must SELECT integrity_check = 'ok' FROM pragma_integrity_check;
SELECT * FROM orders ORDER BY id;
SELECT * FROM customers ORDER BY id;
