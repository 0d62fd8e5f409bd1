package rowimage

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lockstep/lockstep/binlog"
	"github.com/lockstep/lockstep/internal/profile"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/value"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func dialect(t *testing.T, server string) *profile.Dialect {
	p, err := profile.Lookup(server)
	must(t, err)
	return &p.Dialect
}

func table(t *testing.T, d *profile.Dialect, columns string) *schema.Table {
	t.Helper()
	stmt, err := sql.Parse("CREATE TABLE t ("+columns+")", sql.Options{Dialect: d})
	must(t, err)
	def, err := schema.Create(stmt.(*sql.CreateTable), nil, &schema.Env{Dialect: d, Database: "test"})
	must(t, err)
	return def
}

// throughLog writes events with fill, and returns them as a replica decodes them.
func throughLog(t *testing.T, d *profile.Dialect, fill func(*binlog.Cache) error) (bodies []binlog.Body) {
	t.Helper()
	server := binlog.Server{ID: 1, Version: d.Version}
	file, cache := binlog.NewFile(server, 0, binlog.GTIDSet{}), binlog.NewCache(server)
	must(t, fill(cache))
	at := file.Commit(0, binlog.GTID{}, cache)
	for decoder := new(binlog.Decoder); decoder.Pos() < at.End; {
		event, err := decoder.Next(file.From(decoder.Pos()))
		must(t, err)
		if event.Pos >= at.Of(0) {
			bodies = append(bodies, event.Body)
		}
	}
	return bodies
}

// replicate sends a row of one table to another.
func replicate(t *testing.T, d *profile.Dialect, from, to *schema.Table, row value.Row) (value.Row, error) {
	t.Helper()
	rows := throughLog(t, d, func(c *binlog.Cache) error {
		return c.AppendRow(0, binlog.Unchecked{}, TableMap(from, 1, d), new(Encoder).Row(from, nil, row))
	})[1].(*binlog.Rows)
	decoder, err := NewDecoder(rows.Table, to, d)
	if err != nil {
		return nil, err
	}
	got := make(value.Row, to.Width())
	if err := decoder.FillNew(got, rows.Rows[0].After, 1700000000_123456); err != nil {
		return nil, err
	}
	return got[:len(to.Columns)], nil
}

// store makes a row as a non-strict INSERT would, so every input gives some value of its column.
func store(d *profile.Dialect, def *schema.Table, input func(*schema.Column) value.Value) (row value.Row) {
	for _, c := range def.Columns {
		v, _ := c.Type.Store(input(c), &value.Target{Dialect: d, Mode: value.ModeAllowInvalidDates})
		row = append(row, v)
	}
	return row
}

func members(n int) string {
	list := make([]string, n)
	for i := range list {
		list[i] = fmt.Sprintf("'m%d'", i)
	}
	return strings.Join(list, ",")
}

func randomInput(r *rand.Rand, c *schema.Column) value.Value {
	pick := func(texts ...string) value.Value { return value.String(texts[r.IntN(len(texts))]) }
	clock := fmt.Sprintf("%02d:%02d.%06d", r.IntN(60), r.IntN(60), r.IntN(1e6)*r.IntN(2))
	switch t := c.Type; {
	case r.IntN(10) == 0:
		return value.Null
	case t.Base == value.TypeJSON:
		return pick(`null`, `{"bb":[1,-2.50,1e300,1e-7,1e15,1e-20,1.0,true],"a":"é\n\u001f\u007f</"}`, `[]`, `18446744073709551615`, `-0.0`, `123456789012345678.5`)
	case t.Base == value.TypeTime:
		return pick(fmt.Sprintf("%d:%s", r.IntN(1800)-900, clock), "-00:00:00.5", "0", "838:59:59.999999")
	case t.HasDate():
		day := fmt.Sprintf("-%02d-%02d %02d:%s", r.IntN(13), r.IntN(32), r.IntN(24), clock)
		return pick(fmt.Sprintf("%04d", r.IntN(10000))+day, fmt.Sprint(1970+r.IntN(69))+day, "0001"+day, "0000"+day, "0000-00-00")
	case t.IsString():
		return pick("", " ", "a ", "a\x00", "\xff\x00 ", "café €", "你好😀", strings.Repeat("é", r.IntN(300)))
	case t.Base == value.TypeYear:
		return value.Int(int64(1890 + r.IntN(280)))
	case t.IsNumeric() && r.IntN(2) == 0:
		return pick(fmt.Sprint(r.NormFloat64()*1e6), "-1e99", "1e99", "-0.000000000000000000000000000001", "0")
	case r.IntN(2) == 0:
		return value.Int(int64(r.Uint64()) >> r.IntN(64))
	}
	return value.Uint(r.Uint64() >> r.IntN(64))
}

