package ordered

import "github.com/tidwall/btree"

// tree is a map that has outgrown a list: a copy-on-write B-tree that remembers
// its last path, gathers inserts and reads ahead. That spares most of the cache
// misses, which are most of the cost.
type tree[V any] struct {
	nodes *btree.BTreeG[Entry[V]]
	hint  btree.PathHint
	// pending holds what Add was given and nobody has looked for since.
	pending batch[V]
	// No key is above that of ceiling, so appending needs no search.
	ceiling Entry[V]
	// ahead holds a run of entries, the first being the last that Above returned.
	// Any change empties it.
	ahead  []Entry[V]
	buffer *[readAhead]Entry[V]
}

func (m *tree[V]) beyond(e *Entry[V]) bool { return m.len() == 0 || compare(e, &m.ceiling) > 0 }

func newTree[V any](sorted []Entry[V]) *tree[V] {
	m := &tree[V]{nodes: btree.NewBTreeGOptions(func(a, b Entry[V]) bool {
		return a.head < b.head || a.head == b.head && compare(&a, &b) < 0
	}, btree.Options{NoLocks: true})}
	for _, e := range sorted {
		m.add(e)
	}
	return m
}

// sorted returns the nodes, with everything in them.
func (m *tree[V]) sorted() *btree.BTreeG[Entry[V]] {
	if m.pending.count > 0 {
		m.merge()
	}
	return m.nodes
}

func (m *tree[V]) merge() {
	last, _ := m.nodes.Max()
	for e := range m.pending.drain() {
		if compare(&e, &last) > 0 {
			m.nodes.Load(e)
		} else {
			m.nodes.SetHint(e, &m.hint)
		}
	}
}

func (m *tree[V]) len() int { return m.nodes.Len() + m.pending.count }

func (m *tree[V]) get(e Entry[V]) V {
	if !m.beyond(&e) {
		e, _ = m.sorted().GetHint(e, &m.hint)
	}
	return e.Value
}

func (m *tree[V]) set(e Entry[V]) (before V) {
	if m.beyond(&e) {
		m.add(e)
		return before
	}
	m.ahead = nil
	e, _ = m.sorted().SetHint(e, &m.hint)
	return e.Value
}

// smallTree is the size below which a tree is in the cache anyway.
const smallTree = 1024

// add puts off the work, in a big tree, until the next search, when scattered
// keys can go in in order.
func (m *tree[V]) add(e Entry[V]) {
	inOrder := m.beyond(&e)
	if m.ahead = nil; inOrder {
		m.ceiling = Entry[V]{head: e.head, Key: e.Key}
	}
	if m.len() < smallTree {
		m.sorted().SetHint(e, &m.hint)
	} else {
		m.pending.add(e, inOrder)
	}
}

func (m *tree[V]) delete(e Entry[V]) V {
	m.ahead = nil
	e, _ = m.sorted().DeleteHint(e, &m.hint)
	return e.Value
}

// readAhead is how many entries a scan fetches at once.
const readAhead = 64

func (m *tree[V]) above(from Entry[V], orAt bool) (found Entry[V], ok bool) {
	scanning := !orAt && len(m.ahead) > 0 && compare(&m.ahead[0], &from) == 0
	switch {
	case m.beyond(&from):
		return found, false
	case scanning && len(m.ahead) > 1:
		m.ahead = m.ahead[1:]
		return m.ahead[0], true
	case scanning:
		return m.refill(from)
	}
	m.sorted().AscendHint(from, func(e Entry[V]) bool {
		if orAt || compare(&e, &from) != 0 {
			found, ok = e, true
		}
		return !ok
	}, &m.hint)
	if ok && m.len() >= smallTree {
		m.ahead = append(m.runs()[:0], found)
	}
	return found, ok
}

// runs is the memory behind ahead.
func (m *tree[V]) runs() []Entry[V] {
	if m.buffer == nil {
		m.buffer = new([readAhead]Entry[V])
	}
	return m.buffer[:]
}

// refill reads on from an entry of the tree.
func (m *tree[V]) refill(from Entry[V]) (next Entry[V], ok bool) {
	run := m.runs()[:0]
	m.nodes.AscendHint(from, func(e Entry[V]) bool {
		run = append(run, e)
		return len(run) < readAhead
	}, &m.hint)
	if m.ahead = run[1:]; len(m.ahead) == 0 {
		return next, false
	}
	return m.ahead[0], true
}

func (m *tree[V]) below(from Entry[V]) (found Entry[V], ok bool) {
	m.sorted().DescendHint(from, func(e Entry[V]) bool {
		if compare(&e, &from) != 0 {
			found, ok = e, true
		}
		return !ok
	}, &m.hint)
	return found, ok
}

func (m *tree[V]) clone() *tree[V] { return &tree[V]{nodes: m.sorted().Copy(), ceiling: m.ceiling} }
