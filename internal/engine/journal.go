package engine

import (
	"time"

	"github.com/lockstep/lockstep/internal/expr"
	"github.com/lockstep/lockstep/internal/query"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/value"
)

// Journal is a session's way into the binlog. Its methods run in the session's
// task, and those that write the log may wait.
type Journal interface {
	// Open comes before a statement that writes, or locks rows for update,
	// reads any row. An error fails the statement.
	Open(w *Write) error
	// Row follows each change that the statement makes itself, as opposed to a
	// cascade. An insert has no before, and a delete no after.
	Row(table *schema.Table, before, after value.Row) error
	// Close follows a successful Open, once a failure has been undone.
	Close(w *Write, failure *sqlerr.Error) error
	// Permit comes before DDL. An error fails the statement.
	Permit(ddl sql.Statement) error
	// Define follows a change of definitions. No transaction is open, unless
	// the tables are temporary.
	Define(d Definition) error

	// Savepoint returns a mark for RollbackTo.
	Savepoint(name string) (JournalMark, error)
	RollbackTo(name string, mark JournalMark) error
	// Pending reports whether a commit would write to the log.
	Pending() bool
	// Commit ends the transaction. It must call commit, which makes the changes
	// visible and frees the locks, exactly once.
	Commit(commit func())
	Rollback()
}

// JournalMark is a place in a transaction's log.
type JournalMark int

// Write describes a statement to the Journal.
type Write struct {
	Statement *Statement
	Facts     *query.Facts
	// Creates is the new table of CREATE TABLE ... SELECT.
	Creates *schema.Table

	// The rest is filled in for Close.

	Context Context
	// Impossible marks an UPDATE or DELETE whose WHERE is provably false.
	Impossible bool
	// NonTransactional is set if a row changed that no rollback can restore.
	NonTransactional bool

	// Logged is set by the Journal, if it has logged any of the statement.
	Logged bool
}

// Context is what a statement took from its session other than settings. The
// primary logs it beside the text, and the replica feeds it back.
type Context struct {
	Start time.Time
	// InsertID is the first id that was reserved, or 0.
	InsertID uint64
	// LastInsertID and Rand are set if LAST_INSERT_ID() or RAND() was called.
	LastInsertID *uint64
	Rand         *expr.Rand
	// UserVars holds each variable as it was when first read.
	UserVars []UserVar
	// File is what LOAD DATA read.
	File []byte
}

// UserVar is a user variable and its value.
type UserVar struct {
	Name  string
	Value value.Value
}

// Definition is a statement that is always logged as text.
type Definition struct {
	SQL string
	// Temporary is the temporary table that it is about, if any.
	Temporary *schema.Table
	// Database is set for CREATE and DROP DATABASE.
	Database string
}

// Replication is the part of a server that the engine does not hold: its
// binlog, and its applier.
type Replication interface {
	// Exec runs FLUSH LOGS, START or STOP REPLICA, or a SHOW about replication.
	Exec(s *Session, stmt sql.Statement) (schema.Listing, error)
	// ExecutedGTIDs is @@gtid_executed.
	ExecutedGTIDs() string
	// Status lists variables for SHOW STATUS.
	Status() []UserVar
	// Reconfigure is called after SET GLOBAL.
	Reconfigure()
}
