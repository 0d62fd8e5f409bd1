package query

import (
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/expr"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/value"
)

// statement is what all plans share. While it is being built it also numbers
// the things for which a run keeps state.
type statement struct {
	facts      Facts
	blocks     []*block
	pipelines  int
	subqueries int
}

// Facts returns what is known of the statement before it runs.
func (s *statement) Facts() *Facts { return &s.facts }

// builder plans one statement.
type builder struct {
	Planner
	statement
	// stored lists every mention of a stored table.
	stored []*source
	// assigned lists the user variables that the statement has set so far. They
	// can change from row to row, so they bound no scan.
	assigned []string
	// changing is set for UPDATE and DELETE.
	changing bool
	// materializing counts the derived tables around what is being bound.
	materializing int
}

// finish completes the facts, now that the role of each table is known.
func (b *builder) finish() statement {
	for _, s := range b.stored {
		b.facts.Tables = append(b.facts.Tables, TableUse{
			Name: s.written.Name, Label: s.label, Table: s.table, Role: s.role, Lock: s.written.Lock,
		})
		b.facts.NoWait = b.facts.NoWait || s.written.Lock.Wait == sql.NoWait
		b.facts.SkipLocked = b.facts.SkipLocked || s.written.Lock.Wait == sql.SkipLocked
	}
	return b.statement
}

func (b *builder) noteCall(call *sql.Call) {
	if expr.Unsafe(call.Name, b.Dialect) && !slices.Contains(b.facts.UnsafeFunctions, call.Name) {
		b.facts.UnsafeFunctions = append(b.facts.UnsafeFunctions, call.Name)
	}
}

// otherMentions returns the mentions of a source's table other than itself.
func (b *builder) otherMentions(target *source) []*source {
	var others []*source
	for _, s := range b.stored {
		if s != target && s.table == target.table {
			others = append(others, s)
		}
	}
	return others
}

// readInSubquery reports whether a subquery reads the target's table directly,
// with no derived table to hold a copy of its rows.
func (b *builder) readInSubquery(target *source) bool {
	return slices.ContainsFunc(b.otherMentions(target), func(s *source) bool { return s.role == Subquery && !s.copied })
}

func errTargetRead(target *source) error {
	return sqlerr.New(mysql.ER_UPDATE_TABLE_USED, "You can't specify target table '%s' for update in FROM clause", target.label)
}

// run is the state of one execution of a statement.
type run struct {
	reader  Reader
	rows    RowSource
	scratch *Scratch
	// root is the outermost Env, and has no rows.
	root expr.Env
	// frames has one entry for each pipeline, made when it first runs. No
	// pipeline runs inside itself, so one is enough.
	frames     []*frame
	subqueries []subqueryState
	pairs      int
}

func (s *statement) start(ctx Context) *run {
	scratch := ctx.Scratch
	scratch.used = true
	r := scratch.runs.Next()
	r.reader, r.rows, r.scratch, r.frames = ctx.Reader, ctx.Rows, scratch, scratch.frameLists.Make(s.pipelines)
	if s.subqueries > 0 {
		r.subqueries = make([]subqueryState, s.subqueries)
	}
	r.root = expr.Env{Session: ctx.Session, Params: ctx.Params, State: r}
	return r
}

// runOf returns the run that an expression is being evaluated in.
func runOf(env *expr.Env) *run { return env.State.(*run) }

// env returns an Env with room for so many rows.
func (r *run) env(slots int) expr.Env {
	return expr.Env{Rows: r.scratch.slots.Make(slots), Outer: &r.root, Session: r.root.Session, State: r}
}

// Expression is the plan of an expression outside any query, as in SET and DO.
type Expression struct {
	statement
	Type value.Type
	eval expr.Func
}

// Expression plans an expression, which may hold subqueries.
func (p Planner) Expression(e sql.Expr) (*Expression, error) {
	b := &builder{Planner: p}
	t, err := b.newScope(nil, Plain).compile(e)
	if err != nil {
		return nil, err
	}
	return &Expression{statement: b.finish(), Type: t.Type, eval: t.Eval}, nil
}

// Eval computes the value.
func (e *Expression) Eval(ctx Context) (value.Value, error) { return e.eval(&e.start(ctx).root) }
