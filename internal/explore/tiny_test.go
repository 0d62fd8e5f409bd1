package explore

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/lockstep/lockstep/internal/profile"
)

// tinyScenario returns a random scenario whose sessions have so few turns that
// all their orders can often be run. In its statements, # stands for a key near
// those of the rows.
func tinyScenario(seed uint64) string {
	dice := rand.New(rand.NewPCG(seed, 0))
	pick := func(choices ...string) string { return choices[dice.IntN(len(choices))] }
	var b strings.Builder
	line := func(text string) {
		for strings.Contains(text, "#") {
			text = strings.Replace(text, "#", pick("1", "2", "2", "3", "4", "4", "5"), 1)
		}
		b.WriteString(text + "\n")
	}
	line("-- @server " + pick(profile.Names()...))
	line(pick("", "", "", "-- @purge off"))
	line(pick("", "", "", "", "", "-- @replication after-sync", "-- @replication after-commit"))
	format := pick("STATEMENT", "ROW", "MIXED")
	line(fmt.Sprintf("SET GLOBAL binlog_format = '%s', GLOBAL innodb_autoinc_lock_mode = %s;", format, pick("0", "1", "2", "2")))
	levels := []string{"REPEATABLE-READ", "REPEATABLE-READ", "SERIALIZABLE"}
	if format != "STATEMENT" {
		levels = append(levels, "READ-COMMITTED", "READ-COMMITTED", "READ-UNCOMMITTED")
	}
	line("SET GLOBAL transaction_isolation = '" + pick(levels...) + "';")

	keys := pick("PRIMARY KEY (id)", "PRIMARY KEY (id)", "PRIMARY KEY (id), KEY (k)", "PRIMARY KEY (id), UNIQUE (k)", "PRIMARY KEY (id, k)", "KEY (id)")
	engine := pick("", "", "", "", "", "", "", "", "", " ENGINE=MyISAM")
	line("CREATE TABLE t (id INT NOT NULL AUTO_INCREMENT, k INT NOT NULL, v INT, " + keys + ")" + engine + ";")
	line("INSERT INTO t VALUES (2,2,0),(4,4,0);")
	statements := tinyStatements
	switch theme := dice.IntN(6); {
	case theme == 0 && engine == "" && keys != "KEY (id)" && keys != "PRIMARY KEY (id, k)":
		line("CREATE TABLE c (id INT PRIMARY KEY, t INT, FOREIGN KEY (t) REFERENCES t (id)" + pick("", " ON DELETE CASCADE", " ON DELETE SET NULL") + ");")
		line("INSERT INTO c VALUES (2,2);")
		statements = []string{"INSERT INTO c VALUES (#,#)", "DELETE FROM c WHERE id = #", "UPDATE c SET t = # WHERE id = 2",
			"DELETE FROM t WHERE id = #", "DELETE FROM t WHERE id = 2", "INSERT INTO t VALUES (#,#,1)"}
	case theme == 1:
		statements = append(tinyTableStatements, statements...)
	case theme == 2:
		statements = []string{"INSERT INTO t (k) VALUES (#)", "INSERT INTO t (k) VALUES (7),(8)", "INSERT INTO t (k) SELECT 5 UNION ALL SELECT 6",
			"INSERT INTO t VALUES (9,9,1)", "DELETE FROM t WHERE id = 4"}
	}
	sessions := []string{"A", "B", "C"}[:2+dice.IntN(3)/2]
	for _, name := range sessions {
		explicit, most := dice.IntN(len(sessions)) == 0, 4-len(sessions)
		if explicit {
			line(name + ": " + pick("BEGIN", "BEGIN", "BEGIN", "START TRANSACTION WITH CONSISTENT SNAPSHOT") + ";")
		}
		for range 1 + dice.IntN(most) {
			line(name + ": " + pick(statements...) + ";")
		}
		if explicit {
			line(pick(name+": COMMIT;", name+": COMMIT;", name+": ROLLBACK;", ""))
		}
	}
	return b.String()
}

var tinyStatements = []string{
	"SELECT * FROM t",
	"SELECT * FROM t WHERE id = # FOR UPDATE",
	"SELECT * FROM t WHERE id = # LOCK IN SHARE MODE",
	"SELECT * FROM t WHERE k = # FOR UPDATE",
	"SELECT id FROM t WHERE id > # LOCK IN SHARE MODE",
	"SELECT id FROM t WHERE id < # ORDER BY id DESC FOR UPDATE",
	"INSERT INTO t VALUES (#,#,1)",
	"INSERT INTO t (k) VALUES (#)",
	"INSERT IGNORE INTO t VALUES (#,#,2)",
	"INSERT INTO t VALUES (#,#,3) ON DUPLICATE KEY UPDATE v = v + 3",
	"REPLACE INTO t VALUES (#,#,4)",
	"UPDATE t SET v = v * 2 + 1 WHERE id = #",
	"UPDATE t SET v = 5 WHERE v = 0",
	"UPDATE t SET k = # WHERE id = #",
	"UPDATE t SET id = # WHERE id = 4",
	"DELETE FROM t WHERE id = #",
	"DELETE FROM t WHERE k = #",
}

var tinyTableStatements = []string{
	"ALTER TABLE t ADD KEY (v)", "ALTER TABLE t AUTO_INCREMENT = 20", "TRUNCATE TABLE t", "RENAME TABLE t TO u", "DROP TABLE t",
	"LOCK TABLES t READ", "LOCK TABLES t WRITE", "FLUSH TABLES WITH READ LOCK", "UNLOCK TABLES", "CREATE TABLE n SELECT * FROM t",
	"CREATE TABLE IF NOT EXISTS t (id INT, k INT, v INT)", "FLUSH TABLES t", "CREATE TEMPORARY TABLE x (a INT)", "CHECKSUM TABLE t",
	"SET GLOBAL auto_increment_increment = 2", "SELECT @@GLOBAL.auto_increment_increment", "SELECT SLEEP(1), NOW()", "SELECT NOW(), UUID()",
	"KILL #", "KILL QUERY #", "SHOW CREATE TABLE t", "SELECT lock_mode, lock_data FROM performance_schema.data_locks",
}
