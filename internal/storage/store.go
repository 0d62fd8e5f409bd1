package storage

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lockstep/lockstep/internal/reuse"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/value"
)

// Store is the tables and open transactions of one server. The zero value is
// empty and ready.
type Store struct {
	// OnRemove, if set, is called when a record has left an index.
	OnRemove func(x *Index, key string)

	// tables is sorted by database and name. Temporary tables are not in it.
	tables    []*Table
	lastIndex uint32
	lastTrx   TrxID
	// active is sorted, and views is oldest first.
	active  []TrxID
	views   []*View
	history []committed
	// pendingDeletes counts those in history that deleted.
	pendingDeletes int
	memory         memory
}

// memory is what a store uses again each time that it is restored.
type memory struct {
	tables   reuse.Slab[Table]
	indexes  reuse.Slab[Index]
	versions reuse.Slab[Version]
	values   reuse.Slab[value.Value]
	views    reuse.Slab[View]
	keys     reuse.Strings
}

// Clone returns a new store that is restored from s.
func (s *Store) Clone() *Store {
	twin := &Store{}
	twin.Restore(s)
	return twin
}

// Restore makes s an independent copy of a store that has no open transaction.
// The tables that s had, and the rows, versions and views that it made, must not be used
// again. What the original has still to purge is purged first. That is not all
// that changes in it, so two goroutines must not copy one store at once.
func (s *Store) Restore(from *Store) {
	if len(from.active)+len(from.views) > 0 {
		panic(fmt.Sprintf("storage: copy with %d transactions and %d views open", len(from.active), len(from.views)))
	}
	from.Purge(nil)
	*s = Store{
		OnRemove: s.OnRemove, lastIndex: from.lastIndex, lastTrx: from.lastTrx,
		tables: s.tables[:0], active: s.active[:0], views: s.views[:0], memory: s.memory,
	}
	m := &s.memory
	m.tables.Rewind()
	m.indexes.Rewind()
	m.versions.Rewind()
	m.values.Rewind()
	m.views.Rewind()
	for _, t := range from.tables {
		s.tables = append(s.tables, m.copyOf(t))
	}
}

func (m *memory) copyOf(t *Table) *Table {
	twin := m.tables.Next()
	indexes := twin.Indexes[:0]
	for _, x := range t.Indexes {
		index := m.indexes.Next()
		index.ID, index.Def, index.Table, index.Born = x.ID, x.Def, twin, x.Born
		index.records.Restore(&x.records)
		indexes = append(indexes, index)
	}
	*twin = *t
	twin.Indexes = indexes
	return twin
}

// NewRow returns a row of NULLs that is meant for one of the store's tables.
func (s *Store) NewRow(width int) value.Row { return s.memory.values.Make(width) }

// Tables lists the tables, sorted by database and name. The caller must not
// change the slice.
func (s *Store) Tables() []*Table { return s.tables }

func (s *Store) find(name sql.TableName) (int, bool) {
	return slices.BinarySearchFunc(s.tables, name, func(t *Table, name sql.TableName) int {
		return cmp.Or(cmp.Compare(t.Def.Database, name.Database), cmp.Compare(t.Def.Name, name.Name))
	})
}

// Table returns the table with a full name, or nil.
func (s *Store) Table(name sql.TableName) *Table {
	const few = 8 // then unequal lengths settle more than an order does
	if len(s.tables) <= few {
		for _, t := range s.tables {
			if t.Def.Name == name.Name && t.Def.Database == name.Database {
				return t
			}
		}
		return nil
	}
	if i, ok := s.find(name); ok {
		return s.tables[i]
	}
	return nil
}

// NewTable returns an empty table that is not in the store yet.
func (s *Store) NewTable(def *schema.Table) *Table {
	s.lastTrx++
	t := &Table{Def: def}
	for _, d := range def.Indexes {
		s.lastIndex++
		t.Indexes = append(t.Indexes, &Index{ID: s.lastIndex, Def: d, Table: t, Born: s.lastTrx})
	}
	return t
}

// Put adds a table under its name, in place of any that has the name.
func (s *Store) Put(t *Table) {
	if i, ok := s.find(t.Def.FullName()); ok {
		s.tables[i] = t
	} else {
		s.tables = slices.Insert(s.tables, i, t)
	}
}

// Drop removes the table with a full name, if there is one.
func (s *Store) Drop(name sql.TableName) {
	if i, ok := s.find(name); ok {
		s.tables = slices.Delete(s.tables, i, i+1)
	}
}

// Redefine gives a table a definition with the same columns and indexes.
func (t *Table) Redefine(def *schema.Table) {
	t.Def = def
	for i, x := range t.Indexes {
		x.Def = def.Indexes[i]
	}
}

// Adopt fills an index of t from the index of another table that has the same
// keys. It keeps delete-marked records and old versions, and passes each row
// through convert, so that an ALTER that does not rebuild disturbs no reader.
func (x *Index) Adopt(from *Index, convert func(*Version) *Version) {
	x.Born = from.Born
	for r := range from.Records() {
		newest := convert(r.Version)
		for to, v := newest, r.older; v != nil && x.Def.Ordinal == 0; to, v = to.older, v.older {
			to.older = convert(v)
		}
		x.records.Set(r.Key, newest)
	}
}

// Supersede makes the purge work that is queued for an old index apply to the
// index that adopted its records.
func (s *Store) Supersede(old, adopter *Index) {
	for _, c := range s.history {
		for i, w := range c.work {
			if w.index == old {
				c.work[i].index = adopter
			}
		}
	}
}
