-- A second global read lock waits for the first, in a state that names no lock.
CREATE TABLE t (id INT PRIMARY KEY);

A: LOCK TABLES t WRITE;
B: FLUSH TABLES WITH READ LOCK;  -- @expect blocked then ok
C: FLUSH TABLES WITH READ LOCK;  -- @expect blocked then ok
A: UNLOCK TABLES;
-- @expect verdict consistent
