-- MySQL's CREATE TABLE looks for its table under a shared lock, after it has looked for a global read lock.
-- @server mysql-8.4,mysql-8.0,mysql-5.7
CREATE TABLE t (id INT PRIMARY KEY);

B: LOCK TABLES t WRITE;
A: CREATE TABLE t (id INT PRIMARY KEY);  -- @expect error 1050
B: LOCK TABLES t READ;
B: CREATE TABLE IF NOT EXISTS t (id INT PRIMARY KEY);  -- @expect ok and warning 1050
B: CREATE TABLE n (id INT PRIMARY KEY);  -- @expect error 1100
B: UNLOCK TABLES;

B: FLUSH TABLES WITH READ LOCK;
A: CREATE TABLE IF NOT EXISTS t (id INT PRIMARY KEY);  -- @expect blocked then ok and warning 1050
B: UNLOCK TABLES;

B: BEGIN;
B: SELECT id FROM t;
C: DROP TABLE t;  -- @expect blocked then ok
A: CREATE TABLE IF NOT EXISTS t (id INT PRIMARY KEY);  -- @expect blocked then ok
D: CREATE TABLE IF NOT EXISTS t (id INT PRIMARY KEY);  -- @expect blocked then ok
B: COMMIT;
A: INSERT INTO t VALUES (7);  -- @expect affected 1
-- @expect verdict consistent
