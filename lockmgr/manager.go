package lockmgr

import (
	"fmt"

	"github.com/lockstep/lockstep/internal/reuse"
)

// Rules says where servers differ. The zero value is MySQL 5.7.
type Rules struct {
	// Victim is how deadlocks are found and who loses.
	Victim VictimRule
	// ByContention grants freed locks to the waiter that holds up the most
	// others (CATS, MySQL 8.0.20). Otherwise grants follow the queue.
	ByContention bool
	// SplitNextKey lets the holder of a record lock get the next-key lock by
	// adding a gap lock, so it never queues behind those who wait for it.
	SplitNextKey bool
	// PassBlockedWaiters lets an X request pass a waiting X request that the
	// requester itself blocks: A holds S, B waits for X, A asks for X.
	PassBlockedWaiters bool
	// NoDetection leaves deadlocks to time out (innodb_deadlock_detect = OFF).
	NoDetection bool
}

// Status is the answer to a request.
type Status uint8

// The answers to a request.
const (
	// Granted: the transaction has a lock that it did not have before.
	Granted Status = iota
	// Needless: the transaction may go on, and no lock was added.
	Needless
	// Waiting: the request was queued. OnWake is called when the wait ends,
	// which in a deadlock can be before the request returns.
	Waiting
)

func (s Status) String() string { return [...]string{"granted", "needless", "waiting"}[s] }

// Wake says why a wait ended.
type Wake uint8

// The ends of a wait.
const (
	// Acquired: the lock is granted.
	Acquired Wake = iota
	// RecordGone: the record was removed. Look for it again.
	RecordGone
	// Victim: the request was withdrawn to break a deadlock. Roll back.
	Victim
)

func (w Wake) String() string { return [...]string{"acquired", "record gone", "victim"}[w] }

// Manager holds the table and record locks of one server. The zero value is
// ready. The callbacks are optional, and must not change the manager.
type Manager struct {
	Rules Rules
	// OnWait is called when a request has been queued, before any search for
	// a deadlock.
	OnWait func(request *Lock)
	// OnWake is called when a wait ends, other than by Cancel or Release.
	OnWake func(*Trx, Wake)
	// OnDeadlock is called before the victim's request is withdrawn.
	OnDeadlock func(Deadlock)

	// indexes is sorted, and recent spares most searches of it.
	indexes []*queues
	recent  [recentIndexes]*queues
	// held counts the locks in them.
	held int
	// clock numbers lock structures and waits.
	clock uint32
	// waiters is in order of the start of the wait.
	waiters []*Trx
	// unchecked holds waiters whose blocker changed since the last search.
	unchecked []*Trx
	locks     reuse.Slab[Lock]
}

// Reset forgets every lock and wait without a word, and keeps the rules, the
// callbacks and the memory. No earlier Lock may be used again, and no Trx that
// had not been released.
func (m *Manager) Reset() {
	m.dropQueues()
	m.clock, m.waiters, m.unchecked = 0, m.waiters[:0], m.unchecked[:0]
	m.locks.Rewind()
}

// LockTable asks for a table lock.
func (m *Manager) LockTable(t *Trx, table IndexID, mode Mode, tag Tag) Status {
	if t.HoldsTable(table, mode) {
		return Needless
	}
	want := Lock{Trx: t, Record: Record{Index: table}, Mode: mode, Kind: WholeTable, Tag: tag}
	return m.request(&want, m.head(want.Record), true)
}

// HoldsTable reports whether t has a table lock at least as strong as mode.
func (t *Trx) HoldsTable(table IndexID, mode Mode) bool {
	for _, l := range t.tableLocks {
		if l.Record.Index == table && !l.Waiting && l.Mode.implies(mode) {
			return true
		}
	}
	return false
}

// LockRecord asks for an S or X lock on a record, its gap, or both.
func (m *Manager) LockRecord(t *Trx, r Record, mode Mode, kind Kind, tag Tag) Status {
	want, head := recordLock(t, r, mode, kind, tag), m.head(r)
	if !m.narrow(&want, head) {
		return Needless
	}
	return m.request(&want, head, true)
}

// Check asks for an X lock that is stored only if it has to wait, since the
// write that follows locks the record implicitly. The kind is InsertIntention
// on the next record before an insert, and RecordOnly before a change.
func (m *Manager) Check(t *Trx, r Record, kind Kind, tag Tag) Status {
	head := m.head(r)
	if head == nil && t.waiting == nil {
		return Needless
	}
	want := recordLock(t, r, X, kind, tag)
	if !m.narrow(&want, head) {
		return Needless
	}
	return m.request(&want, head, false)
}

