package lockmgr

import (
	"iter"
	"slices"
)

// Mode is the strength of a lock. Records take only S and X.
type Mode uint8

// The lock modes.
const (
	IS Mode = iota
	IX
	S
	X
	AutoInc
)

func (m Mode) String() string { return [...]string{"IS", "IX", "S", "X", "AUTO_INC"}[m] }

var compatible = [5][5]bool{
	IS:      {IS: true, IX: true, S: true, AutoInc: true},
	IX:      {IS: true, IX: true, AutoInc: true},
	S:       {IS: true, S: true},
	AutoInc: {IS: true, IX: true},
}

// implies reports whether holding m makes a request for other needless.
func (m Mode) implies(other Mode) bool {
	return m == other || m == X || other == IS && m != AutoInc
}

// Kind says which part of a record and the gap before it a lock covers.
type Kind uint8

// The kinds of lock.
const (
	NextKey Kind = iota
	RecordOnly
	Gap
	InsertIntention
	WholeTable
)

func (k Kind) String() string {
	return [...]string{"next-key", "record", "gap", "insert intention", "table"}[k]
}

// IndexID names an index. A table is named by its clustered index.
type IndexID uint32

// Supremum is the key of the pseudo-record that follows an index's last record.
const Supremum = "\xff"

// Record names an index record. The order of keys means nothing to the manager.
type Record struct {
	Index IndexID
	Key   string
}

// Tag is the caller's note of why a lock was asked for. A lock that is
// inherited keeps the tag of its source.
type Tag struct {
	Statement int32
	Rule      uint8
}

// Lock is a granted lock or a waiting request. Its fields are for reading.
type Lock struct {
	Trx *Trx
	// Record is what is locked. A table lock has no Key.
	Record    Record
	Tag       Tag
	Mode      Mode
	Kind      Kind
	Waiting   bool
	Inherited bool

	released bool
	// structure numbers the lock structure that holds this lock, in order of
	// creation. A queue is sorted by it.
	structure uint32
	next      *Lock
}

// ModeName spells the lock as performance_schema.data_locks does.
func (l *Lock) ModeName() string {
	switch {
	case l.Kind == RecordOnly:
		return l.Mode.String() + ",REC_NOT_GAP"
	case l.Kind == Gap:
		return l.Mode.String() + ",GAP"
	case l.Kind == InsertIntention && l.Record.Key == Supremum:
		return "X,INSERT_INTENTION"
	case l.Kind == InsertIntention:
		return "X,GAP,INSERT_INTENTION"
	default:
		return l.Mode.String()
	}
}

// waitsFor reports whether the request l conflicts with a lock in its queue.
func (l *Lock) waitsFor(other *Lock) bool {
	if l.Trx == other.Trx || compatible[l.Mode][other.Mode] {
		return false
	}
	switch l.Kind {
	case WholeTable:
		return true
	case InsertIntention:
		return other.Kind == NextKey || other.Kind == Gap
	case Gap:
		// Gap locks only keep inserts out. So A and B can both lock the gap
		// before 10, both insert 7, and deadlock.
		return false
	default:
		return l.Record.Key != Supremum && (other.Kind == NextKey || other.Kind == RecordOnly)
	}
}

// covers reports whether l makes a request by its owner needless.
func (l *Lock) covers(mode Mode, kind Kind) bool {
	if l.Waiting || l.Kind == InsertIntention || kind == InsertIntention || !l.Mode.implies(mode) {
		return false
	}
	return l.Kind == kind || l.Kind == NextKey
}

// Trx is a transaction as the lock system sees it. The zero value is ready.
type Trx struct {
	// ID is for the caller.
	ID uint64
	// UndoRecords counts the rows that it has changed. The caller keeps it
	// current, since it is part of the weight in a deadlock.
	UndoRecords int
	// NonTransactional is set once it has changed a table that cannot roll
	// back. It then outweighs any transaction that has not.
	NonTransactional bool
	// NoInheritS and NoInheritX keep its locks of that mode from becoming gap
	// locks when their record is removed, as under READ COMMITTED.
	NoInheritS, NoInheritX bool

	// locks is in order of request, and may hold released ones.
	locks []*Lock
	// block is memory for more of them.
	block []Lock
	// held counts those that are not released.
	held int
	// shapes has the first structure of each shape; structures counts them all.
	shapes     []shape
	structures int
	tableLocks []*Lock

	waiting *Lock
	// blocker is the one transaction that the request is noted as waiting for.
	blocker *Trx
	// since orders waits by their start.
	since uint32
}

// shape is a lock structure: one bitmap for a transaction's locks of one mode
// and kind in one index.
type shape struct {
	index     IndexID
	mode      Mode
	kind      Kind
	structure uint32
}

// Locks yields the transaction's locks in the order that it asked for them.
func (t *Trx) Locks() iter.Seq[*Lock] {
	return func(yield func(*Lock) bool) {
		for _, l := range t.locks {
			if !l.released && !yield(l) {
				return
			}
		}
	}
}

// TableLocks is like Locks, but yields only the table locks.
func (t *Trx) TableLocks() iter.Seq[*Lock] { return slices.Values(t.tableLocks) }

// Waiting is the request that the transaction waits for, or nil.
func (t *Trx) Waiting() *Lock { return t.waiting }

// Structures counts its lock structures, as SHOW ENGINE INNODB STATUS does.
func (t *Trx) Structures() int { return t.structures }

func (t *Trx) findShape(l *Lock) (structure uint32, ok bool) {
	for _, s := range t.shapes {
		if s.index == l.Record.Index && s.mode == l.Mode && s.kind == l.Kind {
			return s.structure, true
		}
	}
	return 0, false
}

// keepShape lets later locks of the same shape share the structure of l.
func (t *Trx) keepShape(l *Lock) {
	if _, ok := t.findShape(l); !ok && l.Kind != WholeTable {
		t.shapes = append(t.shapes, shape{l.Record.Index, l.Mode, l.Kind, l.structure})
	}
}
