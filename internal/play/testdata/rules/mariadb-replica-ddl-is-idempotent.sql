-- A MariaDB replica replaces a table that it has already, unless another refers to it, and passes over a DROP that finds nothing.
-- @server mariadb-10.11
CREATE TABLE t (id INT PRIMARY KEY, v INT);
CREATE TABLE u (id INT PRIMARY KEY, v INT);
CREATE TABLE m (id INT PRIMARY KEY, v INT) ENGINE=MyISAM;

replica: CREATE TABLE n (id INT PRIMARY KEY);  -- @expect ok
replica: INSERT INTO n VALUES (9);  -- @expect affected 1
replica: DROP TABLE u;  -- @expect ok
replica: CREATE DATABASE d;  -- @expect affected 1
replica: CREATE TABLE d.kept (id INT);  -- @expect ok
A: CREATE TABLE n (id INT PRIMARY KEY);  -- @expect ok and logged statement
A: DROP TABLE u;  -- @expect ok and logged statement
A: CREATE DATABASE d;  -- @expect affected 1 and logged statement
A: CREATE DATABASE e;  -- @expect affected 1 and logged statement
replica: DROP DATABASE e;  -- @expect ok
A: DROP DATABASE e;  -- @expect ok and logged statement
A: INSERT INTO n VALUES (1);  -- @expect affected 1 and logged statement
replica: SELECT id FROM n;  -- @expect rows (1)
replica: SELECT id FROM d.kept;  -- @expect no rows

replica: CREATE TABLE p (id INT PRIMARY KEY);  -- @expect ok
replica: CREATE TABLE c (id INT, FOREIGN KEY (id) REFERENCES p (id));  -- @expect ok
A: CREATE TABLE p (id INT PRIMARY KEY);  -- @expect ok and logged statement
-- @expect verdict stopped 1451
