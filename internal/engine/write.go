package engine

import (
	"strings"

	"github.com/lockstep/lockstep/internal/footprint"
	"github.com/lockstep/lockstep/internal/sched"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/value"
	"github.com/lockstep/lockstep/lockmgr"
)

// rowWriter changes one row of one table, an index at a time. It can wait at
// any index, with the row half written.
type rowWriter struct {
	*Session
	table *storage.Table
	data  *storage.Trx
	mark  storage.Mark
	locks bool
}

// start readies a zero writer for a row of t.
func (w *rowWriter) start(s *Session, t *storage.Table) error {
	w.Session, w.table, w.data, w.locks = s, t, &s.trx.data, takesRowLocks(t.Def)
	if t.Def.Engine == schema.MyISAM {
		w.data = &s.run.plain
	} else if !s.trx.started {
		s.startTransaction()
	}
	w.mark = w.data.Mark()
	s.run.triedWrite = s.run.triedWrite || w.locks
	if !w.locks || s.trx.locks.HoldsTable(tableID(t), lockmgr.IX) {
		return nil
	}
	return s.lockTable(t, lockmgr.IX, ruleIntention)
}

// done undoes a row that failed, or logs one that did not.
func (w *rowWriter) done(before, after value.Row, err error) error {
	plain := w.data == &w.run.plain
	switch {
	case err != nil && plain:
		w.Server.undoChanges(w.data, w.mark)
		return err
	case err != nil && w.run.doomed:
		return err
	case err != nil:
		w.undoTo(w.mark)
		return err
	case plain:
		w.run.write.NonTransactional, w.trx.locks.NonTransactional = true, true
	}
	if before == nil {
		w.table.RowEstimate++
	} else if after == nil {
		w.table.RowEstimate = max(w.table.RowEstimate-1, 0)
	}
	if !w.run.journaled {
		return nil
	}
	return w.Journal.Row(w.table.Def, before, after)
}

func (s *Session) insertRow(t *storage.Table, row value.Row) error {
	var w rowWriter
	if err := w.start(s, t); err != nil {
		return err
	}
	return w.done(nil, row, w.insert(row))
}

// updateRow and deleteRow take a row that a scan has locked.
func (s *Session) updateRow(t *storage.Table, before, after value.Row) error {
	var w rowWriter
	if err := w.start(s, t); err != nil {
		return err
	}
	if err := w.done(before, after, w.update(before, after)); err != nil {
		return err
	}
	return s.followUpdatedID(t, before, after)
}

func (s *Session) deleteRow(t *storage.Table, row value.Row) error {
	var w rowWriter
	if err := w.start(s, t); err != nil {
		return err
	}
	return w.done(row, nil, w.delete(row))
}

func (w *rowWriter) newVersion(row value.Row, deleted bool) *storage.Version {
	return w.Server.Store.NewVersion(w.data, row, deleted, w.run.Origin)
}

func (w *rowWriter) insert(row value.Row) error {
	t := w.table
	if t.Clustered().Len() >= maxTableRows {
		return sqlerr.Unsupported("a table of more than %d rows", maxTableRows)
	}
	if t.Def.HasRowID() && row[len(row)-1].IsNull() {
		w.yield(sched.Reservation)
		w.Server.Footprint.Write(footprint.Counter(t.Clustered().ID))
		t.LastRowID++
		row[len(row)-1] = value.Uint(t.LastRowID)
	}
	v := w.newVersion(row, false)
	for _, x := range t.Indexes {
		if err := w.insertRecord(x, v); err != nil {
			return err
		}
	}
	return nil
}

func (w *rowWriter) delete(row value.Row) error {
	if !w.table.HasHoles && w.table.Def.Engine == schema.MyISAM {
		w.Server.Footprint.Write(footprint.Table(w.table.Clustered().ID))
	}
	w.table.HasHoles = true
	tomb := w.newVersion(row, true)
	for _, x := range w.table.Indexes {
		if err := w.deleteRecord(x, tomb, nil); err != nil {
			return err
		}
	}
	return nil
}

// update changes the clustered record in place, unless its key changes. A key
// that changes is a delete and an insert, in any index.
func (w *rowWriter) update(before, after value.Row) error {
	v := w.newVersion(after, false)
	var tomb *storage.Version
	for _, x := range w.table.Indexes {
		if !partsDiffer(x.Def.RecordParts, before, after) {
			if x.Def.Ordinal == 0 {
				w.yield(sched.RowWrite)
				w.write(x, x.Key(after), v)
			}
			continue
		}
		if tomb == nil {
			tomb = w.newVersion(before, true)
		}
		if err := w.deleteRecord(x, tomb, after); err != nil {
			return err
		}
		if err := w.insertRecord(x, v); err != nil {
			return err
		}
	}
	return nil
}

// partsDiffer compares bytes, not by collation: 'a' to 'A' rewrites the record.
func partsDiffer(parts []schema.Part, a, b value.Row) bool {
	for i := range parts {
		p := &parts[i]
		if a[p.Column] != b[p.Column] &&
			(p.Prefix == 0 || string(p.AppendKey(nil, a[p.Column])) != string(p.AppendKey(nil, b[p.Column]))) {
			return true
		}
	}
	return false
}

