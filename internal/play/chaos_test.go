package play_test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/lockstep/lockstep/internal/differ"
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/play"
	"github.com/lockstep/lockstep/internal/profile"
	"github.com/lockstep/lockstep/internal/scenario"
	"github.com/lockstep/lockstep/internal/sched"
)

var chaosRuns = flag.Int("chaos", 400, "how many random scenarios TestChaos plays")

const chaosSetup = `
CREATE TABLE p (id INT AUTO_INCREMENT PRIMARY KEY, u INT, k INT, UNIQUE KEY u (u), KEY k (k));
CREATE TABLE c (id INT PRIMARY KEY, p INT, FOREIGN KEY (p) REFERENCES p (id) ON DELETE CASCADE ON UPDATE CASCADE);
CREATE TABLE h (a INT, b INT, KEY (a));
CREATE TABLE m (id INT AUTO_INCREMENT PRIMARY KEY, v INT) ENGINE=MyISAM;
INSERT INTO p VALUES (1,1,1),(3,3,3),(5,5,5);
INSERT INTO c VALUES (1,1),(2,3);
INSERT INTO h VALUES (1,1),(1,1),(4,4);
`

// In the statements, # is a small number and {a|b} a choice.
var (
	everyday = []string{
		"BEGIN", "BEGIN", "COMMIT", "ROLLBACK", "SAVEPOINT s", "ROLLBACK TO s", "SET autocommit = {0|1}",
		"START TRANSACTION WITH CONSISTENT SNAPSHOT",
		"SET SESSION TRANSACTION ISOLATION LEVEL {READ COMMITTED|REPEATABLE READ|SERIALIZABLE|READ UNCOMMITTED}",
		"{INSERT|INSERT IGNORE|REPLACE} INTO p VALUES ({#|NULL},#,#),({#|NULL},#,#)",
		"INSERT INTO p VALUES ({#|NULL},#,#) ON DUPLICATE KEY UPDATE {k|u|id} = #",
		"INSERT INTO p (k) SELECT a FROM h", "INSERT INTO c VALUES (#,#)", "INSERT INTO h SELECT k, u FROM p WHERE id < #",
		"UPDATE {|IGNORE} p SET {id|u|k} = # WHERE {id|u|k} {=|<|>} #", "DELETE FROM p WHERE {id|u|k} {=|>} #",
		"UPDATE h SET a = # WHERE {a|b} = #", "DELETE FROM h WHERE a = # LIMIT 1", "UPDATE p JOIN h ON k = a SET k = #, b = #",
		"SELECT * FROM p WHERE {id|u|k} {=|<|>=} # ORDER BY {id|k DESC} {|FOR UPDATE|LOCK IN SHARE MODE}",
		"SELECT * FROM c JOIN p ON c.p = p.id {|FOR UPDATE}",
		"ALTER TABLE {p|h} {ADD INDEX x# (b)|ADD INDEX y# (u, k)|FORCE|AUTO_INCREMENT = 1#|MODIFY k BIGINT}", "TRUNCATE {h|c}",
		"RENAME TABLE h TO g, g TO h", "CREATE TABLE n# SELECT id FROM p", "DROP TABLE IF EXISTS n#",
		"LOCK TABLES {p|h|m} {READ|WRITE}", "UNLOCK TABLES", "FLUSH TABLES {|h|WITH READ LOCK}", "FLUSH LOGS", "KILL {|QUERY} #",
		"CREATE TABLE IF NOT EXISTS {h|n#} (a INT)", "{ANALYZE|OPTIMIZE|CHECKSUM} TABLE {p|m}",
		"SELECT * FROM performance_schema.{data_locks|data_lock_waits|metadata_locks}", "SHOW ENGINE INNODB STATUS", "DO SLEEP(#)",
		"CREATE TEMPORARY TABLE tmp (a INT PRIMARY KEY)", "INSERT INTO tmp SELECT id FROM p", "DROP TEMPORARY TABLE tmp",
		"INSERT INTO m VALUES ({#|NULL},#),(#,#)", "{UPDATE m SET v = #|DELETE FROM m} WHERE id > #", "SELECT * FROM m",
	}
	troubles = []string{
		"-- @link {cut|up}", "-- @sleep #0s", "-- @crash {|power-loss}\n-- @restart", "-- @restart", "-- @purge {on|off}",
		"replica: {START|STOP} REPLICA {|IO_THREAD|SQL_THREAD};", "replica: SHOW REPLICA STATUS;", "replica: {BEGIN|COMMIT|UNLOCK TABLES};",
		"replica: SELECT * FROM p WHERE id > # FOR UPDATE;", "replica: FLUSH TABLES WITH READ LOCK;", "replica: INSERT INTO p VALUES (#,#,#);",
		"A: INSERT INTO p (k) VALUES (#); -- @crash {before-prepare|after-prepare|after-binlog|after-commit} {|power-loss}\n-- @restart",
	}
	choices = regexp.MustCompile(`\{[^{}]*\}|#`)
)

