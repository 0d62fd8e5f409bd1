-- On MariaDB, CREATE TABLE looks for its table under an upgradable lock, before it looks for a global read lock.
-- @server mariadb-10.11
CREATE TABLE t (id INT PRIMARY KEY, v INT);
CREATE TABLE u (id INT PRIMARY KEY, v INT);
INSERT INTO t VALUES (1,1);

B: BEGIN;  -- @expect ok
B: UPDATE t SET v = 2;  -- @expect affected 1 and logged statement
A: CREATE TABLE t (id INT PRIMARY KEY);  -- @expect error 1050
B: LOCK TABLES t WRITE;  -- @expect ok
A: CREATE TABLE IF NOT EXISTS t (id INT PRIMARY KEY);  -- @expect blocked then ok and warning 1050
B: UNLOCK TABLES;  -- @expect ok

B: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: CREATE TABLE IF NOT EXISTS t (id INT PRIMARY KEY);  -- @expect ok and warning 1050
B: CREATE TABLE IF NOT EXISTS t (id INT PRIMARY KEY);  -- @expect error 1223
B: UNLOCK TABLES;  -- @expect ok

A: LOCK TABLES t READ;  -- @expect ok
A: CREATE TABLE IF NOT EXISTS t (id INT PRIMARY KEY);  -- @expect error 1099
A: CREATE TABLE IF NOT EXISTS u (id INT PRIMARY KEY);  -- @expect error 1100
A: LOCK TABLES t AS z READ, t WRITE;  -- @expect ok
A: CREATE TABLE IF NOT EXISTS t (id INT PRIMARY KEY);  -- @expect ok and warning 1050 and logged statement
A: CREATE DATABASE d;  -- @expect error 1192
A: UNLOCK TABLES;  -- @expect ok

B: BEGIN;  -- @expect ok
B: SELECT id FROM t;  -- @expect rows (1)
C: DROP TABLE t;  -- @expect blocked then ok and logged statement
A: CREATE TABLE IF NOT EXISTS t (id INT PRIMARY KEY);  -- @expect blocked then ok and logged statement
B: COMMIT;  -- @expect ok
A: INSERT INTO t VALUES (7);  -- @expect affected 1 and logged statement
-- @expect verdict consistent
