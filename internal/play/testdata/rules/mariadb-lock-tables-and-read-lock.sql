-- LOCK TABLES waits for a global read lock by name alone: before it finds the table or locks it in InnoDB, and not for a temporary one.
-- @server mariadb-10.11
CREATE TABLE t (id INT PRIMARY KEY, v INT);
CREATE TABLE u (id INT PRIMARY KEY, v INT);
INSERT INTO t VALUES (1,1);

A: CREATE TEMPORARY TABLE x (id INT PRIMARY KEY);  -- @expect ok and logged statement
B: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: LOCK TABLES x WRITE;  -- @expect ok
C: LOCK TABLES nosuch WRITE;  -- @expect blocked then error 1146
B: UNLOCK TABLES;  -- @expect ok

B: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: SET autocommit = 0;  -- @expect ok
A: LOCK TABLES t WRITE;  -- @expect blocked then ok
C: SELECT * FROM t LOCK IN SHARE MODE;  -- @expect rows (1,1)
B: UNLOCK TABLES;  -- @expect ok
A: UNLOCK TABLES;  -- @expect ok
-- @expect verdict consistent
