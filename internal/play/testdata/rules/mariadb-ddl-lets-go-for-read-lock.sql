-- On MariaDB, DDL and LOCK TABLES queue for their tables first, and let go of them to wait for a global read lock.
-- @server mariadb-10.11
CREATE TABLE t (id INT PRIMARY KEY, v INT);
INSERT INTO t VALUES (2,2);

C: FLUSH TABLES WITH READ LOCK;  -- @expect ok
B: LOCK TABLES t WRITE;  -- @expect blocked then ok
D: SELECT id FROM t;  -- @expect rows (2)
C: UPDATE t SET v = 3;  -- @expect error 1223
C: UNLOCK TABLES;  -- @expect ok
B: UNLOCK TABLES;  -- @expect ok

A: BEGIN;  -- @expect ok
A: SELECT id FROM t;  -- @expect rows (2)
B: TRUNCATE t;  -- @expect blocked then ok and logged statement
C: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: COMMIT;  -- @expect ok
D: SELECT id FROM t;  -- @expect rows (2)
C: UNLOCK TABLES;  -- @expect ok

C: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: UPDATE t SET v = 4;  -- @expect blocked forever
B: RENAME TABLE t TO z;  -- @expect blocked forever
C: UPDATE t SET v = 3;  -- @expect error 1213
-- @expect verdict consistent
