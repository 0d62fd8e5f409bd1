// Package footprint records what one turn of a session read and wrote, so
// that a search can tell which turns commute.
//
// The contract: if the footprints of two adjacent turns of different sessions
// do not conflict, and the first did not wake the second, then running them in
// the other order leads to the same state, and each keeps its footprint.
package footprint

import "slices"

// Object names a piece of shared state. Names are stable from run to run.
type Object uint32

// The state that belongs to a server as a whole.
const (
	// CommitOrder is written by a commit and read by a new read view. It also
	// stands for the binlog.
	CommitOrder Object = iota
	// Waits is the wait-for graph, with the weights of the transactions in it.
	Waits
	// Purge is the queue of delete-marked records and the views that hold it up.
	Purge
	// Inheritance is written when a removed record passes its locks on, and read
	// by whatever decides what comes of that.
	Inheritance
	// Metadata is the metadata locks, by name.
	Metadata
	// firstIndex is where the objects of indexes begin.
	firstIndex
)

// Index is the records of an index and the locks on them and on their gaps.
func Index(id uint32) Object { return firstIndex + Object(id)*4 }

// Table is the table locks of the table with the given clustered index.
func Table(id uint32) Object { return Index(id) + 1 }

// Counter is the auto-increment counter and hidden row ids of the table with
// the given clustered index.
func Counter(id uint32) Object { return Index(id) + 2 }

// AutoIncLock is the AUTO-INC lock of that table. It is apart from the counter,
// so that queueing for it commutes with the holder's reservations.
func AutoIncLock(id uint32) Object { return Index(id) + 3 }

// Access is a read or a write of the keys from Low to High, both included.
// An object without keys is accessed at "".
type Access struct {
	Object    Object
	Write     bool
	Low, High string
}

// Set is the footprint of one turn. A nil Set records nothing, at no cost.
type Set struct {
	Accesses []Access
	// Everything marks a turn that conflicts with any other, such as DDL.
	Everything bool
}

// Read records a read of an object without keys.
func (s *Set) Read(o Object) { s.Range(o, "", "", false) }

// Write records a write of an object without keys.
func (s *Set) Write(o Object) { s.Range(o, "", "", true) }

// Range records an access to the keys from low to high.
func (s *Set) Range(o Object, low, high string, write bool) {
	if s != nil {
		s.add(Access{Object: o, Write: write, Low: low, High: high})
	}
}

func (s *Set) add(a Access) {
	if n := len(s.Accesses); n == 0 || s.Accesses[n-1] != a {
		s.Accesses = append(s.Accesses, a)
	}
}

// All makes the turn conflict with every other.
func (s *Set) All() {
	if s != nil {
		s.Everything = true
	}
}

// Reset empties the set and keeps its memory.
func (s *Set) Reset() { s.Accesses, s.Everything = s.Accesses[:0], false }

// maxKept is the most accesses that Keep copies one by one.
const maxKept = 256

// Keep returns a copy that outlives a Reset. A large set is widened to one read
// and one write of each object, so that Conflicts stays cheap.
func (s *Set) Keep() Set {
	if len(s.Accesses) <= maxKept {
		return Set{Accesses: slices.Clone(s.Accesses), Everything: s.Everything}
	}
	wide := Set{Everything: s.Everything}
	for _, a := range s.Accesses {
		if i := slices.IndexFunc(wide.Accesses, func(b Access) bool { return a.Object == b.Object && a.Write == b.Write }); i < 0 {
			wide.Accesses = append(wide.Accesses, a)
		} else {
			b := &wide.Accesses[i]
			b.Low, b.High = min(a.Low, b.Low), max(a.High, b.High)
		}
	}
	return wide
}

// Covers reports true only if all that conflicts with t conflicts with s too.
func (s *Set) Covers(t *Set) bool {
	if s.Everything || t.Everything {
		return s.Everything
	}
	for i := range t.Accesses {
		if !s.coversAccess(&t.Accesses[i]) {
			return false
		}
	}
	return true
}

func (s *Set) coversAccess(b *Access) bool {
	for i := range s.Accesses {
		if a := &s.Accesses[i]; a.Object == b.Object && (a.Write || !b.Write) && a.Low <= b.Low && b.High <= a.High {
			return true
		}
	}
	return false
}

// Conflicts reports whether the order of the two turns may matter.
func (s *Set) Conflicts(t *Set) bool {
	if s.Everything || t.Everything {
		return true
	}
	for i := range s.Accesses {
		a := &s.Accesses[i]
		for j := range t.Accesses {
			b := &t.Accesses[j]
			if a.Object == b.Object && (a.Write || b.Write) && a.Low <= b.High && b.Low <= a.High {
				return true
			}
		}
	}
	return false
}
