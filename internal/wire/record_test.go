package wire

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/autoinc"
	"github.com/lockstep/lockstep/internal/play"
	"github.com/lockstep/lockstep/internal/scenario"
	"github.com/lockstep/lockstep/sim"
)

func recording(t *testing.T, setup string, options ...func(*Config)) *served {
	return serve(t, setup, append(options, func(c *Config) { c.Record = filepath.Join(t.TempDir(), "recorded.sql") })...)
}

func (s *served) recorded() string {
	text, err := os.ReadFile(s.config.Record)
	check(s.t, err)
	return string(text)
}

// replay runs the file as it stands, as if the server had been killed.
func (s *served) replay() *sim.Result {
	s.t.Helper()
	file, err := sim.Load(s.config.Record)
	check(s.t, err)
	r, err := sim.Run(file, sim.Options{})
	if err != nil {
		s.t.Fatalf("%v\n%s", err, s.recorded())
	}
	return r
}

func stepOutcome(step sim.Step) string {
	switch {
	case step.Error != nil:
		return fmt.Sprint("error ", step.Error.Code)
	case step.Rows == nil:
		return fmt.Sprint("ok ", step.Affected)
	}
	rows := make([][]string, len(step.Rows))
	for i, row := range step.Rows {
		for _, field := range row {
			if rows[i] = append(rows[i], "NULL"); field != nil {
				rows[i][len(rows[i])-1] = *field
			}
		}
	}
	return fmt.Sprint(rows)
}

// wantReplayed requires that each terminal's statements end in the replay as they did live.
func (s *served) wantReplayed(terminals ...*terminal) *sim.Result {
	s.t.Helper()
	r := s.replay()
	for _, c := range terminals {
		rest := c.history
		for _, step := range r.Steps {
			if len(rest) == 0 || step.Session != fmt.Sprint("c", c.GetConnectionID()) || step.SQL != rest[0][0] {
				continue
			}
			if got := stepOutcome(step); got != rest[0][1] {
				s.t.Fatalf("line %d replays as %s, but was %s\n%s", step.Line, got, rest[0][1], s.recorded())
			}
			rest = rest[1:]
		}
		if len(rest) > 0 {
			s.t.Fatalf("the recording lacks %q\n%s", rest[0][0], s.recorded())
		}
	}
	return r
}

func TestRandomClientsReplayTheSame(t *testing.T) {
	s := recording(t, `CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, k INT UNIQUE, n INT, at TIMESTAMP(6) DEFAULT NOW(6) ON UPDATE NOW(6));`)
	statements := []string{
		"BEGIN", "BEGIN", "BEGIN", "COMMIT", "ROLLBACK", "INSERT INTO t (k, n) VALUES (#, 0)", "REPLACE INTO t (k, n) VALUES (#, 0)",
		"UPDATE t SET n = n + 1 WHERE k = #", "DELETE FROM t WHERE k = #", "SELECT * FROM t WHERE k > # FOR SHARE", "SELECT * FROM t",
	}
	var running sync.WaitGroup
	terminals := make([]*terminal, 8)
	for i := range terminals {
		c, random := s.connect(), rand.New(rand.NewPCG(uint64(i), 0))
		terminals[i] = c
		running.Go(func() {
			for range 100 {
				c.try(strings.ReplaceAll(statements[random.IntN(len(statements))], "#", fmt.Sprint(random.IntN(6))))
			}
			_ = c.Quit()
		})
	}
	running.Wait()
	last := s.connect()
	last.do("SELECT * FROM t")
	s.stop()
	s.wantReplayed(append(terminals, last)...)
	if strings.Contains(s.recorded(), "@sleep") {
		t.Error("time is recorded, though no wait ran out")
	}
}

// The second waiter would time out with the first, were it not for the time
// between their starts.
func TestTimeThatMatteredIsRecorded(t *testing.T) {
	t.Parallel()
	s := recording(t, accounts+"SET GLOBAL innodb_lock_wait_timeout = 1;")
	holder, first, second := s.connect(), s.connect(), s.connect()
	holder.do("BEGIN", "DELETE FROM t")
	timesOut := s.block(first, "UPDATE t SET d = 0 WHERE id = 5")
	time.Sleep(300 * time.Millisecond)
	holder.do("DO SLEEP(0.2)")
	outlasts := s.block(second, "UPDATE t SET d = 0 WHERE id = 10")
	timesOut.want("error 1205")
	holder.do("ROLLBACK")
	<-outlasts.result // which, on a slow machine, may be a timeout too
	s.wantReplayed(holder, first, second)
}

func TestKillsAndHangUpsReplay(t *testing.T) {
	s := recording(t, accounts)
	s.connect() // so that the live ids are not the replay's
	admin, dropped, killed, holder := s.connect(), s.connect(), s.connect(), s.connect()
	holder.do("BEGIN", "DELETE FROM t WHERE id = 5")
	killed.do("BEGIN", "DELETE FROM t WHERE id = 10")
	waiting := s.block(killed, "DELETE FROM t")
	admin.do("SET @id = " + fmt.Sprint(killed.GetConnectionID()))
	admin.want("KILL 2", "ok 0")
	admin.do("KILL QUERY @id")
	waiting.want("error 1317")
	admin.do("KILL @id")

	dropped.do("BEGIN", "INSERT INTO t VALUES (20,20)")
	waiting = s.block(dropped, "DELETE FROM t WHERE id = 5")
	dropped.hangUp()
	waiting.want("lost")
	s.awaitProcess(dropped.GetConnectionID(), "")
	holder.do("LOCK TABLES t WRITE")
	holder.hangUp()
	admin.history, dropped.history = nil, dropped.history[:2]
	admin.want("SELECT id FROM t FOR UPDATE", "[[10]]")
	s.wantReplayed(admin, dropped, killed, holder)
}

