package query

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/value"
)

var twoTables = []string{
	"CREATE TABLE t (id INT PRIMARY KEY, c INT, d INT NOT NULL, KEY c (c))",
	"INSERT INTO t VALUES (1,1,1),(2,2,2),(3,2,3)",
	"CREATE TABLE u (id INT PRIMARY KEY, v VARCHAR(40) DEFAULT (UUID()))",
}

func (s *fakeServer) mustPlan(text string) Plan {
	s.t.Helper()
	plan, err := s.plan(s.parse(text))
	if err != nil {
		s.t.Fatalf("%s: %v", text, err)
	}
	return plan
}

func describeFacts(f *Facts) string {
	var words []string
	for _, use := range f.Tables {
		words = append(words, use.Label+":"+[...]string{"plain", "target", "joined", "subquery"}[use.Role])
	}
	words = append(words, f.UnsafeFunctions...)
	for _, v := range f.SystemVars {
		words = append(words, "@@"+v.Name)
	}
	for i, holds := range []bool{f.ReadsTable(), f.Limit, f.NonZeroLimit, f.NoWait, f.SkipLocked} {
		if holds {
			words = append(words, [...]string{"reads", "limit", "nonzero", "nowait", "skip"}[i])
		}
	}
	return strings.Join(words, " ")
}

