package storage

import "slices"

// View is a read view: it sees the transactions that had committed when it was
// made, and its owner.
type View struct {
	owner TrxID
	// last is the newest transaction that had begun, and active those up to it
	// that had not ended. All up to settled had ended.
	last, settled TrxID
	active        []TrxID
	// shortcuts leads from a version that the view cannot see to the one that
	// it can. Without it, an old view that keeps reading a hot row would walk
	// an ever longer chain.
	shortcuts map[*Version]*Version
}

// longChain is the length of a walk that is worth a shortcut.
const longChain = 8

// Snapshot returns a view of what is committed now, for use before the store
// next changes. It does not hold up purge.
func (s *Store) Snapshot() *View {
	v := s.memory.views.Next()
	*v = View{last: s.lastTrx, settled: s.settled(), active: append(v.active[:0], s.active...)}
	return v
}

func (s *Store) settled() TrxID {
	if len(s.active) > 0 {
		return s.active[0] - 1
	}
	return s.lastTrx
}

// OpenView returns a view that holds up purge until it is closed.
func (s *Store) OpenView(owner TrxID) *View {
	v := s.Snapshot()
	v.owner = owner
	s.views = append(s.views, v)
	return v
}

// CloseView lets purge go past a view.
func (s *Store) CloseView(v *View) {
	if i := slices.Index(s.views, v); i >= 0 {
		s.views = slices.Delete(s.views, i, i+1)
	}
}

// Sees reports whether a transaction's writes are visible in the view.
func (v *View) Sees(id TrxID) bool {
	return id <= v.settled || id == v.owner || id <= v.last && !has(v.active, id)
}

func has(sorted []TrxID, id TrxID) bool {
	_, ok := slices.BinarySearch(sorted, id)
	return ok
}

// Find returns the version of a clustered record that the view sees, or nil if
// it sees no row there. A nil view sees the newest version.
func (v *View) Find(newest *Version) *Version {
	if newest != nil && !newest.Deleted && (v == nil || newest.Trx <= v.settled) {
		return newest
	}
	return v.walk(newest)
}

func (v *View) walk(newest *Version) *Version {
	found, walked := newest, 0
	for ; v != nil && found != nil && !v.Sees(found.Trx); walked++ {
		if target, ok := v.shortcuts[found]; ok {
			found, walked = target, longChain
		} else {
			found = found.older
		}
	}
	if walked >= longChain {
		if v.shortcuts == nil {
			v.shortcuts = map[*Version]*Version{}
		}
		v.shortcuts[newest] = found
	}
	if found == nil || found.Deleted {
		return nil
	}
	return found
}

// LastCommitted returns the newest committed version of a clustered record, or
// nil if that is no row.
func (s *Store) LastCommitted(newest *Version) *Version {
	now := View{last: s.lastTrx, settled: s.settled(), active: s.active}
	return now.Find(newest)
}
