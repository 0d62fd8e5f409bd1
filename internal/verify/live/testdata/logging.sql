-- Each step is found in the binlog, even when the server rewords it.
SET GLOBAL binlog_format = 'MIXED';
CREATE TABLE t (id INT PRIMARY KEY, v VARCHAR(40));

A: BEGIN;
A: INSERT INTO t VALUES (1,'a');  -- @expect logged statement
A: INSERT INTO t VALUES (2,UUID());  -- @expect logged row
A: SAVEPOINT s;
A: INSERT INTO t VALUES (3,'c');  -- @expect logged nothing
A: ROLLBACK TO s;
A: COMMIT;
A: FLUSH LOGS;
A: LOAD DATA INFILE 'rows.tsv' INTO TABLE t;  -- @expect affected 2 and logged row
A: SET binlog_format = 'STATEMENT';
A: LOAD DATA LOCAL INFILE 'rows.tsv' REPLACE INTO TABLE t;  -- @expect affected 2 and logged statement
A: CREATE TABLE u LIKE t;  -- @expect logged statement
A: DROP TABLE u;  -- @expect logged statement
A: SET binlog_format = 'ROW';
A: CREATE TEMPORARY TABLE x (id INT);  -- @expect logged nothing
A: CREATE TABLE u SELECT * FROM t;  -- @expect logged row
replica: SELECT id FROM t;  -- @expect rows (1),(2),(7),(8)
-- @expect verdict consistent