// WouldWait reports whether LockRecord would answer Waiting. It serves NOWAIT,
// SKIP LOCKED and semi-consistent reads.
func (m *Manager) WouldWait(t *Trx, r Record, mode Mode, kind Kind) bool {
	want, head := recordLock(t, r, mode, kind, Tag{}), m.head(r)
	return m.narrow(&want, head) && m.firstConflict(&want, head) != nil
}

// MakeExplicit turns the implicit lock of the record's writer into a lock that
// others can wait for.
func (m *Manager) MakeExplicit(writer *Trx, r Record, tag Tag) {
	if head := m.head(r); !queueCovers(head, writer, X, RecordOnly) {
		lock := recordLock(writer, r, X, RecordOnly, tag)
		m.add(&lock, head)
	}
}

func recordLock(t *Trx, r Record, mode Mode, kind Kind, tag Tag) Lock {
	// The supremum has only a gap, and InnoDB stores any lock on it as next-key.
	if r.Key == Supremum && kind != InsertIntention {
		kind = NextKey
	}
	return Lock{Trx: t, Record: r, Mode: mode, Kind: kind, Tag: tag}
}

// narrow reduces a request to the part that its owner does not hold yet.
func (m *Manager) narrow(want, head *Lock) (needed bool) {
	if head == nil {
		return true
	}
	if want.Kind == NextKey && want.Record.Key != Supremum && m.Rules.SplitNextKey &&
		queueCovers(head, want.Trx, want.Mode, RecordOnly) {
		want.Kind = Gap
	}
	return !queueCovers(head, want.Trx, want.Mode, want.Kind)
}

func queueCovers(head *Lock, t *Trx, mode Mode, kind Kind) bool {
	for l := head; l != nil; l = l.next {
		if l.Trx == t && l.covers(mode, kind) {
			return true
		}
	}
	return false
}

func (m *Manager) request(want, head *Lock, store bool) Status {
	t := want.Trx
	if t.waiting != nil {
		panic(fmt.Sprintf("lockmgr: trx %d asks for a lock while it waits for one", t.ID))
	}
	conflict := m.firstConflict(want, head)
	if conflict == nil {
		if !store {
			return Needless
		}
		m.add(want, head)
		return Granted
	}
	want.Waiting = true
	t.waiting, t.blocker = m.add(want, head), conflict.Trx
	t.since = m.clock
	m.waiters = append(m.waiters, t)
	if m.OnWait != nil {
		m.OnWait(t.waiting)
	}
	m.unchecked = append(m.unchecked, t)
	m.breakDeadlocks()
	return Waiting
}

// firstConflict finds the lock that a new request is noted as waiting for.
// Waiting requests count: if A holds S and B waits for X, C's S waits for B.
func (m *Manager) firstConflict(want, head *Lock) *Lock {
	var found *Lock
	for l := head; l != nil; l = l.next {
		if !want.waitsFor(l) || m.passes(want, l, head) {
			continue
		}
		// InnoDB reads table queues from the back, and MySQL 8 keeps the
		// newest granted lock at the front of a record's.
		if found == nil || want.Kind == WholeTable || m.Rules.ByContention && !l.Waiting {
			found = l
		}
	}
	return found
}

func (m *Manager) passes(want, waiter, head *Lock) bool {
	if !m.Rules.PassBlockedWaiters || !waiter.Waiting || want.Mode != X || waiter.Mode != X ||
		want.Kind == InsertIntention || want.Kind == WholeTable {
		return false
	}
	for l := head; l != nil; l = l.next {
		if l.Trx == want.Trx && !l.Waiting && waiter.waitsFor(l) {
			return true
		}
	}
	return false
}

// Blockers lists the locks that a waiting request cannot be granted beside:
// those that are granted, and requests that stand before it.
func (m *Manager) Blockers(request *Lock) []*Lock {
	var blockers []*Lock
	head, before := m.head(request.Record), true
	for l := head; l != nil; l = l.next {
		before = before && l != request
		if (before || !l.Waiting) && request.waitsFor(l) && !m.passes(request, l, head) {
			blockers = append(blockers, l)
		}
	}
	return blockers
}

// Waiters counts the transactions that wait.
func (m *Manager) Waiters() int { return len(m.waiters) }