func TestEveryValueOfEveryTypeSurvives(t *testing.T) {
	var columns []string
	for i, spec := range []string{
		"TINYINT", "TINYINT UNSIGNED", "SMALLINT", "SMALLINT UNSIGNED", "MEDIUMINT", "MEDIUMINT UNSIGNED", "INT", "INT UNSIGNED",
		"BIGINT", "BIGINT UNSIGNED", "DECIMAL", "DECIMAL(10,2) UNSIGNED", "DECIMAL(65,30)", "DECIMAL(9,9)", "FLOAT", "FLOAT(7,2)", "DOUBLE",
		"BIT", "BIT(13)", "BIT(64)", "YEAR", "CHAR(0)", "CHAR(3)", "CHAR(255)", "CHAR(9) CHARACTER SET latin1", "BINARY(5)",
		"VARCHAR(63)", "VARCHAR(64)", "VARCHAR(255) CHARACTER SET latin1", "VARCHAR(9) CHARACTER SET ascii", "VARBINARY(256)",
		"TINYTEXT", "TINYTEXT CHARACTER SET latin1", "TEXT CHARACTER SET utf8mb3", "MEDIUMTEXT", "LONGBLOB", "JSON",
		"ENUM(" + members(255) + ")", "ENUM(" + members(256) + ")", "SET(" + members(8) + ")", "SET(" + members(33) + ")", "SET(" + members(64) + ")",
		"DATE", "TIME", "TIME(1)", "TIME(4)", "TIME(6)", "DATETIME", "DATETIME(3)", "DATETIME(6)", "TIMESTAMP NULL", "TIMESTAMP(5) NULL",
	} {
		columns = append(columns, fmt.Sprintf("c%d %s", i, spec))
	}
	for _, server := range profile.Names() {
		d, r := dialect(t, server), rand.New(rand.NewPCG(1, 0))
		def := table(t, d, strings.Join(columns, ","))
		for range 200 {
			want := store(d, def, func(c *schema.Column) value.Value { return randomInput(r, c) })
			got, err := replicate(t, d, def, def, want)
			must(t, err)
			for i := range want {
				if got[i] != want[i] {
					t.Fatalf("%s: %.40s: wrote %v, read %v", server, columns[i], want[i], got[i])
				}
			}
		}
	}
}

func TestTablesThatDiffer(t *testing.T) {
	d := dialect(t, "mysql-5.7")
	for _, c := range []struct{ from, value, to, want string }{
		{"a TINYINT", "-1", "a TINYINT UNSIGNED", "[255]"},
		{"a MEDIUMINT UNSIGNED", "16777215", "a MEDIUMINT", "[-1]"},
		{"a ENUM('x','y')", "y", "a ENUM('y','x')", "['x']"},
		{"a TEXT", "é", "a TEXT CHARACTER SET latin1", "['Ã©']"},
		{"a INT, b INT", "1", "a INT", "[1]"},
		{"a INT", "1", "a INT, b INT DEFAULT 7, c INT NOT NULL, d INT, e DATETIME(2) DEFAULT NOW(2)", "[1 7 0 NULL '2023-11-14 22:13:20.12']"},
		{"a INT", "NULL", "a INT NOT NULL DEFAULT 5", "[5]"},
		{"a INT", "1", "a BIGINT", "error 1677: Column 0 of table 'test.t' cannot be converted from type 'int' to type 'bigint'"},
		{"a INT, b VARCHAR(10)", "1", "a INT, b VARCHAR(20)",
			"error 1677: Column 1 of table 'test.t' cannot be converted from type 'varchar(40(bytes))' to type 'varchar(80(bytes) utf8mb4)'"},
		{"a INT", "1", "a INT, b INT AS (a + 1)", "error 1235: Lockstep does not model a row event that leaves out the computed column t.b"},
	} {
		from := table(t, d, c.from)
		row, err := replicate(t, d, from, table(t, d, c.to), store(d, from, func(*schema.Column) value.Value {
			if c.value == "NULL" {
				return value.Null
			}
			return value.String(c.value)
		}))
		got := fmt.Sprint(row)
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("(%s) to (%s): got %s, want %s", c.from, c.to, got, c.want)
		}
	}
}

func TestMinimalImageLeavesOtherColumns(t *testing.T) {
	d := dialect(t, "mysql-8.4")
	def := table(t, d, "id INT PRIMARY KEY, a INT, b INT")
	decoder, err := NewDecoder(TableMap(def, 1, d), def, d)
	must(t, err)
	row := value.Row{value.Int(1), value.Int(2), value.Int(3)}
	decoder.Fill(row, []binlog.Value{{Kind: binlog.KindAbsent}, {}, {Kind: binlog.KindAbsent}})
	if want := (value.Row{value.Int(1), value.Null, value.Int(3)}); !slices.Equal(row, want) {
		t.Errorf("got %v, want %v", row, want)
	}
}

func TestUserVariablesSurvive(t *testing.T) {
	d, latin1 := dialect(t, "mysql-8.4"), value.CollationByName("latin1_swedish_ci")
	third := value.Decimal(333333333, 9)
	for sent, want := range map[value.Value]value.Value{
		value.Null: value.Null, value.Int(-5): value.Int(-5), value.Uint(1 << 63): value.Uint(1 << 63),
		value.Float(1.5): value.Double(1.5), value.Decimal(-50, 3): value.Decimal(-50, 3), third.Showing(4): third,
		value.String("café"): value.String("café"), value.Bytes("\xe9"): value.Bytes("\xe9"),
		value.Date(2024, 2, 29): value.String("2024-02-29"), value.Year(2024): value.Int(2024),
	} {
		event := throughLog(t, d, func(c *binlog.Cache) error { return c.Append(0, UserVar("v", sent, latin1)) })[0].(*binlog.UserVar)
		got, collation, err := UserVarValue(event)
		if got != want || err != nil || got.Kind() == value.KindString && collation != latin1 {
			t.Errorf("sent %v, got %v in %v, %v; want %v", sent, got, collation, err, want)
		}
	}
	_, _, err := UserVarValue(&binlog.UserVar{Name: "v", Value: binlog.Value{Kind: binlog.KindString}, Collation: 28})
	if e := sqlerr.As(err); e == nil || !e.Refusal {
		t.Errorf("a string in GBK gave %v", err)
	}
}
