package engine

import (
	"slices"
	"strings"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/footprint"
	"github.com/lockstep/lockstep/internal/sched"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/lockmgr"
)

// transaction is a session's current transaction. BEGIN only makes it explicit:
// InnoDB's part is started by the first statement that uses a table.
type transaction struct {
	explicit, started bool
	// wrote is set once a statement has succeeded that logged anything, or tried to
	// change a row of InnoDB's outside a temporary table. The commit then waits for
	// a global read lock, even if there is nothing left to commit.
	wrote bool
	// began is when it was started, and waitBegan when it last had to wait.
	began, waitBegan time.Time
	// isolation and readOnly are those of the next transaction until one begins.
	isolation Isolation
	readOnly  bool

	data  storage.Trx
	locks lockmgr.Trx
	view  *storage.View

	savepoints []savepoint
	// ids lists the generated ids in its rows, if tracing, so that a rollback
	// can say which it loses.
	ids []writtenIDs
}

// clear zeroes a transaction that has ended, but for the memory that it grew.
func (t *transaction) clear() {
	data, locks := t.data, t.locks
	*t = transaction{}
	t.data, t.locks = data, locks
	t.data.ID, t.locks.NonTransactional = 0, false
}

type savepoint struct {
	name string
	// started and wrote are what the transaction's were by then.
	started, wrote bool
	data           storage.Mark
	journal        JournalMark
	ids            int
	tickets        int
}

var warnIncompleteRollback = sqlerr.New(mysql.ER_WARNING_NOT_COMPLETE_ROLLBACK, "Some non-transactional changed tables couldn't be rolled back")

// MultiStatement reports whether a transaction outlasts its statements.
func (s *Session) MultiStatement() bool { return s.trx.explicit || !s.Vars.Autocommit }

// locksGaps is false below REPEATABLE READ.
func (s *Session) locksGaps() bool { return s.trx.isolation >= RepeatableRead }

func (s *Session) resetCharacteristics() {
	s.trx.isolation, s.trx.readOnly = s.Vars.Isolation, s.Vars.ReadOnly
}

// SetNextIsolation sets the level of the next transaction only.
func (s *Session) SetNextIsolation(level Isolation) { s.trx.isolation = level }

func (s *Session) startTransaction() {
	if !s.trx.started {
		s.trx.started, s.trx.began = true, s.Server.Time()
		s.Server.Store.Begin(&s.trx.data)
		s.setInheritance(false)
	}
}

// setInheritance says which of the transaction's locks become gap locks when
// their record is removed. Below REPEATABLE READ only those that guard a
// duplicate or foreign key check should, and servers tell those apart in
// different ways. checked is whether the running statement has made such a check.
func (s *Session) setInheritance(checked bool) {
	l := &s.trx.locks
	noS, noX := false, false
	switch {
	case s.locksGaps():
	case s.Server.Profile.InheritsAfterChecks:
		noS, noX = !checked, !checked
	default:
		noS, noX = s.run.overwrites, !s.run.overwrites
	}
	if !s.locksGaps() {
		s.Server.Footprint.Read(footprint.Inheritance)
	}
	l.NoInheritS, l.NoInheritX = noS, noX
}

// readView is the view of a plain read; nil reads the newest versions.
func (s *Session) readView() *storage.View {
	s.startTransaction()
	if s.trx.view == nil && s.trx.isolation > ReadUncommitted {
		s.trx.view = s.openView(s.trx.data.ID)
	}
	return s.trx.view
}

func (s *Session) openView(owner storage.TrxID) *storage.View {
	s.Server.Footprint.Read(footprint.CommitOrder)
	return s.Server.Store.OpenView(owner)
}

func (s *Session) closeView(view **storage.View) {
	if *view != nil {
		s.Server.Footprint.Range(footprint.Purge, "", "", s.Server.Store.PendingDeletes() > 0)
		s.Server.Store.CloseView(*view)
		*view = nil
	}
}

func (s *Session) beginTransaction(stmt *sql.Begin) error {
	if s.InTransaction() {
		if err := s.commit(); err != nil {
			return err
		}
	}
	s.releaseTableLocks()
	s.trx.explicit = true
	s.trx.readOnly = stmt.ReadOnly || s.trx.readOnly && !stmt.ReadWrite
	switch {
	case !stmt.ConsistentSnapshot:
	case s.trx.isolation == RepeatableRead, s.trx.isolation == Serializable && s.Server.Profile.SnapshotAtAnyLevel:
		s.readView()
	case s.trx.isolation == ReadUncommitted || !s.Server.Profile.SnapshotAtAnyLevel:
		s.Warn(sqlerr.New(138, "InnoDB: WITH CONSISTENT SNAPSHOT was ignored because this phrase can only be used with REPEATABLE READ isolation level."))
	}
	return nil
}

func (s *Session) endTransaction(chain bool, end func() error) error {
	isolation, readOnly := s.trx.isolation, s.trx.readOnly
	if err := end(); err != nil {
		return err
	}
	if chain {
		s.trx.explicit, s.trx.isolation, s.trx.readOnly = true, isolation, readOnly
	}
	return nil
}

