-- READ ONLY refuses DDL, on temporary tables too, unless the statement's own commit ends it.
-- @server mariadb-10.11
CREATE TABLE t (id INT PRIMARY KEY, v INT);
CREATE TABLE u (id INT PRIMARY KEY, v INT);
INSERT INTO t VALUES (1,1);

A: CREATE TEMPORARY TABLE x (id INT PRIMARY KEY);  -- @expect ok and logged statement
A: START TRANSACTION READ ONLY;  -- @expect ok
A: CREATE TEMPORARY TABLE y (id INT PRIMARY KEY);  -- @expect error 1792
A: DROP TEMPORARY TABLE x;  -- @expect error 1792
A: CREATE TABLE n (id INT PRIMARY KEY);  -- @expect ok and logged statement

A: SET SESSION TRANSACTION READ ONLY;  -- @expect ok
A: TRUNCATE x;  -- @expect error 1792
A: CREATE TABLE IF NOT EXISTS t (id INT PRIMARY KEY);  -- @expect error 1792
A: LOCK TABLES t WRITE;  -- @expect error 1792
A: FLUSH TABLES t WITH READ LOCK;  -- @expect error 1792
A: OPTIMIZE TABLE t;  -- @expect error 1792
A: ANALYZE TABLE t;  -- @expect ok
-- @expect verdict consistent
