package lockmgr

import (
	"cmp"
	"slices"
)

// Release frees all the locks of a transaction, which can then be used again.
func (m *Manager) Release(t *Trx) {
	if t.waiting != nil {
		m.withdraw(t)
	}
	var contended []Record
	if t.held == m.held && t.held >= len(m.indexes) { // all the locks, and quicker to drop at once
		m.dropQueues()
		t.held = 0
	}
	for i := 0; t.held > 0; i++ {
		if l := t.locks[i]; !l.released && hasWaiter(m.unlink(l)) {
			contended = append(contended, l.Record)
		}
	}
	for _, r := range contended {
		m.grant(r, t)
	}
	if m.Rules.Victim == LightestThenRequester {
		m.recheckPages(t)
	}
	clear(t.locks)
	t.block = nil
	t.locks, t.shapes, t.tableLocks, t.structures = t.locks[:0], t.shapes[:0], t.tableLocks[:0], 0
	m.breakDeadlocks()
}

// recheckPages searches again from those who wait in an index where t had locks.
// MariaDB frees locks by the page, and looks at every waiter on it.
func (m *Manager) recheckPages(t *Trx) {
	for _, w := range m.waiters {
		request := w.waiting
		if request.Kind != WholeTable && slices.ContainsFunc(t.shapes, func(s shape) bool { return s.index == request.Record.Index }) {
			m.unchecked = append(m.unchecked, w.blocker)
		}
	}
}

// ReleaseAutoInc frees the AUTO-INC locks, as the end of a statement does.
func (m *Manager) ReleaseAutoInc(t *Trx) {
	t.tableLocks = slices.DeleteFunc(t.tableLocks, func(l *Lock) bool {
		if l.Mode != AutoInc {
			return false
		}
		t.structures--
		m.drop(l)
		return true
	})
	m.breakDeadlocks()
}

// Unlock frees a record-only lock early, as READ COMMITTED does for a row that
// does not match. Its structure still counts towards the weight.
func (m *Manager) Unlock(t *Trx, r Record, mode Mode) {
	for l := m.head(r); l != nil; l = l.next {
		if l.Trx == t && l.Mode == mode && l.Kind == RecordOnly && !l.Waiting {
			m.drop(l)
			m.breakDeadlocks()
			return
		}
	}
}

// Cancel withdraws the request that t waits for, if any. Its other locks stay.
func (m *Manager) Cancel(t *Trx) {
	if t.waiting != nil {
		m.withdraw(t)
		m.breakDeadlocks()
	}
}

func (m *Manager) withdraw(t *Trx) {
	request := t.waiting
	m.stopWaiting(t)
	t.structures--
	t.tableLocks = slices.DeleteFunc(t.tableLocks, func(l *Lock) bool { return l == request })
	m.drop(request)
}

func (m *Manager) drop(l *Lock) {
	t := l.Trx
	if last := len(t.locks) - 1; t.locks[last] == l {
		t.locks = t.locks[:last]
	}
	if hasWaiter(m.unlink(l)) {
		m.grant(l.Record, t)
	}
}

func hasWaiter(head *Lock) bool {
	for l := head; l != nil; l = l.next {
		if l.Waiting {
			return true
		}
	}
	return false
}

// grant looks at the waiters of a queue that releaser has left.
func (m *Manager) grant(r Record, releaser *Trx) {
	head := m.head(r)
	if m.Rules.ByContention && r.Key != "" {
		m.grantByContention(head, releaser)
		return
	}
	for request := head; request != nil; request = request.next {
		if !request.Waiting {
			continue
		}
		l := head
		for l != request && (!request.waitsFor(l) || m.passes(request, l, head)) {
			l = l.next
		}
		if l == request {
			l = nil
		}
		m.grantUnless(request, l)
	}
}

// grantByContention examines only those who waited for the releaser, the one
// that holds up most others first, and tests them against granted locks alone.
func (m *Manager) grantByContention(head *Lock, releaser *Trx) {
	var requests []*Lock
	for l := head; l != nil; l = l.next {
		if l.Waiting && l.Trx.blocker == releaser {
			requests = append(requests, l)
		}
	}
	if len(requests) > 1 {
		held := m.heldUp()
		slices.SortStableFunc(requests, func(a, b *Lock) int { return cmp.Compare(held[b.Trx], held[a.Trx]) })
	}
	for _, request := range requests {
		l := head
		for l != nil && (l.Waiting || !request.waitsFor(l)) {
			l = l.next
		}
		m.grantUnless(request, l)
	}
}

// heldUp counts for each transaction those that wait for it, directly or not.
func (m *Manager) heldUp() map[*Trx]int {
	held := map[*Trx]int{}
	for _, t := range m.waiters {
		// The bound stops the walk in a cycle that is not broken yet.
		for b, n := t.blocker, 0; b != nil && n < len(m.waiters); b, n = b.blocker, n+1 {
			held[b]++
		}
	}
	return held
}

func (m *Manager) grantUnless(request, conflict *Lock) {
	t := request.Trx
	switch {
	case conflict == nil:
		request.Waiting = false
		t.keepShape(request)
		m.wake(t, Acquired)
	case t.blocker != conflict.Trx:
		t.blocker = conflict.Trx
		if m.Rules.Victim == LightestThenNewest || m.Rules.Victim == LightestThenRequester && request.Kind != WholeTable {
			m.unchecked = append(m.unchecked, t)
		}
	}
}

func (m *Manager) stopWaiting(t *Trx) {
	t.waiting, t.blocker = nil, nil
	m.waiters = slices.DeleteFunc(m.waiters, func(w *Trx) bool { return w == t })
}

func (m *Manager) wake(t *Trx, why Wake) {
	m.stopWaiting(t)
	if m.OnWake != nil {
		m.OnWake(t, why)
	}
}
