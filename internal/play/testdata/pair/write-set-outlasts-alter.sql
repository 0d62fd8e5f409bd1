-- A row's write set outlasts an ALTER that is not logged: the UPDATE still waits on the
-- replica for the INSERT, which a reader holds up. Applied ahead of it, it would find no row.
-- @server mysql-8.4
CREATE TABLE t (id INT PRIMARY KEY, v INT);
CREATE TABLE u (id INT PRIMARY KEY, v INT);
INSERT INTO u VALUES (1,1);
replica: BEGIN;
replica: SELECT * FROM u WHERE id = 1 FOR UPDATE;
A: BEGIN;
A: UPDATE u SET v = 2 WHERE id = 1;
A: INSERT INTO t VALUES (1,1);
A: COMMIT;
A: SET sql_log_bin = 0;
A: ALTER TABLE t ADD INDEX (v);
A: SET sql_log_bin = 1;
A: UPDATE t SET v = 20 WHERE id = 1;
replica: COMMIT;
replica: SELECT * FROM t;  -- @expect rows (1,20)
