package query

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/expr"
	"github.com/lockstep/lockstep/internal/profile"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/value"
)

// fakeServer is the least that a plan can run on: tables of sorted rows, no
// locks, and a note of each scan.
type fakeServer struct {
	expr.Session // what no test calls
	t            testing.TB
	dialect      *profile.Dialect
	mode         value.SQLMode
	tables       map[string]*fakeTable
	variables    map[string]value.Value
	random       expr.Rand
	now          int64

	// events has the scans and writes of the last statement, in order.
	events   []string
	warnings []string
	outcome  Outcome
}

type fakeTable struct {
	def *schema.Table
	// indexes holds the rows in the order of each index.
	indexes [][]fakeRecord
	lastID  int64
}

type fakeRecord struct {
	key string
	row value.Row
}

func newServer(t testing.TB, name string, setup ...string) *fakeServer {
	t.Helper()
	p, err := profile.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	s := &fakeServer{
		t: t, dialect: &p.Dialect, tables: map[string]*fakeTable{}, variables: map[string]value.Value{},
		random: expr.NewRand(1), now: 1_700_000_000 * value.Second,
	}
	s.setMode(p.SQLMode)
	s.must(setup...)
	return s
}

func (s *fakeServer) setMode(list string) {
	var err error
	if s.mode, err = value.ParseSQLMode(list, s.dialect); err != nil {
		s.t.Fatal(err)
	}
}

func (s *fakeServer) Warn(e *sqlerr.Error) {
	s.warnings = append(s.warnings, fmt.Sprint(e.Code, " ", e.Message))
}
func (s *fakeServer) SQLMode() value.SQLMode                { return s.mode }
func (s *fakeServer) WarningsAreErrors() bool               { return false }
func (s *fakeServer) Zone() value.Zone                      { return 0 }
func (s *fakeServer) Now() int64                            { return s.now }
func (s *fakeServer) Rand() float64                         { return s.random.Next() }
func (s *fakeServer) UserVar(name string) value.Value       { return s.variables[name] }
func (s *fakeServer) SetUserVar(name string, v value.Value) { s.variables[name] = v }

func (s *fakeServer) SystemVar(string, sql.Scope) (value.Value, error) { return value.Int(1024), nil }

func (s *fakeServer) Table(name sql.TableName) (*schema.Table, error) {
	if t := s.tables[name.Name]; t != nil {
		return t.def, nil
	}
	return nil, sqlerr.New(mysql.ER_NO_SUCH_TABLE, "Table '%s' doesn't exist", name)
}

func (s *fakeServer) RowEstimate(def *schema.Table) int { return len(s.tables[def.Name].indexes[0]) }

func (t *fakeTable) find(index int, key string) (int, bool) {
	return slices.BinarySearchFunc(t.indexes[index], key, func(r fakeRecord, key string) int { return strings.Compare(r.key, key) })
}

func (t *fakeTable) add(row value.Row) {
	for i, x := range t.def.Indexes {
		key := string(x.AppendRecordKey(nil, row))
		at, _ := t.find(i, key)
		t.indexes[i] = slices.Insert(t.indexes[i], at, fakeRecord{key, row})
	}
}

func (t *fakeTable) remove(row value.Row) {
	for i, x := range t.def.Indexes {
		at, _ := t.find(i, string(x.AppendRecordKey(nil, row)))
		t.indexes[i] = slices.Delete(t.indexes[i], at, at+1)
	}
}

// Scan finds each record anew, so that it meets rows that Visit has moved ahead.
func (s *fakeServer) Scan(scan *Scan) error {
	for i := 1; i < len(scan.Ranges); i++ {
		if scan.Ranges[i-1].End() > scan.Ranges[i].Start() {
			s.t.Errorf("ranges overlap: %s", scan)
		}
	}
	event := len(s.events)
	s.events = append(s.events, "")
	read, text := 0, scan.Table.Name+": "+scan.String()
	if scan.Covering {
		text += ", covering"
	}
	if scan.Pushdown != nil {
		text += ", pushdown"
	}
	defer func() { s.events[event] = fmt.Sprintf("%s [%d]", text, read) }()

	t := s.tables[scan.Table.Name]
	for i := range scan.Ranges {
		r := scan.Ranges[i]
		from := r.Start()
		if scan.Descending {
			r = scan.Ranges[len(scan.Ranges)-1-i]
			from = r.End()
		}
		for {
			at, _ := t.find(scan.Index, from)
			if scan.Descending {
				at--
			}
			if at < 0 || at == len(t.indexes[scan.Index]) {
				break
			}
			record := t.indexes[scan.Index][at]
			if r.Before(record.key) || r.Past(record.key) {
				break
			}
			if from = record.key; !scan.Descending {
				from += "\x00"
			}
			read++
			if more, err := offer(scan, record.row); !more || err != nil {
				return err
			}
		}
	}
	return nil
}

// offer hides from each callback the columns that the plan said it would not need.
func offer(scan *Scan, row value.Row) (more bool, err error) {
	if scan.Covering || scan.Pushdown != nil {
		record := slices.Clone(row)
		for i := range record {
			if !scan.Table.Indexes[scan.Index].Covers(i) {
				record[i] = value.Null
			}
		}
		if scan.Covering {
			row = record
		} else if ok, err := scan.Pushdown(record); !ok {
			return true, err
		}
	}
	if ok, err := scan.Filter(row); !ok {
		return true, err
	}
	return scan.Visit(row)
}

