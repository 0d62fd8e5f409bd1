-- On MariaDB, ROLLBACK TO frees a reader's metadata lock only in a session that does not log.
-- @server mariadb-10.11
CREATE TABLE t (id INT PRIMARY KEY, v INT);
CREATE TABLE u (id INT PRIMARY KEY, v INT);
CREATE TABLE m (id INT PRIMARY KEY, v INT) ENGINE=MyISAM;

A: START TRANSACTION WITH CONSISTENT SNAPSHOT;  -- @expect ok
A: SAVEPOINT s;  -- @expect ok
A: SELECT id FROM t;  -- @expect no rows
A: ROLLBACK TO s;  -- @expect ok
B: DROP TABLE t;  -- @expect blocked then ok and logged statement
A: COMMIT;  -- @expect ok

A: SET sql_log_bin = 0;  -- @expect ok
A: START TRANSACTION WITH CONSISTENT SNAPSHOT;  -- @expect ok
A: SAVEPOINT s;  -- @expect ok
A: SELECT id FROM u;  -- @expect no rows
A: ROLLBACK TO s;  -- @expect ok
B: DROP TABLE u;  -- @expect ok and logged statement
-- @expect verdict consistent
