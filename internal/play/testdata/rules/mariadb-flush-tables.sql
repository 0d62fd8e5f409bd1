-- On MariaDB, FLUSH TABLES waits only for the tables that it names, and whatever goes straight into the binlog waits for a global read lock.
-- @server mariadb-10.11
CREATE TABLE t (id INT PRIMARY KEY, v INT);
CREATE TABLE u (id INT PRIMARY KEY, v INT);
INSERT INTO t VALUES (1,1);

B: BEGIN;  -- @expect ok
B: SELECT id FROM t;  -- @expect rows (1)
A: FLUSH TABLES t;  -- @expect blocked then ok
B: LOCK TABLES t WRITE, u READ;  -- @expect ok
A: FLUSH TABLES;  -- @expect ok
B: FLUSH TABLES;  -- @expect error 1099
B: FLUSH TABLES t;  -- @expect ok
B: UNLOCK TABLES;  -- @expect ok

C: SET binlog_format = STATEMENT;  -- @expect ok
D: SET binlog_format = ROW;  -- @expect ok
B: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: FLUSH LOCAL TABLES;  -- @expect ok
A: FLUSH TABLES;  -- @expect blocked then ok
C: CREATE TEMPORARY TABLE x (id INT PRIMARY KEY);  -- @expect blocked then ok and logged statement
D: CREATE TEMPORARY TABLE x (id INT PRIMARY KEY);  -- @expect ok
D: ANALYZE LOCAL TABLE t;  -- @expect blocked then ok
B: UNLOCK TABLES;  -- @expect ok

B: FLUSH TABLES WITH READ LOCK;
C: BEGIN;
C: DROP TEMPORARY TABLE x;  -- @expect ok
C: COMMIT;  -- @expect blocked then ok
B: UNLOCK TABLES;
-- @expect verdict consistent