func (w *rowWriter) write(x *storage.Index, key string, v *storage.Version) (inserted bool) {
	w.Server.touch(x, key, key)
	inserted = w.data.Write(x, key, v)
	w.trx.locks.UndoRecords = w.trx.data.Rows
	return inserted
}

// deleteRecord delete-marks a row's record, then sees to the rows that refer to
// it. after is the new row if this is half of an update.
func (w *rowWriter) deleteRecord(x *storage.Index, tomb *storage.Version, after value.Row) error {
	key := x.Key(tomb.Row)
	if x.Def.Ordinal == 0 || !w.locks {
		w.yield(sched.RowWrite)
	}
	for got := afterWait; got == afterWait && x.Def.Ordinal != 0 && w.locks; {
		w.yield(sched.LockRequest)
		var err error
		if got, err = w.checkChange(x, key); err != nil {
			return err
		}
	}
	w.write(x, key, tomb)
	return w.checkChildren(x, tomb.Row, after)
}

// checkChange waits for others' locks on a record that is to be rewritten.
func (w *rowWriter) checkChange(x *storage.Index, key string) (grant, error) {
	return w.checkWrite(x, key, lockmgr.RecordOnly, ruleChangeEntry)
}

func (w *rowWriter) insertRecord(x *storage.Index, v *storage.Version) error {
	if len(w.table.Def.ForeignKeys) > 0 {
		if err := w.checkParents(x, v.Row); err != nil {
			return err
		}
	}
	key, declared := w.Server.Store.NewKey(x, v.Row)
	for {
		w.yield(sched.LockRequest)
		if done, err := w.tryInsert(x, key, declared, v); done || err != nil {
			return err
		}
	}
}

// tryInsert writes a record, unless it waits, or has taken a lock and others are
// due a turn. What it has learnt of the index is then stale, so it reports false
// to be called again.
func (w *rowWriter) tryInsert(x *storage.Index, key, declared string, v *storage.Version) (done bool, err error) {
	w.Server.touch(x, key, key)
	if x.Def.Unique && !x.Def.HasNull(v.Row) {
		if x.Def.Ordinal != 0 {
			w.Server.lookUnder(x, declared)
		}
		if x.HasPrefix(declared) {
			if passed, err := w.checkDuplicate(x, declared, v.Row); !passed || err != nil {
				return false, err
			}
		}
	}
	if !w.Server.locks.HasRecordLocks(lockmgr.IndexID(x.ID)) {
		w.write(x, key, v)
		return true, nil
	}
	at := x.AtOrAfter(key)
	if w.locks {
		var got grant
		if at.Key == key {
			// The new record takes the place of a delete-marked one.
			got, err = w.checkChange(x, key)
		} else {
			got, err = w.checkWrite(x, at.Key, lockmgr.InsertIntention, ruleInsert)
		}
		if got == afterWait || err != nil {
			return false, err
		}
	}
	if w.write(x, key, v) {
		w.splitGap(x, key, at.Key)
	}
	return true, nil
}

// splitGap copies the session's own gap locks onto a record it has inserted.
func (w *rowWriter) splitGap(x *storage.Index, key, next string) {
	structures := w.trx.locks.Structures()
	w.Server.locks.Inserted(recordOf(x, key), next)
	if w.Server.Footprint != nil && w.Server.locks.Queue(recordOf(x, key)) != nil {
		w.Server.touchStructures(x, w.trx.locks.Structures() != structures)
	}
}

// checkDuplicate locks the records that have the row's unique key, of which there
// is at least one, at every isolation level, and fails at a live one.
func (w *rowWriter) checkDuplicate(x *storage.Index, prefix string, row value.Row) (passed bool, err error) {
	kind := lockmgr.NextKey
	if x.Def.Ordinal == 0 {
		kind = lockmgr.RecordOnly
	}
	at := x.AtOrAfter(prefix)
	for ; strings.HasPrefix(at.Key, prefix); at = x.After(at.Key) {
		got, err := w.lockDuplicate(x, at, kind)
		switch {
		case err != nil || got == afterWait:
			return false, err
		case !at.Deleted:
			return false, w.duplicateKey(x, row)
		case got == newLock && w.Task.WouldYield(sched.LockRequest):
			return false, nil
		}
	}
	if x.Def.Ordinal == 0 {
		return true, nil
	}
	// All were delete-marked, so the scan has reached the record after them.
	if w.Server.Profile.DuplicateScanEndsInGap && !w.run.overwrites {
		kind = lockmgr.Gap
	}
	got, err := w.lockDuplicate(x, at, kind)
	return err == nil && (got == hadLock || got == newLock && !w.Task.WouldYield(sched.LockRequest)), err
}

func (w *rowWriter) lockDuplicate(x *storage.Index, r storage.Record, kind lockmgr.Kind) (grant, error) {
	if !w.locks {
		return hadLock, nil
	}
	mode := lockmgr.S
	if w.run.overwrites {
		mode = lockmgr.X
	}
	w.setInheritance(true)
	return w.lockRecord(x, r, mode, kind, ruleDuplicateCheck)
}
