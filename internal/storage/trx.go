package storage

import (
	"iter"
	"slices"

	"github.com/lockstep/lockstep/internal/reuse"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/internal/value"
)

// TrxID numbers transactions in order of their start. 0 is visible to all.
type TrxID uint32

// Trx is an open transaction's changes.
type Trx struct {
	ID TrxID
	// Rows counts changes to clustered records: InnoDB's undo records.
	Rows int
	undo []change
	// newRow is the latest clustered version, if it took the place of none.
	newRow *Version
	// deletes is set once it has delete-marked a record.
	deletes bool
}

// change says what a record was before a write; nil if it did not exist.
type change struct {
	index  *Index
	key    string
	before *Version
}

// Mark is a place in a transaction to roll back to. The zero Mark is its start.
type Mark int

// Begin starts a transaction in t, which must not be open.
func (s *Store) Begin(t *Trx) {
	s.lastTrx++
	*t = Trx{ID: s.lastTrx, undo: t.undo[:0]}
	s.active = append(s.active, t.ID)
}

// Active reports whether a transaction is open.
func (s *Store) Active(id TrxID) bool {
	return len(s.active) > 0 && id >= s.active[0] && has(s.active, id)
}

// Mark is the transaction's present place.
func (t *Trx) Mark() Mark { return Mark(len(t.undo)) }

// NewVersion returns a version for Write. One version can serve a row's
// records in several indexes, the clustered one first.
func (s *Store) NewVersion(by *Trx, row value.Row, deleted bool, origin trace.Origin) *Version {
	v := s.memory.versions.Next()
	*v = Version{Row: row, Trx: by.ID, Origin: origin, Deleted: deleted}
	return v
}

// Write makes v the newest version of a record, and reports whether the record
// is new to the index.
func (t *Trx) Write(x *Index, key string, v *Version) (inserted bool) {
	var before *Version
	if x.Def.Ordinal != 0 && t.newRow == v {
		// No record of a row outlives its clustered one.
		x.records.Add(key, v)
	} else {
		before = x.records.Set(key, v)
	}
	if x.Def.Ordinal == 0 {
		v.older, v.clustered, t.newRow = before, true, nil
		before.retire()
		if before == nil {
			t.newRow = v
		}
		t.Rows++
	}
	t.undo = append(reuse.Room(t.undo), change{x, key, before})
	t.deletes = t.deletes || v.Deleted
	return before == nil
}

// Written is a record that a transaction wrote.
type Written struct {
	Index *Index
	Key   string
	// Inserted is set if the write added the record to the index.
	Inserted bool
}

// Since yields the writes after a mark, oldest first.
func (t *Trx) Since(m Mark) iter.Seq[Written] {
	return func(yield func(Written) bool) {
		for _, c := range t.undo[m:] {
			if !yield(Written{c.index, c.key, c.before == nil}) {
				return
			}
		}
	}
}

// RollbackTo undoes the writes after a mark, newest first.
func (s *Store) RollbackTo(t *Trx, m Mark) {
	for _, c := range slices.Backward(t.undo[m:]) {
		if c.index.Def.Ordinal == 0 {
			t.Rows--
			c.discount()
		}
		s.restore(c, t.ID)
	}
	clear(t.undo[m:])
	t.undo = t.undo[:m]
}

// discount takes a change to a clustered record out of the table's estimate.
func (c change) discount() {
	switch t := c.index.Table; {
	case c.before == nil || c.before.Deleted:
		t.RowEstimate = max(t.RowEstimate-1, 0)
	case c.index.Get(c.key).Deleted:
		t.RowEstimate++
	}
}

func (s *Store) restore(c change, by TrxID) {
	if c.before == nil {
		s.remove(c.index, c.key)
		return
	}
	c.index.records.Set(c.key, c.before).retire()
	// Purge may have passed this record while it was alive again.
	if c.before.Deleted && c.before.Trx != by {
		s.queuePurge(committed{c.before.Trx, []change{c}, true})
	}
}

func (s *Store) remove(x *Index, key string) {
	removed := x.records.Delete(key)
	if removed.retire(); removed != nil && s.OnRemove != nil {
		s.OnRemove(x, key)
	}
}

// End commits what the transaction has not rolled back.
func (s *Store) End(t *Trx) {
	if i := slices.Index(s.active, t.ID); i >= 0 {
		s.active = append(s.active[:i], s.active[i+1:]...)
	}
	// Only a write over an earlier version leaves anything for purge.
	var work []change
	for _, c := range t.undo {
		if c.before != nil {
			work = append(work, c)
		}
	}
	if work != nil {
		s.queuePurge(committed{t.ID, work, t.deletes})
	}
	clear(t.undo)
	t.undo, t.Rows, t.deletes = t.undo[:0], 0, false
}

// Redo is a committed transaction that a power loss can still take back.
type Redo struct{ undo []change }

// Keep returns the means to revert the transaction after it has ended.
func (t *Trx) Keep() Redo { return Redo{slices.Clone(t.undo)} }

// Revert takes a committed transaction back. Later ones must be reverted first.
func (s *Store) Revert(r Redo) {
	for _, c := range slices.Backward(r.undo) {
		s.restore(c, 0)
	}
}
