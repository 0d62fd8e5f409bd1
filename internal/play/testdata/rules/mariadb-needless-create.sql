-- MariaDB does not log a CREATE TABLE IF NOT EXISTS that finds the table, so the replica never gets it.
-- @server mariadb-10.11
CREATE TABLE u (id INT PRIMARY KEY);

A: SET sql_log_bin = 0;  -- @expect ok
A: CREATE TABLE t (id INT PRIMARY KEY);  -- @expect ok
A: SET sql_log_bin = 1;  -- @expect ok
A: CREATE TABLE IF NOT EXISTS t (id INT PRIMARY KEY);  -- @expect ok and warning 1050
A: CREATE TABLE IF NOT EXISTS t LIKE u;  -- @expect ok and warning 1050
A: INSERT INTO t VALUES (1);  -- @expect affected 1 and logged statement
-- @expect verdict stopped 1146
