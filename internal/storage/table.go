// Package storage keeps ordered indexes of versioned rows, with the undo,
// read views and purge that go with them. It knows nothing of locks or SQL.
//
// As in InnoDB, a delete only marks a record, which stays in its index, and can
// be locked, until purge removes it. The clustered index leads to each row's
// older versions. A secondary index has a record for every key that some
// reader may still need, and sends the reader to the clustered index.
//
// Indexes are copy-on-write, so a [Store] is copied in time that does not
// depend on its rows.
package storage

import (
	"iter"

	"github.com/lockstep/lockstep/autoinc"
	"github.com/lockstep/lockstep/internal/ordered"
	"github.com/lockstep/lockstep/internal/schema"
)

// Table is a table's definition, indexes and counters.
type Table struct {
	Def *schema.Table
	// Indexes is parallel to Def.Indexes.
	Indexes []*Index
	Counter autoinc.Counter
	// HighestID is the largest auto-increment value ever put in a row, even if
	// rolled back. It is what a server that persists its counter has on disk.
	HighestID uint64
	// LastRowID is the latest hidden row id.
	LastRowID uint64
	// RowEstimate is InnoDB's running count of rows, which is not transactional
	// and drifts: a row is counted once it is in every index, but discounted
	// whenever its clustered record is undone.
	RowEstimate int
	// HasHoles is set once a row has been deleted.
	HasHoles bool
}

// Clustered is the index that holds the rows.
func (t *Table) Clustered() *Index { return t.Indexes[0] }

// Cursor reads the rows that a view sees, in clustered key order. The table
// must not change while it is in use.
type Cursor struct {
	view    *View
	records ordered.Cursor[*Version]
	// run is what is left of the latest records.
	run []ordered.Entry[*Version]
}

// Cursor returns a cursor before the first row. A nil view sees the newest
// version of each row, committed or not.
func (t *Table) Cursor(view *View) Cursor {
	return Cursor{view: view, records: t.Clustered().records.Cursor()}
}

// Next returns the next row, if there is one.
func (c *Cursor) Next() (Record, bool) {
	for {
		if len(c.run) == 0 {
			if c.run = c.records.Next(); len(c.run) == 0 {
				return Record{}, false
			}
		}
		e := &c.run[0]
		c.run = c.run[1:]
		if v := c.view.Find(e.Value); v != nil {
			return Record{e.Key, v}, true
		}
	}
}

// Rows yields the rows that a view sees, as a Cursor does.
func (t *Table) Rows(view *View) iter.Seq[Record] {
	return func(yield func(Record) bool) {
		t.Clustered().Records()(func(newest Record) bool {
			v := view.Find(newest.Version)
			return v == nil || yield(Record{newest.Key, v})
		})
	}
}