func (s *fakeServer) planner() Planner { return Planner{Catalog: s, Dialect: s.dialect, Mode: s.mode} }
func (s *fakeServer) context() Context {
	return Context{Session: s, Reader: s, Rows: s, Scratch: &Scratch{}}
}

func (s *fakeServer) NewRow(width int) value.Row { return make(value.Row, width) }

func (s *fakeServer) parse(text string) sql.Statement {
	s.t.Helper()
	stmt, err := sql.Parse(text, sql.Options{Dialect: s.dialect})
	if err != nil {
		s.t.Fatalf("%s: %v", text, err)
	}
	return stmt
}

func (s *fakeServer) plan(stmt sql.Statement) (Plan, error) {
	switch stmt := stmt.(type) {
	case *sql.Insert:
		return s.planner().Insert(stmt)
	case *sql.LoadData:
		return s.planner().LoadData(stmt)
	case *sql.Update:
		return s.planner().Update(stmt)
	case *sql.Delete:
		return s.planner().Delete(stmt)
	}
	return s.planner().Select(stmt.(sql.Query))
}

func (s *fakeServer) exec(text string) (rows []value.Row, err error) {
	s.t.Helper()
	s.events, s.warnings, s.outcome = nil, nil, Outcome{}
	stmt := s.parse(text)
	if create, ok := stmt.(*sql.CreateTable); ok {
		return nil, s.create(create)
	}
	plan, err := s.plan(stmt)
	if err != nil {
		return nil, err
	}
	switch plan := plan.(type) {
	case *Select:
		s.outcome, err = plan.Run(s.context(), func(row value.Row) error {
			rows = append(rows, row)
			return nil
		})
	case *Change:
		s.outcome, err = plan.Run(s.context(), s.change)
	case *Insert:
		in := plan.Start(s.context())
		if load, ok := stmt.(*sql.LoadData); ok {
			// The file's name stands for its content.
			return nil, in.Load([]byte(load.File), s.inserter(in))
		}
		err = in.Run(s.inserter(in))
	}
	return rows, err
}

func (s *fakeServer) create(stmt *sql.CreateTable) (err error) {
	var source *Select
	var selected []schema.ResultColumn
	if stmt.Query != nil {
		if source, err = s.planner().Select(stmt.Query); err != nil {
			return err
		}
		selected = source.ResultColumns()
	}
	def, err := schema.Create(stmt, selected, &schema.Env{Dialect: s.dialect, Mode: s.mode, Database: "test"})
	if err != nil {
		return err
	}
	s.tables[def.Name] = &fakeTable{def: def, indexes: make([][]fakeRecord, len(def.Indexes))}
	if source == nil {
		return nil
	}
	fill, err := s.planner().CreateSelect(def, source, false)
	if err != nil {
		return err
	}
	in := fill.Start(s.context())
	return in.Run(s.inserter(in))
}

func (s *fakeServer) inserter(in *Insertion) func(value.Row) error {
	t := s.tables[in.plan.Table.Name]
	return func(row value.Row) error {
		t.lastID++
		if t.def.HasRowID() {
			row[len(row)-1] = value.Int(t.lastID)
		}
		if auto := t.def.AutoIncrement; auto >= 0 && row[auto].IsNull() {
			row[auto] = value.Int(t.lastID)
		}
		if ok, err := in.Check(row); !ok {
			return err
		}
		at, duplicate := t.find(0, string(t.def.Clustered().AppendRecordKey(nil, row)))
		if !duplicate {
			s.events = append(s.events, "insert")
			t.add(row)
			return nil
		}
		if in.plan.onDuplicate == nil {
			return sqlerr.New(mysql.ER_DUP_ENTRY, "Duplicate entry")
		}
		existing := t.indexes[0][at].row
		updated, err := in.Upsert(existing, row)
		if err != nil {
			return err
		}
		return s.change(t.def, existing, updated)
	}
}

func (s *fakeServer) change(def *schema.Table, before, after value.Row) error {
	s.events = append(s.events, "change "+def.Name+" "+before[0].Literal())
	s.tables[def.Name].remove(before)
	if after != nil {
		s.tables[def.Name].add(after)
	}
	return nil
}

func (s *fakeServer) must(statements ...string) {
	s.t.Helper()
	for _, text := range statements {
		if _, err := s.exec(text); err != nil {
			s.t.Fatalf("%s: %v", text, err)
		}
	}
}

// result runs a statement, and gives its rows as SQL or its error as "error N".
func (s *fakeServer) result(text string) string {
	s.t.Helper()
	rows, err := s.exec(text)
	if err != nil {
		return fmt.Sprint("error ", sqlerr.As(err).Code)
	}
	return formatRows(rows)
}

func formatRows(rows []value.Row) string {
	texts := make([]string, len(rows))
	for i, row := range rows {
		items := make([]string, len(row))
		for j, v := range row {
			items[j] = v.Literal()
		}
		texts[i] = "(" + strings.Join(items, ",") + ")"
	}
	return strings.Join(texts, ",")
}
