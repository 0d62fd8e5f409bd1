-- A commit waits for a global read lock once a statement of its transaction has succeeded
-- that logged anything or tried to change an InnoDB row, whatever is left to commit.
-- @server mariadb-10.11
SET GLOBAL binlog_format = ROW;
CREATE TABLE m (id INT PRIMARY KEY, v INT) ENGINE=MyISAM;
CREATE TABLE t (id INT PRIMARY KEY, v INT);
INSERT INTO m VALUES (2,2);
INSERT INTO t VALUES (2,2);

A: BEGIN;  -- @expect ok
A: UPDATE m SET v = 3;  -- @expect affected 1 and logged row
B: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: COMMIT;  -- @expect blocked then ok
B: UNLOCK TABLES;  -- @expect ok

A: BEGIN;  -- @expect ok
A: DELETE FROM m WHERE id = 4;  -- @expect affected 0
B: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: COMMIT;  -- @expect ok
B: UNLOCK TABLES;  -- @expect ok

A: BEGIN;  -- @expect ok
A: UPDATE t SET v = 2;  -- @expect affected 0
B: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: COMMIT;  -- @expect ok
B: UNLOCK TABLES;  -- @expect ok

A: BEGIN;  -- @expect ok
A: INSERT IGNORE INTO t VALUES (2,2);  -- @expect affected 0 and warning 1062
B: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: COMMIT;  -- @expect blocked then ok
B: UNLOCK TABLES;  -- @expect ok

A: BEGIN;  -- @expect ok
A: CREATE TEMPORARY TABLE x (a INT);  -- @expect ok
A: INSERT INTO x VALUES (1);  -- @expect affected 1
B: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: COMMIT;  -- @expect ok
B: UNLOCK TABLES;  -- @expect ok
-- @expect verdict consistent