func TestFacts(t *testing.T) {
	s := newServer(t, "mysql-8.4", twoTables...)
	for _, c := range []struct{ text, want string }{
		{"INSERT INTO u VALUES (1, NOW())", "u:target"},
		{"INSERT INTO u (id) VALUES (1)", "u:target uuid"},
		{"INSERT INTO u SELECT id, @@hostname FROM t LIMIT 0", "u:target t:plain @@hostname reads limit"},
		{"INSERT INTO u SELECT id, RAND() FROM t FOR UPDATE NOWAIT", "u:target t:plain rand nowait"},
		{"UPDATE t x JOIN u USING (id) SET v = (SELECT d FROM t LIMIT 1)", "x:joined u:target t:subquery reads limit nonzero"},
		{"DELETE FROM t LIMIT 0", "t:target limit nonzero"},
		{"SELECT * FROM t FOR SHARE SKIP LOCKED", "t:plain reads skip"},
	} {
		if got := describeFacts(s.mustPlan(c.text).Facts()); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestResultColumns(t *testing.T) {
	s := newServer(t, "mysql-8.4", twoTables...)
	for _, c := range []struct{ text, want string }{
		{"SELECT x.d AS k, u.id, d + 1, c FROM t x LEFT JOIN u USING (id)", "x.k int! from d; u.id int from id; .d + 1 bigint!; x.c int from c"},
		{"SELECT * FROM t RIGHT JOIN u USING (id)", "u.id int! from id; u.v varchar(40) from v; t.c int from c; t.d int from d"},
		{"SELECT d, d FROM t UNION SELECT 1.5, NULL", ".d decimal(11,1)!; .d int"},
	} {
		var got []string
		for _, column := range s.mustPlan(c.text).(*Select).Columns {
			text := column.Table + "." + column.Name + " " + column.Type.String()
			if column.NotNull {
				text += "!"
			}
			if column.Source != nil {
				text += " from " + column.Source.Name
			}
			got = append(got, text)
		}
		if got := strings.Join(got, "; "); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestOnePlanServesManyRuns(t *testing.T) {
	plan := newServer(t, "mysql-8.4", twoTables...).mustPlan(
		"SELECT id, (SELECT COUNT(*) FROM t x WHERE x.c = t.c) FROM t WHERE id >= ? ORDER BY d DESC LIMIT ?").(*Select)
	var runs sync.WaitGroup
	for i, want := range []string{"(3,2),(2,2),(1,1)", "(3,2),(2,2)", "(3,2)", ""} {
		s := newServer(t, "mysql-8.4", twoTables...)
		runs.Go(func() {
			var rows []value.Row
			ctx := s.context()
			ctx.Params = value.Row{value.Int(int64(i + 1)), value.Int(5)}
			_, err := plan.Run(ctx, func(row value.Row) error {
				rows = append(rows, row)
				return nil
			})
			if got := formatRows(rows); err != nil || got != want {
				t.Errorf("from id %d: got %s, %v; want %s", i+1, got, err, want)
			}
		})
	}
	runs.Wait()
}

func TestFoundRows(t *testing.T) {
	s := newServer(t, "mysql-8.4", twoTables...)
	for _, c := range []struct {
		text string
		want Outcome
	}{
		{"SELECT id FROM t LIMIT 1, 1", Outcome{Rows: 1, Found: 2}},
		{"SELECT SQL_CALC_FOUND_ROWS id FROM t LIMIT 1", Outcome{Rows: 1, Found: 3}},
		{"UPDATE t SET d = d WHERE c = 2", Outcome{Rows: 2}},
	} {
		if s.must(c.text); s.outcome != c.want {
			t.Errorf("%s: got %+v, want %+v", c.text, s.outcome, c.want)
		}
	}
}

func TestExpression(t *testing.T) {
	s := newServer(t, "mysql-8.4", twoTables...)
	plan, err := s.planner().Expression(s.parse("DO 1 + (SELECT SUM(d) FROM t)").(*sql.Do).Exprs[0])
	if err != nil {
		t.Fatal(err)
	}
	if v, err := plan.Eval(s.context()); err != nil || v.Text() != "7" {
		t.Errorf("got %v, %v; want 7", v, err)
	}
	if got := describeFacts(plan.Facts()); got != "t:subquery reads" {
		t.Errorf("facts: %s", got)
	}
}

func TestCopy(t *testing.T) {
	s := newServer(t, "mysql-8.4", "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, n TINYINT NOT NULL CHECK (n > 0), "+
		"zero INT NOT NULL, seven INT DEFAULT 7, twice INT AS (n * 2))")
	plan, err := s.planner().Copy(s.tables["t"].def, []int{-1, 0, -1, -1, -1})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		old  value.Value
		want string
	}{
		{value.String("4"), "(NULL,4,0,7,8)"},
		{value.Int(300), "error 1264: Out of range value for column 'n' at row 3"},
		{value.Null, "error 1265: Data truncated for column 'n' at row 3"},
		{value.Int(0), "error 3819: Check constraint 't_chk_1' is violated."},
	} {
		row, err := plan.Row(s.context(), value.Row{c.old}, 3)
		got := formatRows([]value.Row{row})
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("%v: got %s, want %s", c.old, got, c.want)
		}
	}
}

// bigServer has a table of 2^doublings rows, with no index on v.
func bigServer(t testing.TB, doublings int) *fakeServer {
	s := newServer(t, "mysql-8.4", "CREATE TABLE big (id INT PRIMARY KEY, v INT)", "INSERT INTO big VALUES (0, 0)")
	for i := range doublings {
		s.must(fmt.Sprintf("INSERT INTO big SELECT id + %d, id + %[1]d FROM big", 1<<i))
	}
	return s
}

// The variable counts the pairs of rows that are compared.
func TestJoinsWithoutAnIndexAreNotQuadratic(t *testing.T) {
	const rows, pair = 1 << 13, "(@pairs := @pairs + 1) AND a.v = b.v"
	s := bigServer(t, 13)
	for _, text := range []string{
		"SELECT COUNT(*) FROM big a JOIN big b ON " + pair,
		"SELECT COUNT(b.id) FROM big a LEFT JOIN big b ON " + pair,
		"SELECT COUNT(*) FROM big a JOIN (SELECT DISTINCT v FROM big) b ON " + pair,
		"SELECT COUNT(*) FROM big a WHERE EXISTS (SELECT 1 FROM big b WHERE " + pair + ")",
	} {
		s.variables["pairs"] = value.Int(0)
		got := s.result(text)
		if pairs := s.variables["pairs"].Int(); got != fmt.Sprintf("(%d)", rows) || pairs > 2*rows {
			t.Errorf("%s: got %s after comparing %d pairs", text, got, pairs)
		}
	}
}

func TestJoinOfMoreRowsThanTheBufferHolds(t *testing.T) {
	s := bigServer(t, 9)
	if got := s.result("SELECT COUNT(*), SUM(a.v) FROM big a STRAIGHT_JOIN big b STRAIGHT_JOIN big c ON c.v = a.v + b.v"); got != "(131328,22369536)" {
		t.Errorf("got %s", got)
	}
}

func TestAStatementThatDoublesItselfIsRefused(t *testing.T) {
	text := "WITH c0 AS (SELECT 1 AS n)"
	for i := range 40 {
		text += fmt.Sprintf(", c%d AS (SELECT n FROM c%d UNION SELECT n FROM c%[2]d)", i+1, i)
	}
	s := newServer(t, "mysql-8.4")
	stmt, err := sql.Parse(text+" SELECT n FROM c40", sql.Options{})
	if err == nil {
		_, err = s.plan(stmt)
	}
	if e := sqlerr.As(err); e == nil || !e.Refusal {
		t.Errorf("got %v, want a refusal", err)
	}
}

// quietReader leaves out the fake server's notes, which would be most of the time.
type quietReader struct{ rows []fakeRecord }

func (r quietReader) Scan(scan *Scan) error {
	at, _ := slices.BinarySearchFunc(r.rows, scan.Ranges[0].Low, func(r fakeRecord, key string) int { return strings.Compare(r.key, key) })
	for ; at < len(r.rows) && !scan.Ranges[0].Past(r.rows[at].key); at++ {
		if more, err := offer(scan, r.rows[at].row); !more || err != nil {
			return err
		}
	}
	return nil
}

func BenchmarkRun(b *testing.B) {
	s := bigServer(b, 13)
	ctx := s.context()
	ctx.Reader = quietReader{s.tables["big"].indexes[0]}
	for _, c := range []struct{ name, text string }{
		{"point select", "SELECT * FROM big WHERE id = 7 FOR UPDATE"},
		{"point update", "UPDATE big SET v = v + 1 WHERE id = 7"},
		{"insert", "INSERT INTO big VALUES (-1, 2)"},
		{"lookup join of 8192", "SELECT COUNT(*) FROM big a JOIN big b ON b.id = a.v"},
		{"hash join of 8192", "SELECT COUNT(*) FROM big a JOIN big b ON b.v = a.v"},
		{"copy of 8192", "INSERT INTO big SELECT id + 8192, v FROM big"},
	} {
		plan, discard := s.mustPlan(c.text), func(value.Row) error { return nil }
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				var err error
				switch plan := plan.(type) {
				case *Select:
					_, err = plan.Run(ctx, discard)
				case *Insert:
					err = plan.Start(ctx).Run(discard)
				case *Change:
					_, err = plan.Run(ctx, func(*schema.Table, value.Row, value.Row) error { return nil })
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkPlan(b *testing.B) {
	s := newServer(b, "mysql-8.4", twoTables...)
	stmt := s.parse("UPDATE t SET d = d + 1 WHERE c = 2")
	b.ReportAllocs()
	for b.Loop() {
		if _, err := s.plan(stmt); err != nil {
			b.Fatal(err)
		}
	}
}
