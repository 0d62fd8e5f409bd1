package lockmgr

import (
	"cmp"
	"slices"

	"github.com/lockstep/lockstep/internal/reuse"
)

// queues holds the head of each lock queue of one index. A queue has at most a
// few locks for each transaction, however many locks are held elsewhere.
type queues struct {
	index IndexID
	// The supremum is kept apart, so that a scan only ever appends to records.
	table, supremum *Lock
	records         heads
}

const recentIndexes = 16

func (m *Manager) queuesOf(index IndexID) *queues {
	q := m.recent[index%recentIndexes]
	if q == nil || q.index != index {
		q = m.findQueues(index)
	}
	return q
}

func (m *Manager) findQueues(index IndexID) *queues {
	if len(m.indexes) > keptQueues+2*m.held {
		// Most are empty, and their indexes may be gone.
		m.indexes = slices.DeleteFunc(m.indexes, func(q *queues) bool { return q.table == nil && q.supremum == nil && q.records.empty() })
		clear(m.recent[:])
	}
	at, ok := slices.BinarySearchFunc(m.indexes, index, func(q *queues, index IndexID) int { return cmp.Compare(q.index, index) })
	if !ok {
		m.indexes = slices.Insert(m.indexes, at, &queues{index: index})
	}
	m.recent[index%recentIndexes] = m.indexes[at]
	return m.indexes[at]
}

// dropQueues empties every queue at once.
func (m *Manager) dropQueues() {
	for _, q := range m.indexes {
		q.table, q.supremum = nil, nil
		q.records.clear()
	}
	m.held = 0
}

func (m *Manager) head(r Record) *Lock {
	switch q := m.queuesOf(r.Index); r.Key {
	case "":
		return q.table
	case Supremum:
		return q.supremum
	default:
		return q.records.get(r.Key)
	}
}

func (m *Manager) setHead(r Record, head *Lock) {
	switch q := m.queuesOf(r.Index); {
	case r.Key == "":
		q.table = head
	case r.Key == Supremum:
		q.supremum = head
	case head == nil:
		q.records.delete(r.Key)
	default:
		q.records.set(r.Key, head)
	}
}

// Queue lists the locks on a record, granted and waiting, in queue order. A
// Record without a Key gives the table locks.
func (m *Manager) Queue(r Record) []*Lock {
	var locks []*Lock
	for l := m.head(r); l != nil; l = l.next {
		locks = append(locks, l)
	}
	return locks
}

// HasRecordLocks reports whether any record of an index has a lock. If none has,
// an insert can skip Check and Inserted, and the search for its successor.
func (m *Manager) HasRecordLocks(index IndexID) bool {
	q := m.queuesOf(index)
	return q.supremum != nil || !q.records.empty()
}

// AutoIncContended reports whether anyone holds or awaits the AUTO-INC lock.
func (m *Manager) AutoIncContended(table IndexID) bool {
	for l := m.head(Record{Index: table}); l != nil; l = l.next {
		if l.Mode == AutoInc {
			return true
		}
	}
	return false
}

// add stores a lock in the queue that has that head. A granted record lock joins
// its owner's structure of the same shape, and so that structure's place in the
// queue, unless someone waits on the record and grants follow the queue
// (lock_rec_add_to_queue).
func (m *Manager) add(want, head *Lock) *Lock {
	t := want.Trx
	fresh := want.Waiting || want.Kind == WholeTable
	for l := head; l != nil; l = l.next {
		if l.Trx == t && l.Mode == want.Mode && l.Kind == want.Kind && !l.Waiting && !want.Waiting {
			return l
		}
		fresh = fresh || l.Waiting && !m.Rules.ByContention
	}
	lock := m.newLock(t)
	*lock = *want
	structure, shared := t.findShape(lock)
	if fresh || !shared {
		m.clock++
		structure = m.clock
		t.structures++
	}
	lock.structure = structure
	if !lock.Waiting && !shared {
		t.keepShape(lock)
	}
	if head == nil || head.structure > structure {
		lock.next = head
		m.setHead(lock.Record, lock)
	} else {
		before := head
		for before.next != nil && before.next.structure < structure {
			before = before.next
		}
		lock.next, before.next = before.next, lock
	}
	t.locks = append(reuse.Room(t.locks), lock)
	t.held++
	m.held++
	if lock.Kind == WholeTable {
		t.tableLocks = append(t.tableLocks, lock)
	}
	return lock
}

// manyLocks is where it pays to allocate a transaction's locks by the block.
const manyLocks = 256

// newLock gives a transaction with many locks the next in a block of its own,
// which the collector handles as one object.
func (m *Manager) newLock(t *Trx) *Lock {
	if t.held < manyLocks {
		return m.locks.Next()
	}
	if len(t.block) == 0 {
		t.block = make([]Lock, manyLocks)
	}
	lock := &t.block[0]
	t.block = t.block[1:]
	return lock
}

func (m *Manager) forget(lock *Lock) {
	lock.released = true
	lock.Trx.held--
	m.held--
}

// unlink takes a lock out of its queue and returns the queue's new head.
func (m *Manager) unlink(lock *Lock) *Lock {
	m.forget(lock)
	head := m.head(lock.Record)
	if head == lock {
		m.setHead(lock.Record, lock.next)
		return lock.next
	}
	before := head
	for before.next != lock {
		before = before.next
	}
	before.next = lock.next
	return head
}

// Inserted splits the gap before next: whoever had locked it now also has the
// gap before the new record.
func (m *Manager) Inserted(record Record, next string) {
	for l := m.head(Record{record.Index, next}); l != nil; l = l.next {
		if l.Kind == NextKey || l.Kind == Gap {
			m.inherit(l, record)
		}
	}
}

// Removed joins the gaps on both sides of a record that left the index. Every
// lock on it, even a waiting one, becomes a granted gap lock on next. So when A
// rolls back an insert that B and C wait to repeat, both get the gap, and each
// one's insert then waits for the other.
func (m *Manager) Removed(record Record, next string) {
	head := m.head(record)
	if head == nil {
		return
	}
	m.setHead(record, nil)
	for l := head; l != nil; l = l.next {
		m.forget(l)
		barred := l.Mode == S && l.Trx.NoInheritS || l.Mode == X && l.Trx.NoInheritX
		if l.Kind != InsertIntention && !barred {
			m.inherit(l, Record{record.Index, next})
		}
	}
	for l := head; l != nil; l = l.next {
		if l.Waiting {
			l.Trx.keepShape(l)
			m.wake(l.Trx, RecordGone)
		}
	}
}

func (m *Manager) inherit(from *Lock, heir Record) {
	lock := recordLock(from.Trx, heir, from.Mode, Gap, from.Tag)
	lock.Inherited = true
	m.add(&lock, m.head(heir))
}

// Contended reports whether any request waits in the queue of a record, or of
// a table if the Record has no Key.
func (m *Manager) Contended(r Record) bool { return hasWaiter(m.head(r)) }