func TestSettingsFromElsewhereAreRecorded(t *testing.T) {
	s := recording(t, "", func(c *Config) {
		c.Settings = play.Settings{Server: "mysql-8.0", AutoincLockMode: new(autoinc.Traditional), BinlogFormat: "MIXED"}
	})
	const look = "SELECT @@transaction_isolation, @@auto_increment_increment, @@sql_mode, @a, DATABASE(), LAST_INSERT_ID()"
	early := s.connect()
	early.do("CREATE DATABASE other", "SET GLOBAL transaction_isolation = 'SERIALIZABLE', GLOBAL auto_increment_increment = 3", look)
	late := s.connect()
	check(t, late.UseDB("other"))
	late.do(look, "SET @a = LAST_INSERT_ID(4), sql_mode = ''", "CREATE TEMPORARY TABLE t (id INT)", look)
	late.command(mysql.COM_RESET_CONNECTION)
	late.do(look, "CREATE TEMPORARY TABLE t (id INT)")
	r := s.wantReplayed(early, late)
	equal(t, "settings", r.Settings, sim.Settings{Server: "mysql-8.0", AutoincLockMode: 0, BinlogFormat: "MIXED", Isolation: "REPEATABLE-READ"})
}

func TestAwkwardTextCannotDamageARecording(t *testing.T) {
	s := recording(t, "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, b BLOB);")
	equal(t, "steps before any client", len(s.replay().Steps), 0)
	c, holder := s.connect(), s.connect()
	for _, text := range []string{
		"CREATE VIEW v AS\nSELECT 1 -- @expect ok", "SELEC '\n-- @crash", "LOAD DATA INFILE 'x' INTO TABLE t", "/* nothing */", "SET optimizer_trace = 1",
		"INSERT t (b) VALUES ('a;\r\nB: b\x00'), (_binary'\xff') -- @crash after-binlog", "INSERT t (b) /* @pause after 1 rows */ VALUES ('\n-- @crash')",
		"INSERT t (b) -- @expect error 1\nVALUES ('-- @sleep 1h')",
	} {
		c.try(text)
	}
	_, err := c.Execute("INSERT t (b) VALUES (?)", "\xfe\n'\\")
	check(t, err)
	holder.do("LOCK TABLES t WRITE")
	refused := s.block(c, "SELECT LOAD_FILE(b), ST_X(b) FROM t")
	holder.do("UNLOCK TABLES")
	refused.want("error 1235")
	c.history = nil
	c.do("SELECT id, HEX(b) FROM t")
	s.wantReplayed(c, holder)
	file, err := scenario.Load(s.config.Record, scenario.Options{})
	check(t, err)
	equal(t, "expectations", file.Expectations(), 0)
}

func TestMoreConnectionsThanAScenarioHasSessions(t *testing.T) {
	s := recording(t, "CREATE TABLE t (a INT, b INT);")
	const connections = scenario.MaxSessions + 10
	for range connections {
		c := s.connect()
		c.do("INSERT INTO t VALUES (@a, @@auto_increment_offset)", "SET @a = 1, auto_increment_offset = 2")
		check(t, c.Quit())
	}
	s.connect().do("SELECT COUNT(*), COUNT(a), MAX(b) FROM t")
	steps := s.replay().Steps
	equal(t, "rows", stepOutcome(steps[len(steps)-1]), fmt.Sprintf("[[%d 0 1]]", connections))
}

const signups = `SET GLOBAL binlog_format = 'STATEMENT';
	CREATE TABLE signups (n INT PRIMARY KEY); INSERT INTO signups VALUES (1), (2), (3), (4);
	CREATE TABLE users (id INT AUTO_INCREMENT PRIMARY KEY, n INT);`

func TestAnInsertInsideASleepingOneReplays(t *testing.T) {
	s := recording(t, signups)
	a, b := s.connect(), s.connect()
	bulk := s.block(b, "INSERT INTO users (n) SELECT n + SLEEP(IF(n = 4, 3600, 0)) FROM signups")
	a.do("INSERT INTO users (n) VALUES (9)")
	_, err := a.Execute(fmt.Sprint("KILL QUERY ", b.GetConnectionID()))
	check(t, err)
	bulk.want("error 1317")
	a.want("SELECT * FROM users", "[[4 9]]")
	s.wantReplayed(a, b)
}

func TestASearchFindsWhatTheClientsMissed(t *testing.T) {
	s := recording(t, signups)
	for _, text := range []string{"INSERT INTO users (n) SELECT n FROM signups", "INSERT INTO users (n) VALUES (9)"} {
		c := s.connect()
		c.do(text)
		check(t, c.Quit())
	}
	s.stop()
	equal(t, "as it went", s.replay().Verdict, sim.Consistent)
	file, err := sim.Load(s.config.Record)
	check(t, err)
	found, err := sim.Explore(t.Context(), file, sim.ExploreOptions{})
	check(t, err)
	if !found.Exhaustive || found.Outcomes.Stopped == 0 {
		t.Fatalf("%+v", found.Outcomes)
	}
}

func TestARecordingReplacesNothingUnasked(t *testing.T) {
	path := filepath.Join(t.TempDir(), "old.sql")
	check(t, os.WriteFile(path, []byte("precious"), 0o600))
	if _, err := Listen(Config{Setup: parse(t, accounts), Record: path}); err == nil || !strings.Contains(err.Error(), "--force") {
		t.Fatalf("got %v", err)
	}
	s := serve(t, accounts, func(c *Config) { c.Record, c.Overwrite = path, true })
	equal(t, "the tables", slices.ContainsFunc(s.replay().Tables, func(t sim.Table) bool { return t.Name == "t" }), true)
}
