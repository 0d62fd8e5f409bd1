-- A table that cannot be opened is a row of the result, and CHECKSUM TABLE commits nothing.
-- @server mariadb-10.11
CREATE TABLE t (id INT PRIMARY KEY, v INT);
CREATE TABLE u (id INT PRIMARY KEY, v INT);
INSERT INTO t VALUES (1,1);

A: LOCK TABLES t READ;  -- @expect ok
A: ANALYZE TABLE u, t;  -- @expect ok
A: OPTIMIZE TABLE t;  -- @expect rows ('test.t','optimize','Error','Table ''t'' was locked with a READ lock and can''t be updated'),('test.t','optimize','status','Operation failed')
A: CHECKSUM TABLE u;  -- @expect rows ('test.u',NULL) and no warnings
A: UNLOCK TABLES;  -- @expect ok

A: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: OPTIMIZE LOCAL TABLE t;  -- @expect rows ('test.t','optimize','Error','Can''t execute the query because you have a conflicting read lock'),('test.t','optimize','error','Corrupt')
A: ANALYZE TABLE t;  -- @expect error 1223
A: UNLOCK TABLES;  -- @expect ok

B: LOCK TABLES t WRITE;
A: ANALYZE TABLE t;  -- @expect blocked then rows ('test.t','analyze','Error','Lock wait timeout exceeded; try restarting transaction'),('test.t','analyze','status','Operation failed')
A: DO 0;
B: UNLOCK TABLES;

A: BEGIN;  -- @expect ok
A: UPDATE t SET v = 2;  -- @expect affected 1
A: CHECKSUM TABLE u;  -- @expect ok
A: ROLLBACK;  -- @expect ok
A: SELECT v FROM t;  -- @expect rows (1)
-- @expect verdict consistent
