// Package differ compares the tables of a primary and a replica. It judges from
// the rows alone, and trusts neither server's account of what it did.
//
// [Equal] gives only the verdict, in one merge over key order, and is cheap
// enough to call for every explored schedule. [Compare] says what differs.
//
// Two rows are equal when they are stored identically: 'a' and 'A' differ
// whatever the collation. A table without a key is compared as a multiset,
// since hidden row ids are each server's own. Temporary tables are not in a
// store, and so are not compared.
package differ

import (
	"cmp"
	"slices"

	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/internal/value"
)

// Equal reports whether two servers have the same tables, with the same
// definitions and committed rows. Counters do not count.
func Equal(primary, replica *storage.Store) bool {
	ours, theirs := primary.Tables(), replica.Tables()
	if len(ours) != len(theirs) {
		return false
	}
	ourView, theirView := primary.Snapshot(), replica.Snapshot()
	for i, p := range ours {
		r := theirs[i]
		if p.Def.FullName() != r.Def.FullName() || len(definitionDifferences(p.Def, r.Def)) > 0 ||
			!equalRows(p.Cursor(ourView), r.Cursor(theirView), p.Def) {
			return false
		}
	}
	return true
}

func equalRows(primary, replica storage.Cursor, def *schema.Table) bool {
	width := len(def.Columns)
	for {
		p, more := primary.Next()
		r, moreToo := replica.Next()
		switch {
		case !more || !moreToo:
			return more == moreToo
		case value.Identical(p.Row[:width], r.Row):
		case def.HasRowID():
			// From here on the same rows may still come in another order.
			ours, theirs := drain(p, &primary), drain(r, &replica)
			return len(ours) == len(theirs) && !slices.Contains(match(ours, theirs, likeness{width: width, except: -1}), unmatched)
		default:
			return false
		}
	}
}

// drain returns first and all that the cursor has left.
func drain(first storage.Record, c *storage.Cursor) []storage.Record {
	var records []storage.Record
	for r, ok := first, true; ok; r, ok = c.Next() {
		records = append(records, r)
	}
	return records
}

func definitionDifferences(primary, replica *schema.Table) []string {
	if primary == replica {
		return nil
	}
	return schema.Differences(primary, replica, "the primary", "the replica")
}

// Options says how Compare reads and how much it lists.
type Options struct {
	// Listed is how many rows of each State a Table lists.
	Listed int
	// Uncommitted compares the newest version of each row.
	Uncommitted bool
	// Source maps the Origin of a replica's row to that of the primary's
	// statement which the applier was running. With it, two rows are the same
	// row under different ids only if one statement wrote both.
	Source func(trace.Origin) trace.Origin
}

// Table is the comparison of one table.
type Table struct {
	Name sql.TableName
	// Primary or Replica is nil when that server lacks the table.
	Primary, Replica         *storage.Table
	PrimaryRows, ReplicaRows int
	// Schema lists how the definitions differ. If their columns do not line up,
	// the rows are counted but not compared.
	Schema []string
	Counts [states]int
	// Pairs lists some of the rows, in key order.
	Pairs []Pair
	// Groups accounts for every row that differs, in order of first appearance.
	Groups []Group
}

// Differs reports whether the servers disagree on the definition or the rows.
func (t *Table) Differs() bool {
	return t.Primary == nil || t.Replica == nil || len(t.Schema) > 0 || len(t.Groups) > 0
}

// Compare returns every table that either server has, in name order.
func Compare(primary, replica *storage.Store, opts Options) []Table {
	var ourView, theirView *storage.View
	if !opts.Uncommitted {
		ourView, theirView = primary.Snapshot(), replica.Snapshot()
	}
	var tables []Table
	for _, p := range primary.Tables() {
		tables = append(tables, Table{Name: p.Def.FullName(), Primary: p, Replica: replica.Table(p.Def.FullName())})
	}
	for _, r := range replica.Tables() {
		if primary.Table(r.Def.FullName()) == nil {
			tables = append(tables, Table{Name: r.Def.FullName(), Replica: r})
		}
	}
	slices.SortFunc(tables, func(a, b Table) int {
		return cmp.Or(cmp.Compare(a.Name.Database, b.Name.Database), cmp.Compare(a.Name.Name, b.Name.Name))
	})
	for i := range tables {
		t := &tables[i]
		if t.Primary != nil && t.Replica != nil {
			t.Schema = definitionDifferences(t.Primary.Def, t.Replica.Def)
			if width := sharedColumns(t.Primary.Def, t.Replica.Def); width > 0 {
				t.compareRows(t.Primary.Cursor(ourView), t.Replica.Cursor(theirView), width, opts)
				continue
			}
		}
		t.PrimaryRows, t.ReplicaRows = countRows(t.Primary, ourView), countRows(t.Replica, theirView)
	}
	return tables
}

// sharedColumns returns how many leading columns can be compared: those of the
// narrower table if the wider one starts with them, as replication requires.
func sharedColumns(a, b *schema.Table) int {
	width := min(len(a.Columns), len(b.Columns))
	for i := range width {
		if a.Columns[i].Name != b.Columns[i].Name {
			return 0
		}
	}
	return width
}

func countRows(t *storage.Table, view *storage.View) int {
	n := 0
	if t != nil {
		for range t.Rows(view) {
			n++
		}
	}
	return n
}
