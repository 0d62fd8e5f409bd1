package engine

import (
	"fmt"
	"time"

	"github.com/lockstep/lockstep/autoinc"
	"github.com/lockstep/lockstep/internal/query"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/internal/value"
	"github.com/lockstep/lockstep/lockmgr"
)

// Options go with one execution of a statement.
type Options struct {
	Origin trace.Origin
	// PauseAfter holds the statement once it has written, or for a SELECT
	// read, that many rows, until its task is woken.
	PauseAfter int
	// Replay is the context in which the primary ran the statement.
	Replay *Context
}

// Result is what a client gets back.
type Result struct {
	Err *sqlerr.Error
	// Columns is nil unless the statement returns rows.
	Columns []query.Column
	Rows    []value.Row
	// Zone is the time zone in which to show TIMESTAMP values.
	Zone value.Zone
	// Affected counts changed rows, and Matched the rows that an UPDATE found.
	Affected, Matched uint64
	// InsertID is what the protocol reports as the last insert id.
	InsertID uint64
	Warnings []*sqlerr.Error
	// IDs are the generated ids that the statement wrote, in IDTable.
	IDs     []autoinc.Range
	IDTable *schema.Table
	// IDCounter tells the table's counter from that of any other table, or of the
	// same one before a TRUNCATE.
	IDCounter uint32
	// IDsSplit is set if another session made a hole in IDs. The statement's own
	// explicit ids can make one too, which does not count.
	IDsSplit bool
}

// Text returns a field as the text protocol gives it; ok is false for NULL.
func (r *Result) Text(row, column int) (text string, ok bool) {
	v := r.Rows[row][column]
	if v.IsNull() {
		return "", false
	}
	return r.Columns[column].Type.Format(v, r.Zone), true
}

// run is the state of the running statement.
type run struct {
	Options
	// statement is nil between statements.
	statement *Statement
	start     time.Time
	result    Result

	// tables is parallel to the statement's own.
	tables []openTable
	// tickets are the metadata locks that end with the statement.
	tickets []*lockmgr.Ticket
	// write is the statement as the journal knows it, if journaled is set. Its
	// Context is kept up in any case.
	write     Write
	journaled bool
	// writes, ignore and overwrites say what kind of statement it is: one that
	// changes rows, has IGNORE, or is a REPLACE or an upsert.
	writes, ignore, overwrites bool
	// triedWrite is set once it has tried to change a row that InnoDB locks.
	triedWrite bool
	// emptyRange is set if the optimizer would have found nothing to scan.
	emptyRange bool
	// global marks a statement whose turns commute with no others.
	global bool

	// plain holds the writes to MyISAM tables, which end with the statement
	// whatever becomes of it. plainView hides others' concurrent inserts.
	plain     storage.Trx
	plainView *storage.View

	ids idUse
	// newLastInsertID is the argument of LAST_INSERT_ID(n), if that was called.
	newLastInsertID *uint64
	cascades        []cascade
	scanned         []*storage.Index
	rowsDone        int
	rowsExamined    int

	wake        lockmgr.Wake
	interrupted bool
	// retriesOpen is set while a metadata deadlock would only make the statement
	// open its tables again.
	retriesOpen bool
	// doomed makes the statement's failure roll back the whole transaction.
	doomed bool
	// state is what the process list says while the statement waits.
	state string
}

// clear zeroes the state, but for the memory of its lists.
func (r *run) clear() {
	tables, tickets := r.tables[:0], r.tickets[:0]
	*r = run{}
	r.tables, r.tickets = tables, tickets
}

// Exec runs a statement. It must be called in the session's task.
func (s *Session) Exec(st *Statement, opts Options) Result {
	s.begin(st, &opts)
	s.finish(s.dispatch(st))
	return s.run.result
}

// Fail reports a statement that could not be parsed as one that failed, so that
// SHOW WARNINGS has it.
func (s *Session) Fail(err error) Result {
	s.begin(&Statement{}, &Options{})
	s.finish(err)
	return s.run.result
}

func (s *Session) begin(st *Statement, opts *Options) {
	r := &s.run
	r.clear()
	r.Options, r.statement, r.start = *opts, st, s.Server.Time()
	if opts.Replay != nil {
		s.replay(opts.Replay)
	}
}

