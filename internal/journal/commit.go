package journal

import (
	"fmt"
	"slices"
	"time"

	"github.com/lockstep/lockstep/binlog"
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/footprint"
)

// redoFlushInterval is how often InnoDB flushes its log unasked
// (innodb_flush_log_at_timeout).
const redoFlushInterval = time.Second

// flush takes a cache through two-phase commit: prepare in the redo log, write
// the binlog, commit in the engine. The binlog write is what decides. commit is
// nil for a group with nothing left for InnoDB to commit, which cannot be
// crashed halfway.
func (w *writer) flush(c *cache, commit func()) {
	l, s := w.log, w.session
	s.Server.Footprint.Write(footprint.CommitOrder)
	t := l.memory.transactions.Next()
	*t = Transaction{Session: s.Name, Statements: append(t.Statements[:0], c.statements...), Commit: s.Origin(), at: s.Server.Scheduler.Now()}
	l.Transactions = append(l.Transactions, t)
	atomic := commit != nil && s.Changes().Mark() > 0
	t.Atomic, t.Committed = atomic, !atomic
	if atomic {
		w.committing = t
		w.reach(BeforePrepare, t)
		if s.Server.Globals.FlushLogAtCommit == 1 {
			l.flushRedo()
		}
		w.reach(AfterPrepare, t)
	}
	if c.len() > 0 {
		l.write(t, c)
	}
	w.truncate(c, 0)
	w.reach(AfterBinlog, t)
	if atomic {
		w.keepRedo(t)
	}
	if t.Start.File == len(l.files)-1 {
		l.clock.committed = max(l.clock.committed, t.sequence)
	}
	if commit != nil {
		commit()
	}
	w.committing, t.Committed = nil, true
	w.reach(AfterCommit, t)
	t.Acknowledged = !s.Interrupted()
}

func (w *writer) reach(stage Stage, t *Transaction) {
	if w.log.OnStage != nil {
		w.log.OnStage(w.session, stage, t)
	}
}

// keepRedo notes a commit that is not on disk. InnoDB does not flush a commit
// record, since the binlog can stand in for it; it reaches the disk with the
// next prepare. Without a binlog entry it does flush.
func (w *writer) keepRedo(t *Transaction) {
	l := w.log
	if !l.MayCrash || !t.Logged && l.server.Globals.FlushLogAtCommit == 1 {
		return
	}
	t.redo, t.at = w.session.Changes().Keep(), l.server.Scheduler.Now()
	l.volatile = append(l.volatile, t)
}

// flushRedo puts all that has been prepared or committed on disk.
func (l *Log) flushRedo() {
	if !l.MayCrash {
		return
	}
	l.volatile = nil
	for _, s := range l.server.Sessions() {
		if t := committing(s); t != nil {
			t.durable = true
		}
	}
}

func committing(s *engine.Session) *Transaction {
	if w, ok := s.Journal.(*writer); ok {
		return w.committing
	}
	return nil
}

// Crash kills the server and leaves it as recovery will. It returns what
// recovery has to say. A process that dies keeps what it handed to the
// operating system; a power loss keeps only what was synced.
//
// A prepared transaction commits exactly when the binlog has it whole.
func (l *Log) Crash(powerLoss bool) (report []string) {
	if powerLoss {
		report = l.loseUnsyncedBinlog()
	}
	redoAtRisk := powerLoss || l.server.Globals.FlushLogAtCommit == 0
	old := func(t *Transaction) bool { return l.server.Scheduler.Now()-t.at >= redoFlushInterval }
	prepared := func(t *Transaction) bool { return t.durable || !redoAtRisk || old(t) }
	for _, s := range l.server.Sessions() {
		if t := committing(s); t != nil {
			t.Undone = !t.Logged || !prepared(t)
			report = append(report, recoveryOf(t, prepared(t)))
		}
	}
	l.server.Crash(func(s *engine.Session) bool { return committing(s) != nil && !committing(s).Undone })
	for _, t := range slices.Backward(l.volatile) {
		if redoAtRisk && !old(t) && (!t.durable || !t.Logged) {
			t.Undone = true
			l.server.Store.Revert(t.redo)
		}
	}
	for _, t := range l.volatile {
		if t.Undone {
			report = append(report, recoveryOf(t, t.durable))
		}
	}
	l.volatile = nil
	return report
}

func recoveryOf(t *Transaction, prepared bool) string {
	whose := t.Session + "'s transaction"
	switch {
	case !t.Undone:
		return whose + " is prepared and whole in the binlog, so it commits"
	case t.Logged:
		return whose + " is in the binlog but its redo was not on disk, so its changes are gone"
	case t.Committed && prepared:
		return whose + " had committed, but on disk it is only prepared and not in the binlog, so it rolls back"
	case t.Committed:
		return whose + " had committed, but neither its redo nor its binlog was on disk, so it is gone"
	default:
		return whose + " is not in the binlog, so it rolls back"
	}
}

func (l *Log) loseUnsyncedBinlog() []string {
	kept, lost := Position{len(l.files) - 1, l.synced}, l.current().Size()-l.synced
	if lost == 0 {
		return nil
	}
	l.current().Truncate(l.synced)
	var gone binlog.GTIDSet
	for _, t := range l.Transactions {
		if t.Logged && t.End.Compare(kept) > 0 {
			t.Logged, gone = false, gone.Add(l.uuid, t.gtid)
			if t.gtid != 0 {
				l.lastGTID--
			}
		}
	}
	l.executed = l.executed.Subtract(gone)
	return []string{fmt.Sprintf("the last %d bytes of the binlog were never synced, so it now ends at %s", lost, kept)}
}
