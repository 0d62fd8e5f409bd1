package engine

import (
	"slices"

	"github.com/lockstep/lockstep/internal/footprint"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/lockmgr"
)

// Keys that stand, in a footprint, for something other than a record.
const (
	// structureKey is the order in which an index's lock structures were made,
	// which is the order of its queues.
	structureKey = storage.Supremum + storage.Supremum
	// waitersKey is those who wait for a table's locks.
	waitersKey = "waiters"
)

// touch notes in the footprint that the turn changes the records from low to
// high, or locks them against all others.
func (s *Server) touch(x *storage.Index, low, high string) {
	s.Footprint.Range(footprint.Index(x.ID), low, high, true)
}

// look notes that the turn depends on the records from low to high, or locks
// them as others may too.
func (s *Server) look(x *storage.Index, low, high string) {
	s.Footprint.Range(footprint.Index(x.ID), low, high, false)
}

// lookBetween is look for two keys in either order.
func (s *Server) lookBetween(x *storage.Index, a, b string) {
	if s.Footprint != nil {
		s.look(x, min(a, b), max(a, b))
	}
}

// lookUnder is look for the records that start with a prefix.
func (s *Server) lookUnder(x *storage.Index, prefix string) {
	if s.Footprint != nil {
		s.look(x, prefix, prefix+storage.Supremum)
	}
}

// touchLock notes the keys that a lock covers. A gap includes the record before
// it, whose coming or going moves the gap's edge.
func (s *Server) touchLock(x *storage.Index, key string, mode lockmgr.Mode, kind lockmgr.Kind) {
	if s.Footprint == nil {
		return
	}
	low := key
	if kind != lockmgr.RecordOnly {
		before, _ := x.Before(key)
		low = before.Key
	}
	s.look(x, low, key)
	if mode == lockmgr.X && (kind == lockmgr.InsertIntention || kind != lockmgr.Gap && key != storage.Supremum) {
		s.touch(x, key, key)
	}
}

// touchQueue follows a lock's coming to a queue, or comes before its leaving.
// With a waiter there, that changes who waits for whom, and what they weigh.
func (s *Server) touchQueue(x *storage.Index, key string) {
	if s.Footprint != nil && s.locks.Waiters() > 0 && s.locks.Contended(recordOf(x, key)) {
		s.touch(x, key, key)
		s.Footprint.Write(footprint.Waits)
	}
}

// touchStructures notes a lock that others can hold beside it: a shared one, or
// one on a gap. Which of the holders a later request is noted as waiting for
// depends on whose structure is older. So making a structure conflicts with
// making another, and joining one only with inheritance, which can make
// structures for anyone.
func (s *Server) touchStructures(x *storage.Index, made bool) {
	s.Footprint.Read(footprint.Inheritance)
	if made {
		s.touch(x, structureKey, structureKey)
	}
}

// touchRemoval notes that a record is gone. The gap before it is now a part of
// the next one, and so falls under that one's locks.
func (s *Server) touchRemoval(x *storage.Index, key string) {
	if s.Footprint != nil {
		before, _ := x.Before(key)
		s.touch(x, before.Key, key)
	}
}

// touchWithdrawal notes that a waiting request, if there is one, leaves its queue.
func (s *Server) touchWithdrawal(request *lockmgr.Lock) {
	if s.Footprint != nil && request != nil {
		s.touchLeaving(request)
	}
}

// touchInheritance notes that a removed record's locks pass to the gap before next.
func (s *Server) touchInheritance(x *storage.Index, next string) {
	s.touchLock(x, next, lockmgr.X, lockmgr.InsertIntention)
	s.touch(x, structureKey, structureKey)
	s.Footprint.Write(footprint.Waits)
	s.Footprint.Write(footprint.Inheritance)
}

// touchWrites notes the records that a transaction has written since a mark.
func (s *Server) touchWrites(t *storage.Trx, mark storage.Mark) {
	if s.Footprint == nil {
		return
	}
	for w := range t.Since(mark) {
		s.touch(w.Index, w.Key, w.Key)
	}
}

// endChanges publishes a transaction's writes.
func (s *Server) endChanges(t *storage.Trx) {
	s.touchWrites(t, 0)
	defer s.touchPurgeQueue(s.Store.PendingDeletes())
	s.Store.End(t)
}

// undoChanges takes back a transaction's writes since a mark.
func (s *Server) undoChanges(t *storage.Trx, mark storage.Mark) {
	s.touchWrites(t, mark)
	defer s.touchPurgeQueue(s.Store.PendingDeletes())
	s.Store.RollbackTo(t, mark)
}

// touchPurgeQueue notes any work that purge has been given since it had so much.
// Its place among the commits decides which views hold it up.
func (s *Server) touchPurgeQueue(before int) {
	if s.Store.PendingDeletes() != before {
		s.Footprint.Write(footprint.Purge)
		s.Footprint.Write(footprint.CommitOrder)
	}
}

// touchTableQueue follows a request's coming to wait for a table lock, and comes
// before any lock's leaving. Any release makes the waiters look again at who is
// in their way, though that changes nothing for a lone waiter for AUTO-INC.
func (s *Server) touchTableQueue(table lockmgr.IndexID) {
	if s.Footprint == nil {
		return
	}
	matters := false
	if queue := (lockmgr.Record{Index: table}); s.locks.Contended(queue) {
		waiters := slices.DeleteFunc(s.locks.Queue(queue), func(l *lockmgr.Lock) bool { return !l.Waiting })
		matters = len(waiters) > 1 || waiters[0].Mode != lockmgr.AutoInc
	}
	s.Footprint.Range(footprint.Table(uint32(table)), waitersKey, waitersKey, matters)
	if matters {
		s.Footprint.Write(footprint.Waits)
		s.touchStandingCycle()
	}
}

// touchStandingCycle notes that a deadlock which went unnoticed may have come or
// gone. Whichever transaction ends next can then be the one to find it.
func (s *Server) touchStandingCycle() {
	if s.locks.Rules.Victim == lockmgr.LightestThenRequester {
		s.Footprint.Write(footprint.Inheritance)
	}
}

// touchLeaving notes that a lock is about to leave its queue.
func (s *Server) touchLeaving(l *lockmgr.Lock) {
	id := l.Record.Index
	switch x := s.index(id); {
	case l.Mode == lockmgr.AutoInc:
		s.Footprint.Write(footprint.AutoIncLock(uint32(id)))
		s.touchTableQueue(id)
	case l.Kind == lockmgr.WholeTable:
		s.Footprint.Range(footprint.Table(uint32(id)), "", "", l.Mode == lockmgr.S || l.Mode == lockmgr.X)
		s.touchTableQueue(id)
	case x != nil:
		s.touchLock(x, l.Record.Key, l.Mode, l.Kind)
		s.touchQueue(x, l.Record.Key)
	}
}

// touchRelease notes what the end of a transaction frees.
func (s *Session) touchRelease() {
	if s.Server.Footprint == nil {
		return
	}
	s.Server.Footprint.Read(footprint.Inheritance)
	for l := range s.trx.locks.Locks() {
		s.Server.touchLeaving(l)
	}
}
