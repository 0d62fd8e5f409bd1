// Package query does the relational half of a statement: it resolves names,
// chooses indexes and a join order, joins, groups, sorts, and builds the rows
// to be written. It holds no data and takes no lock. It asks a Reader for
// index scans, and hands finished rows back.
//
// Locks follow from which scans are asked for and where each one stops, so
// the choice of index is by stated rules, never by costs: docs/plans.md has
// them.
//
// A plan is built once, never changes, and may run in many goroutines at once:
//
//	plan, err := planner.Select(stmt)
//	...
//	outcome, err := plan.Run(query.Context{Session: session, Reader: reader}, emit)
//
// A plan stays valid while the Planner's settings stay the same and each name
// in its Facts still resolves to the same *schema.Table.
package query

import (
	"github.com/lockstep/lockstep/internal/expr"
	"github.com/lockstep/lockstep/internal/profile"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/value"
)

// Catalog finds tables.
type Catalog interface {
	// Table resolves a name as written, so its Database may be empty. The
	// error, such as 1146, is passed on as it is.
	Table(name sql.TableName) (*schema.Table, error)
}

// Planner builds plans. Its fields are all that a plan takes from the session.
type Planner struct {
	Catalog Catalog
	Dialect *profile.Dialect
	// Mode is sql_mode, of which planning reads only ONLY_FULL_GROUP_BY.
	Mode value.SQLMode
	// Collation is collation_connection; nil is the server's default.
	Collation *value.Collation
}

// Context is what one run of a plan works with.
type Context struct {
	Session expr.Session
	Reader  Reader
	// Params are the values of the ? placeholders.
	Params []value.Value
	// Rows and Scratch are where the run gets its memory.
	Rows    RowSource
	Scratch *Scratch
}

// RowSource makes the rows that are to be stored.
type RowSource interface {
	// NewRow returns a row of NULLs.
	NewRow(width int) value.Row
}

// Plan is what every kind of plan can tell before it runs.
type Plan interface {
	Facts() *Facts
	// Explain gives the result of EXPLAIN. It reads no table.
	Explain(Context) (schema.Listing, error)
}

// Outcome is what a run can tell besides its rows.
type Outcome struct {
	// Impossible is set when the statement's own tables were not scanned at
	// all: its WHERE is provably false, or it has LIMIT 0. The server does not
	// log such an UPDATE or DELETE.
	Impossible bool
	// Rows counts the rows that a SELECT produced, or that a change matched.
	Rows uint64
	// Found is the value of FOUND_ROWS() after a SELECT.
	Found uint64
}

// Column is a column of a result.
type Column struct {
	schema.ResultColumn
	// Table is the label of the table that Source belongs to, and Origin that
	// table. Both are zero for a computed column.
	Table  string
	Origin *schema.Table
}