func expand(random *rand.Rand, template string) string {
	for choices.MatchString(template) {
		template = choices.ReplaceAllStringFunc(template, func(match string) string {
			if match == "#" {
				return strconv.Itoa(1 + random.IntN(7))
			}
			options := strings.Split(match[1:len(match)-1], "|")
			return options[random.IntN(len(options))]
		})
	}
	return template
}

// chaos writes a scenario. A calm one logs rows and has no trouble with the pair.
func chaos(random *rand.Rand, calm bool) string {
	servers := strings.Join(profile.Names(), "|")
	lines := []string{"-- @server {" + servers + "}", "SET GLOBAL innodb_autoinc_lock_mode = {0|1|2}, GLOBAL binlog_format = ROW;"}
	if !calm {
		lines = append(lines, "-- @replication {async|after-sync|after-commit}", "-- @replica replica_preserve_commit_order = {0|1}",
			"SET GLOBAL binlog_format = {ROW|MIXED|STATEMENT}, GLOBAL sync_binlog = {0|1|2}, GLOBAL innodb_flush_log_at_trx_commit = {0|1|2}, GLOBAL gtid_mode = {0|1};")
	}
	lines = append(lines, chaosSetup, "A: DO 0;")
	for range 30 {
		if !calm && random.IntN(4) == 0 {
			lines = append(lines, troubles[random.IntN(len(troubles))])
		} else {
			lines = append(lines, "{A|B|C}: "+everyday[random.IntN(len(everyday))]+";{|||| -- @pause after 1 rows}")
		}
	}
	if !calm {
		lines = append(lines, "{|-- @failover}", "B: INSERT INTO p (k) VALUES (0);")
	}
	return expand(random, strings.Join(lines, "\n"))
}

// soundness checks a server on which nothing is running any more.
func soundness(s *engine.Server) error {
	if locks := s.TableLocks(); len(locks) > 0 {
		return fmt.Errorf("locks outlive their sessions: %+v", locks)
	}
	s.Purge()
	for _, table := range s.Store.Tables() {
		for _, x := range table.Indexes {
			rows := 0
			for r := range table.Rows(nil) {
				if rows++; x.Get(x.Key(r.Row)) == nil || x.Get(x.Key(r.Row)).Deleted {
					return fmt.Errorf("index %s of %s lacks %v", x.Def.Name, table.Def.Name, r.Row)
				}
			}
			if x.Len() != rows {
				return fmt.Errorf("index %s of %s has %d records for %d rows", x.Def.Name, table.Def.Name, x.Len(), rows)
			}
		}
	}
	return nil
}

func playChaos(text string, calm bool) (err error) {
	defer func() {
		if r := recover(); r != nil {
			if p, ok := r.(*sched.Panic); ok {
				r = p.Message + "\n" + string(p.Stack)
			}
			err = fmt.Errorf("panic: %s", r)
		}
	}()
	s, err := scenario.Parse("chaos", []byte(text), scenario.Options{})
	if err != nil {
		return err
	}
	p, err := play.Prepare(s, play.Settings{})
	if err != nil {
		return err
	}
	run, err := p.Run(play.Options{Trace: true, After: func(r *play.Run, _ scenario.Item) { r.Pair.Primary.Pictures(4) }})
	if err != nil {
		return err
	}
	if calm && (run.Failure() != nil || !differ.Equal(run.Stores())) {
		return fmt.Errorf("ROW diverged: %+v", run.Failure())
	}
	return errors.Join(soundness(run.Pair.Primary), soundness(run.Pair.Replica))
}

// Whatever sessions do to each other and whatever befalls the pair, the run
// ends, no lock is left, and every index matches its table.
func TestChaos(t *testing.T) {
	for seed := range *chaosRuns {
		calm := seed%2 == 0
		text := chaos(rand.New(rand.NewPCG(uint64(seed), 0)), calm)
		if err := playChaos(text, calm); err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, text)
		}
	}
}
