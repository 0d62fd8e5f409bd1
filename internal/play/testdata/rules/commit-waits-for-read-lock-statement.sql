-- A commit waits for a global read lock once a statement of its transaction has succeeded
-- that logged anything or tried to change an InnoDB row, whatever is left to commit.
-- @server mariadb-10.11
SET GLOBAL binlog_format = STATEMENT;
CREATE TABLE m (id INT PRIMARY KEY, v INT) ENGINE=MyISAM;
CREATE TABLE t (id INT PRIMARY KEY, v INT);
INSERT INTO m VALUES (2,2);
INSERT INTO t VALUES (2,2);

A: BEGIN;  -- @expect ok
A: DELETE FROM m WHERE id = 4;  -- @expect affected 0 and logged statement
B: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: COMMIT;  -- @expect blocked then ok
B: UNLOCK TABLES;  -- @expect ok

A: BEGIN;  -- @expect ok
A: SELECT * FROM m;  -- @expect rows (2,2)
B: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: COMMIT;  -- @expect ok
B: UNLOCK TABLES;  -- @expect ok

A: BEGIN;  -- @expect ok
A: INSERT INTO t VALUES (5,5),(2,2);  -- @expect error 1062
B: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: COMMIT;  -- @expect ok
B: UNLOCK TABLES;  -- @expect ok

A: BEGIN;  -- @expect ok
A: SAVEPOINT s;  -- @expect ok
A: UPDATE t SET v = 3;  -- @expect affected 1
A: ROLLBACK TO s;  -- @expect ok
B: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: COMMIT;  -- @expect ok
B: UNLOCK TABLES;  -- @expect ok

A: BEGIN;  -- @expect ok
A: SELECT * FROM t;  -- @expect rows (2,2)
A: SAVEPOINT s;  -- @expect ok
A: UPDATE t SET v = 3;  -- @expect affected 1
A: ROLLBACK TO s;  -- @expect ok
B: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: COMMIT;  -- @expect blocked then ok
B: UNLOCK TABLES;  -- @expect ok
-- @expect verdict consistent