func (s *Session) finish(err error) {
	s.releaseStatementLocks()
	s.scratch.Clear()
	s.inserter, s.rows = inserter{}, Rows{}
	r := &s.run.result
	r.Zone, s.rowCount = s.Vars.Zone, int64(r.Affected)
	if err != nil {
		failure := sqlerr.As(err)
		if failure == nil {
			panic(fmt.Sprintf("engine: %q ended with an error that has no code: %v", s.run.statement.SQL, err))
		}
		*r = Result{Err: failure, Warnings: r.Warnings}
	}
	if err != nil || r.Columns != nil {
		s.rowCount = -1
	}
	if show, ok := s.run.statement.AST.(*sql.Show); !ok || show.Kind != sql.ShowWarnings && show.Kind != sql.ShowErrors {
		s.warnings = r.Warnings
		if r.Err != nil {
			s.warnings = append(s.warnings[:len(s.warnings):len(s.warnings)], r.Err)
		}
	}
	s.run.statement, s.idleSince = nil, s.Server.Scheduler.Now()
}

func (s *Session) dispatch(st *Statement) error {
	switch ast := st.AST.(type) {
	case *sql.Empty:
		return nil
	case sql.Query, *sql.Insert, *sql.LoadData, *sql.Update, *sql.Delete, *sql.Explain:
		return s.manipulate(st)
	case *sql.Set:
		return s.withTables(st, func() error { return s.set(ast) })
	case *sql.Do:
		return s.withTables(st, func() error { return s.do(ast) })
	case *sql.Begin:
		return s.beginTransaction(ast)
	case *sql.Commit:
		return s.endTransaction(ast.Chain, s.commit)
	case *sql.Rollback:
		return s.endTransaction(ast.Chain, s.rollbackAndWarn)
	case *sql.Savepoint:
		return s.setSavepoint(ast.Name)
	case *sql.RollbackTo:
		return s.rollbackToSavepoint(ast.Name)
	case *sql.ReleaseSavepoint:
		return s.releaseSavepoint(ast.Name)
	default:
		s.markGlobal()
		return s.administer(st)
	}
}

// administer runs the statements that concern a whole table or server.
func (s *Session) administer(st *Statement) error {
	switch ast := st.AST.(type) {
	case *sql.Use:
		return s.Use(ast.Database)
	case *sql.Show:
		return s.show(ast)
	case *sql.Kill:
		return s.kill(ast)
	case *sql.LockTables:
		return s.lockTables(ast)
	case *sql.UnlockTables:
		return s.unlockTables()
	case *sql.FlushTables:
		return s.flushTables(ast)
	case *sql.FlushLogs, *sql.ControlReplica:
		if err := s.commit(); err != nil {
			return err
		}
		return s.list(s.askReplication(ast))
	default:
		return s.define(st)
	}
}

func (s *Session) askReplication(stmt sql.Statement) (schema.Listing, error) {
	if s.Server.Replication == nil {
		return schema.Listing{}, sqlerr.Unsupported("statements about replication on a server that is not part of a pair")
	}
	return s.Server.Replication.Exec(s, stmt)
}

func (s *Session) markGlobal() {
	s.run.global = true
	s.Server.Footprint.All()
}

// list makes a listing the statement's result.
func (s *Session) list(l schema.Listing, err error) error {
	r := &s.run.result
	r.Rows = l.Rows
	for i, name := range l.Columns {
		r.Columns = append(r.Columns, query.Column{ResultColumn: schema.ResultColumn{Name: name, Type: listingType(l, i)}})
	}
	return err
}

// listingType is BIGINT for a column of integers, and text otherwise.
func listingType(l schema.Listing, column int) value.Type {
	t := value.Type{Base: value.TypeVarChar, Length: 255, Collation: value.UTF8MB4General}
	for _, row := range l.Rows {
		if kind := row[column].Kind(); kind == value.KindInt {
			t = value.Type{Base: value.TypeBigInt}
		} else if kind != value.KindNull {
			return value.Type{Base: value.TypeVarChar, Length: 255, Collation: value.UTF8MB4General}
		}
	}
	return t
}