// commit fails only if it waits for a global read lock in vain, and then rolls back.
func (s *Session) commit() error {
	logs := s.HasUnlogged()
	writes := s.trx.data.Mark() > 0 || logs
	if writes || s.trx.locks.Structures() > 0 {
		s.yield(sched.Commit)
	}
	if s.trx.wrote || logs {
		if err := s.protectFromReadLock(commitScope); err != nil {
			s.rollback()
			return err
		}
	}
	if writes {
		s.Server.Footprint.Write(footprint.CommitOrder)
	}
	if s.Journal != nil {
		s.Journal.Commit(s.commitStep)
	} else {
		s.commitInEngine()
	}
	s.forgetTransaction()
	return nil
}

func (s *Session) commitInEngine() {
	if s.trx.data.Mark() > 0 {
		s.Tell(trace.Committed{})
	}
	s.leaveEngine()
}

// leaveEngine publishes what was not undone, and frees InnoDB's locks.
func (s *Session) leaveEngine() {
	t := &s.trx
	if !t.started {
		return
	}
	s.touchRelease()
	s.closeView(&t.view)
	s.Server.endChanges(&t.data)
	s.Server.locks.Release(&t.locks)
	t.started, t.ids, t.locks.UndoRecords = false, nil, 0
}

func (s *Session) forgetTransaction() {
	s.trx.explicit, s.trx.wrote, s.trx.savepoints, s.trx.locks.NonTransactional = false, false, nil, false
	s.resetCharacteristics()
	s.releaseMetadata(0)
}

func (s *Session) rollback() {
	if rows := s.trx.data.Rows; rows > 0 && s.MultiStatement() {
		s.Tell(trace.RolledBack{Rows: rows})
	}
	s.undoAll()
	if s.Journal != nil {
		s.Journal.Rollback()
	}
	s.forgetTransaction()
}

func (s *Session) undoAll() {
	if s.trx.started {
		s.touchRelease()
		s.Server.undoChanges(&s.trx.data, 0)
		s.loseIDsSince(0)
		s.leaveEngine()
	}
}

func (s *Session) rollbackAndWarn() error {
	if s.trx.locks.NonTransactional {
		s.Warn(warnIncompleteRollback)
	}
	s.rollback()
	return nil
}

// undoTo takes back part of a transaction, whose locks stay. MySQL first makes
// the implicit locks of those writes explicit, so an undone insert leaves a gap
// lock behind (row_convert_impl_to_expl_if_needed).
func (s *Session) undoTo(mark storage.Mark) {
	keepsLocks := s.locksGaps() && !s.Server.Profile.UndoLeavesNoGap
	for w := range s.trx.data.Since(mark) {
		if keepsLocks && takesRowLocks(w.Index.Table.Def) {
			if v := w.Index.Get(w.Key); !v.Deleted || w.Index.Def.Ordinal == 0 {
				s.Server.makeExplicit(s, w.Index, storage.Record{Key: w.Key, Version: v})
			}
		}
	}
	s.Server.undoChanges(&s.trx.data, mark)
	s.trx.locks.UndoRecords = s.trx.data.Rows
}

func (s *Session) findSavepoint(name string) (int, error) {
	i := slices.IndexFunc(s.trx.savepoints, func(p savepoint) bool { return strings.EqualFold(p.name, name) })
	if i < 0 {
		return 0, sqlerr.New(mysql.ER_SP_DOES_NOT_EXIST, "SAVEPOINT %s does not exist", name)
	}
	return i, nil
}

func (s *Session) setSavepoint(name string) (err error) {
	if !s.MultiStatement() {
		return nil
	}
	t := &s.trx
	t.savepoints = slices.DeleteFunc(t.savepoints, func(p savepoint) bool { return strings.EqualFold(p.name, name) })
	p := savepoint{name: name, started: t.started, wrote: t.wrote, data: t.data.Mark(), ids: len(t.ids), tickets: len(s.owner.Tickets())}
	if s.Journal != nil {
		if p.journal, err = s.Journal.Savepoint(name); err != nil {
			return err
		}
	}
	t.savepoints = append(t.savepoints, p)
	return nil
}

func (s *Session) rollbackToSavepoint(name string) error {
	i, err := s.findSavepoint(name)
	if err != nil {
		return err
	}
	p := s.trx.savepoints[i]
	s.trx.savepoints = s.trx.savepoints[:i+1]
	if p.started {
		s.undoTo(p.data)
		s.loseIDsSince(p.ids)
	} else {
		// InnoDB joined after the savepoint, so all of its part ends: unlike
		// after any later savepoint, the row locks and the snapshot go too.
		s.undoAll()
		s.trx.wrote = p.wrote
	}
	if s.trx.locks.NonTransactional {
		s.Warn(warnIncompleteRollback)
	} else if s.trx.locks.Structures() == 0 && (!s.Server.Profile.SavepointKeepsTables || !s.Vars.LogBin) {
		s.releaseMetadata(p.tickets)
	}
	if s.Journal == nil {
		return nil
	}
	return s.Journal.RollbackTo(name, p.journal)
}

func (s *Session) releaseSavepoint(name string) error {
	i, err := s.findSavepoint(name)
	if err == nil {
		s.trx.savepoints = s.trx.savepoints[:i]
	}
	return err
}

// ChangedNonTransactional reports whether the transaction has changed a table
// that cannot roll back.
func (s *Session) ChangedNonTransactional() bool { return s.trx.locks.NonTransactional }

// Changes is the open transaction's writes to InnoDB tables.
func (s *Session) Changes() *storage.Trx { return &s.trx.data }
