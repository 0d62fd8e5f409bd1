-- Maintenance holds no lock for a table that is missing, temporary, or not yet its turn.
-- @server mariadb-10.11
CREATE TABLE t (id INT PRIMARY KEY, v INT);
CREATE TABLE u (id INT PRIMARY KEY, v INT);
CREATE TABLE m (id INT PRIMARY KEY, v INT) ENGINE=MyISAM;

B: LOCK TABLES u WRITE;  -- @expect ok
A: CHECKSUM TABLE m, u;  -- @expect blocked then ok
C: INSERT INTO m VALUES (1,1) ON DUPLICATE KEY UPDATE v = 2;  -- @expect affected 1 and logged statement
B: UNLOCK TABLES;  -- @expect ok

A: BEGIN;  -- @expect ok
A: CHECKSUM TABLE n;  -- @expect ok
B: CREATE TABLE n (id INT PRIMARY KEY);  -- @expect ok and logged statement
A: COMMIT;  -- @expect ok

A: CREATE TEMPORARY TABLE x (id INT);  -- @expect ok and logged statement
B: FLUSH TABLES WITH READ LOCK;  -- @expect ok
A: ANALYZE LOCAL TABLE nosuch, x;  -- @expect ok
B: UNLOCK TABLES;  -- @expect ok

A: LOCK TABLES t WRITE, x READ;  -- @expect ok
A: DROP TEMPORARY TABLE x;  -- @expect ok and logged statement
A: FLUSH TABLES;  -- @expect ok
-- @expect verdict consistent
