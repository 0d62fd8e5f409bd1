package explore

import (
	"context"
	"fmt"
	"os"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func threeWriters(t testing.TB) string {
	text, err := os.ReadFile("../bench/scenarios/three-writers.sql")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func under(mode int, format, text string) string {
	return fmt.Sprintf("SET GLOBAL innodb_autoinc_lock_mode = %d; SET GLOBAL binlog_format = '%s';\n%s", mode, format, text)
}

func TestOnlyInterleavedIDsBreakThreeWriters(t *testing.T) {
	for mode := range 3 {
		for _, format := range []string{"STATEMENT", "ROW", "MIXED"}[:mode+1] {
			r := run(t, prepare(t, under(mode, format, threeWriters(t))), Options{})
			breaks := mode == 2 && format == "STATEMENT"
			if n := r.Counts; r.End != Exhausted || n[Deadlock] == 0 || n[Stopped] > 0 != breaks || n[Diverged] > 0 != breaks || n[SplitIDs] > 0 != (mode == 2) {
				t.Errorf("mode %d with %s: %+v", mode, format, r)
			}
		}
	}
}

func BenchmarkThreeWriters(b *testing.B) {
	for mode := range 3 {
		b.Run(fmt.Sprint("mode", mode), func(b *testing.B) {
			p := prepare(b, under(mode, "STATEMENT", threeWriters(b)))
			b.ReportAllocs()
			for b.Loop() {
				b.ReportMetric(float64(run(b, p, Options{}).Schedules), "schedules")
			}
		})
	}
}

func TestCountsOfClasses(t *testing.T) {
	const table = "CREATE TABLE t (id INT PRIMARY KEY, v INT); INSERT INTO t VALUES (1,0),(2,0),(3,0);\n"
	for _, c := range []struct {
		name, steps string
		want        int
	}{
		{"no session", "replica: SELECT 1;", 1},
		{"one session", "A: DELETE FROM t; A: SELECT * FROM t;", 1},
		{"readers", "A: SELECT * FROM t; B: SELECT * FROM t; C: SELECT * FROM t;", 1},
		{"a reader and a writer", "A: SELECT * FROM t; B: UPDATE t SET v = 1 WHERE id = 1;", 2},
		{"the orders of three commits", "A: UPDATE t SET v = 1 WHERE id = 1; B: UPDATE t SET v = 1 WHERE id = 2; C: UPDATE t SET v = 1 WHERE id = 3;", 6},
	} {
		if r := run(t, prepare(t, table+c.steps), Options{}); r.End != Exhausted || r.Schedules != c.want || r.Sampled != 0 {
			t.Errorf("%s: want %d schedules, got %+v", c.name, c.want, r)
		}
	}
}

func TestHazards(t *testing.T) {
	const table = "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, k INT UNIQUE); CREATE TABLE u LIKE t; INSERT INTO t (k) VALUES (0);\n"
	const bulk, single = "A: INSERT INTO t (k) SELECT 1 UNION ALL SELECT 2;", "B: INSERT INTO t (k) VALUES (3);"
	for _, c := range []struct {
		name              string
		mode              int
		steps             string
		split, outOfOrder bool
	}{
		{"a bulk insert is overtaken", 2, bulk + single, true, true},
		{"the AUTO-INC lock keeps it whole", 1, bulk + single, false, true},
		{"and under autocommit keeps the order too", 0, bulk + single, false, false},
		{"a failed insert leaves a hole", 2, bulk + "B: INSERT INTO t (k) VALUES (0);", true, false},
		{"an id that is rolled back never commits", 2, "A: INSERT INTO t (k) VALUES (1); B: BEGIN;" + single + "B: ROLLBACK;", false, false},
		{"nor one undone to a savepoint", 2, "A: INSERT INTO t (k) VALUES (1); B: BEGIN; B: SAVEPOINT s;" + single + "B: ROLLBACK TO s; B: INSERT INTO u (k) VALUES (1); B: COMMIT;", false, false},
		{"an increment is no hole", 2, "A: SET auto_increment_increment = 5;" + bulk, false, false},
		{"nor is a statement's own explicit id", 2, "A: INSERT INTO t VALUES (NULL,1),(50,2),(NULL,3); B: SELECT 1;", false, false},
		{"nor its own duplicate", 0, "A: INSERT IGNORE INTO t (k) SELECT 1 UNION ALL SELECT 0 UNION ALL SELECT 2;", false, false},
		{"tables count apart", 2, "A: INSERT INTO u (k) VALUES (1);" + single, false, false},
		{"TRUNCATE starts afresh", 0, "A: TRUNCATE t; A: INSERT INTO t (k) VALUES (1);" + single, false, false},
	} {
		r := run(t, prepare(t, under(c.mode, "ROW", table+c.steps)), Options{})
		if split, outOfOrder := r.Counts[SplitIDs] > 0, r.Counts[IDsOutOfOrder] > 0; split != c.split || outOfOrder != c.outOfOrder {
			t.Errorf("%s: split is %t and out of order is %t", c.name, split, outOfOrder)
		}
	}
}

func TestCrashesLoseAcknowledgedCommitsOnlyUnderWeakSettings(t *testing.T) {
	const one = "CREATE TABLE p (id INT AUTO_INCREMENT PRIMARY KEY, n INT);\nA: INSERT INTO p (n) VALUES (1);\n"
	for _, steps := range []string{one, one + "B: BEGIN; B: INSERT INTO p (n) VALUES (2); B: COMMIT; B: ALTER TABLE p ADD KEY (n);"} {
		for _, c := range []struct {
			replication         string
			syncBinlog, flush   int
			lost, visibleIsLost bool
		}{
			{"after-sync", 1, 1, false, false},
			{"after-commit", 1, 1, false, true},
			{"async", 1, 1, true, true},
			{"after-sync", 0, 1, true, true},
			{"after-sync", 1, 0, true, true},
			{"after-sync", 1, 2, true, true},
		} {
			text := fmt.Sprintf("-- @replication %s\nSET GLOBAL sync_binlog = %d; SET GLOBAL innodb_flush_log_at_trx_commit = %d;\n%s", c.replication, c.syncBinlog, c.flush, steps)
			r := run(t, prepare(t, text), Options{Crashes: true})
			n := r.Counts
			if r.End != Exhausted || n[Lost] > 0 != c.lost || n[VisibleLoss] > 0 != c.visibleIsLost || !c.lost && n[Consistent] != r.Schedules {
				t.Errorf("%+v in\n%s", r, text)
			}
		}
	}
}

func TestEveryStageOfEveryCommitIsTried(t *testing.T) {
	p := prepare(t, "-- @replication after-sync\nCREATE TABLE p (n INT);\nA: BEGIN; A: INSERT INTO p VALUES (1); A: COMMIT; A: SELECT 1; A: INSERT INTO p VALUES (2);")
	// One without a crash, then a restart and a failover after each of the four
	// stages of two commits, and after the end.
	if r := run(t, p, Options{Crashes: true}); r.Schedules != 1+2*(4*2+1) {
		t.Errorf("got %+v", r)
	}
}

// deepBug deadlocks only if B starts within A's first few turns. The rest of the
// sessions give a depth-first search far too much to do before it tries that.
func deepBug() string {
	var b strings.Builder
	b.WriteString(`CREATE TABLE t (id INT PRIMARY KEY, v INT); INSERT INTO t VALUES (1,0),(2,0),(3,0);
A: BEGIN; A: UPDATE t SET v = 1 WHERE id = 1; A: UPDATE t SET v = 1 WHERE id = 2; A: COMMIT;
B: BEGIN; B: UPDATE t SET v = 2 WHERE id = 2; B: UPDATE t SET v = 2 WHERE id = 1; B: COMMIT;`)
	for _, name := range []string{"C", "D", "E"} {
		b.WriteString(strings.Repeat("\n"+name+": UPDATE t SET v = v + 1 WHERE id = 3;", 3))
	}
	return b.String()
}

func TestSamplesFindWhatTheSearchDoesNotReach(t *testing.T) {
	const most = 1000
	p := prepare(t, deepBug())
	w := &worker{stopped: &atomic.Bool{}}
	defer w.close()
	v := newVariant(p, nil)
	for n, from, session := 0, (&node{}), anyone; n < most; n++ {
		if w.do(&job{variant: v, from: from, session: session}).outcome[Deadlock] {
			t.Fatalf("the bug is not deep: the search alone finds it in schedule %d", n)
		}
		from, session = w.path[len(w.path)-1].claimDeepest()
	}
	opts := Options{MaxSchedules: most, Workers: 1}
	r := run(t, p, opts)
	if r.End != ReachedMax || r.Schedules != most || r.Sampled == 0 || r.Counts[Deadlock] == 0 {
		t.Fatalf("got %+v", r)
	}
	if again := run(t, p, opts); !reflect.DeepEqual(r, again) {
		t.Errorf("one seed gives %+v, then %+v", r, again)
	}
	m := newMachine(t, p)
	defer m.Close()
	if !follow(m, r.Examples[Deadlock].Schedule) {
		t.Fatal("the example cannot be played")
	}
	if played, err := m.Finish(); err != nil || played.Deadlocks() == 0 {
		t.Errorf("the example does not deadlock: %v", err)
	}
}

func TestASearchSaysWhatCutItShort(t *testing.T) {
	p := prepare(t, deepBug())
	if r := run(t, p, Options{Timeout: time.Millisecond}); r.End != TimedOut {
		t.Errorf("after a timeout: %+v", r)
	}
	if r := run(t, p, Options{MaxSchedules: 1, Workers: 4}); r.End != ReachedMax || r.Schedules != 1 {
		t.Errorf("after one schedule: %+v", r)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := Search(ctx, p, Options{Timeout: time.Hour, Workers: 2, Progress: func(sofar Tally, _ float64) {
		if sofar.Schedules > 0 {
			cancel()
		}
	}})
	if err != nil || r.End != Cancelled || r.Schedules == 0 {
		t.Errorf("after a cancel: %+v, %v", r, err)
	}
}

func TestVeryLongSchedulesAreOnlySampled(t *testing.T) {
	text := "CREATE TABLE t (n INT); INSERT INTO t VALUES (1);" + strings.Repeat("INSERT INTO t SELECT * FROM t;", 9) +
		"\n" + strings.Repeat("A: SELECT SUM(n) FROM t FOR UPDATE;", 200) + "B: SELECT 1;"
	if r := run(t, prepare(t, text), Options{MaxSchedules: 2, Workers: 1}); !r.TooLong || r.End != ReachedMax || r.Sampled != 2 {
		t.Errorf("got %+v", r)
	}
}

func TestBadInputInOneScheduleIsAnError(t *testing.T) {
	p := prepare(t, "CREATE TABLE t (n INT);\nA: LOAD DATA INFILE 'x' INTO TABLE t;\nB: SELECT 1;")
	if _, err := Search(t.Context(), p, Options{Timeout: time.Hour, Workers: 2}); err == nil || !strings.HasPrefix(err.Error(), "test.sql:2:") {
		t.Errorf("got %v", err)
	}
}

func TestACommitThatWaitsForAStoppedReplicaIsAFinding(t *testing.T) {
	p := prepare(t, "-- @replication sync\n"+under(2, "STATEMENT", `CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, k INT);
A: INSERT INTO t (k) SELECT 1 UNION ALL SELECT 2; A: SELECT 1; A: SELECT 2;
B: INSERT INTO t (k) VALUES (3);`))
	if r := run(t, p, Options{}); r.End != Exhausted || r.Counts[Stopped] == 0 || r.Counts[Consistent] == 0 {
		t.Errorf("got %+v", r)
	}
}
