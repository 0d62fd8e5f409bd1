package engine

import (
	"slices"
	"sync/atomic"

	"github.com/lockstep/lockstep/internal/profile"
	"github.com/lockstep/lockstep/internal/query"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/value"
)

// Statement is parsed SQL. Any number of sessions and goroutines may run it.
type Statement struct {
	SQL string
	AST sql.Statement

	tables []sql.TableUse
	// names and plan remember the latest binding and plan, which nearly always
	// serve the next run too.
	names atomic.Pointer[binding]
	plan  atomic.Pointer[plan]
	// planned is set by the first run, whose plan is not kept: most statements
	// have no second, and a plan is several times the size of its statement.
	planned atomic.Bool
}

// Parse reads one statement.
func Parse(text string, opts sql.Options) (*Statement, error) {
	ast, err := sql.Parse(text, opts)
	if err != nil {
		return nil, err
	}
	return &Statement{SQL: text, AST: ast, tables: sql.Tables(ast)}, nil
}

// binding is a statement's tables, named in full for one current database.
type binding struct {
	database string
	tables   []boundTable
}

type boundTable struct {
	sql.TableUse
	// lockName is the name of its metadata lock.
	lockName string
}

func (st *Statement) bind(database string) []boundTable {
	if b := st.names.Load(); b != nil && b.database == database {
		return b.tables
	}
	b := &binding{database: database, tables: make([]boundTable, len(st.tables))}
	for i, use := range st.tables {
		use.Table = use.Table.In(database)
		b.tables[i] = boundTable{use, tableLockName(use.Table)}
	}
	st.names.Store(b)
	return b.tables
}

// planSettings is all that a plan takes from its session.
type planSettings struct {
	dialect   *profile.Dialect
	mode      value.SQLMode
	collation *value.Collation
	database  string
}

// plan is a query.Plan with what it depends on.
type plan struct {
	query.Plan
	settings planSettings
	// tables is parallel to the statement's own.
	tables []*schema.Table
}

func (s *Session) planner() query.Planner {
	return query.Planner{Catalog: catalog{s}, Dialect: &s.Server.Profile.Dialect, Mode: s.Vars.SQLMode, Collation: s.Vars.Collation}
}

// planFor returns the plan of a statement whose tables are open.
func (s *Session) planFor(st *Statement) (query.Plan, error) {
	settings := planSettings{&s.Server.Profile.Dialect, s.Vars.SQLMode, s.Vars.Collation, s.Schema}
	same := func(def *schema.Table, t openTable) bool { return def == t.def }
	if p := st.plan.Load(); p != nil && p.settings == settings && slices.EqualFunc(p.tables, s.run.tables, same) {
		return p.Plan, nil
	}
	made, err := s.newPlan(st.AST)
	if err != nil {
		return nil, err
	}
	if !st.planned.Swap(true) {
		return made, nil
	}
	p := &plan{Plan: made, settings: settings}
	for _, t := range s.run.tables {
		p.tables = append(p.tables, t.def)
	}
	st.plan.Store(p)
	return made, nil
}

func (s *Session) newPlan(ast sql.Statement) (query.Plan, error) {
	p := s.planner()
	switch ast := ast.(type) {
	case *sql.Insert:
		return p.Insert(ast)
	case *sql.LoadData:
		return p.LoadData(ast)
	case *sql.Update:
		return p.Update(ast)
	case *sql.Delete:
		return p.Delete(ast)
	case *sql.Explain:
		return s.newPlan(ast.Statement)
	default:
		return p.Select(ast.(sql.Query))
	}
}

// catalog resolves names as a session sees them.
type catalog struct{ session *Session }

func (c catalog) Table(name sql.TableName) (*schema.Table, error) {
	t, err := c.session.find(name.In(c.session.Schema))
	return t.def, err
}
