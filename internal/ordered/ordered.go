// Package ordered is a sorted map with string keys, tuned for index records:
// most maps are tiny, keys are mostly short, and one access is mostly next to
// the last.
//
// A small map is a sorted list, and a larger one a B-tree from
// github.com/tidwall/btree. Both keep each key's first bytes in its entry.
package ordered

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/tidwall/btree"
)

// Entry is a key and its value.
type Entry[V any] struct {
	head  uint64
	Key   string
	Value V
}

const headSize = 8

func headOf(key string) (head uint64) {
	for i := 0; i < len(key) && i < headSize; i++ {
		head |= uint64(key[i]) << ((56 - 8*i) & 63)
	}
	return head
}

func entryOf[V any](key string, value V) Entry[V] { return Entry[V]{headOf(key), key, value} }

func pivot[V any](key string) Entry[V] { return Entry[V]{head: headOf(key), Key: key} }

func compare[V any](a, b *Entry[V]) int {
	if a.head != b.head {
		return cmp.Compare(a.head, b.head)
	}
	return compareTails(a.Key, b.Key)
}

// compareTails orders two keys that have the same head.
func compareTails(a, b string) int {
	if len(a) <= headSize || len(b) <= headSize {
		return len(a) - len(b)
	}
	return cmp.Compare(a, b)
}

// maxList is the most entries that a map keeps in a list.
const maxList = 32

// Map is the sorted map. The zero value is empty and ready. Even reading changes
// it, so it is for one goroutine at a time.
type Map[V any] struct {
	// list has the entries until there is a tree, and none after that.
	list []Entry[V]
	tree *tree[V]
}

// find returns the place of a key in the list, or where it would go.
func (m *Map[V]) find(head uint64, key string) (at int, found bool) {
	list := m.list
	// From the end, where most keys arrive.
	for at = len(list); at > 0 && list[at-1].head >= head; at-- {
		if e := &list[at-1]; e.head == head {
			if order := compareTails(e.Key, key); order == 0 {
				return at - 1, true
			} else if order < 0 {
				break
			}
		}
	}
	return at, false
}

// Len counts the entries.
func (m *Map[V]) Len() int {
	if m.tree != nil {
		return m.tree.len()
	}
	return len(m.list)
}

// Get returns a key's value, or the zero value.
func (m *Map[V]) Get(key string) (value V) {
	if m.tree != nil {
		return m.tree.get(pivot[V](key))
	}
	if at, ok := m.find(headOf(key), key); ok {
		return m.list[at].Value
	}
	return value
}

// Set stores a value, and returns the one that it replaces, or the zero value.
func (m *Map[V]) Set(key string, value V) (before V) {
	if m.tree != nil {
		return m.tree.set(entryOf(key, value))
	}
	head := headOf(key)
	at, ok := m.find(head, key)
	switch {
	case ok:
		before, m.list[at].Value = m.list[at].Value, value
	case len(m.list) == maxList:
		m.list, m.tree = nil, newTree(m.list)
		m.Add(key, value)
	default:
		list := slices.Grow(m.list, 1)[:len(m.list)+1]
		for i := len(m.list); i > at; i-- {
			list[i] = list[i-1]
		}
		e := &list[at]
		m.list, e.head, e.Key, e.Value = list, head, key, value
	}
	return before
}

// Add is Set for a key that the map does not have, which a big map does faster.
func (m *Map[V]) Add(key string, value V) {
	if m.tree != nil {
		m.tree.add(entryOf(key, value))
	} else {
		m.Set(key, value)
	}
}

// Delete removes a key, and returns its value, or the zero value.
func (m *Map[V]) Delete(key string) (before V) {
	if m.tree != nil {
		return m.tree.delete(pivot[V](key))
	}
	if at, ok := m.find(headOf(key), key); ok {
		before = m.list[at].Value
		m.list = slices.Delete(m.list, at, at+1)
	}
	return before
}

// Above returns the first entry above key, or at key if orAt is set.
func (m *Map[V]) Above(key string, orAt bool) (Entry[V], bool) {
	if m.tree != nil {
		return m.tree.above(pivot[V](key), orAt)
	}
	at, ok := m.find(headOf(key), key)
	if ok && !orAt {
		at++
	}
	return m.listed(at)
}

// HasPrefix reports whether any key starts with prefix.
func (m *Map[V]) HasPrefix(prefix string) bool {
	if m.tree != nil {
		e, ok := m.tree.above(pivot[V](prefix), true)
		return ok && strings.HasPrefix(e.Key, prefix)
	}
	at, _ := m.find(headOf(prefix), prefix)
	return at < len(m.list) && strings.HasPrefix(m.list[at].Key, prefix)
}

// Fetched returns the entries that the latest Above has just read ahead, if it did.
func (m *Map[V]) Fetched() []Entry[V] {
	if m.tree == nil || len(m.tree.ahead) != readAhead-1 {
		return nil
	}
	return m.tree.ahead
}

// Below returns the last entry below key.
func (m *Map[V]) Below(key string) (Entry[V], bool) {
	if m.tree != nil {
		return m.tree.below(pivot[V](key))
	}
	at, _ := m.find(headOf(key), key)
	return m.listed(at - 1)
}

// At returns the entry with so many before it.
func (m *Map[V]) At(rank int) (Entry[V], bool) {
	if m.tree != nil {
		return m.tree.sorted().GetAt(rank)
	}
	return m.listed(rank)
}

func (m *Map[V]) listed(at int) (e Entry[V], ok bool) {
	if at < 0 || at >= len(m.list) {
		return e, false
	}
	return m.list[at], true
}

// All yields the entries in order. The map must not change meanwhile.
func (m *Map[V]) All() iter.Seq[Entry[V]] {
	if m.tree != nil {
		return m.tree.sorted().Scan
	}
	return slices.Values(m.list)
}

// Clear empties the map.
func (m *Map[V]) Clear() {
	if len(m.list) > 0 {
		clear(m.list)
	}
	m.list, m.tree = m.list[:0], nil
}

// Restore makes m an independent copy of another map, in time that does not grow
// with its size.
func (m *Map[V]) Restore(from *Map[V]) {
	if m.list, m.tree = m.list[:0], nil; len(from.list) > 0 {
		m.list = append(m.list, from.list...)
	}
	if from.tree != nil {
		m.tree = from.tree.clone()
	}
}

// Cursor reads a map in order, a run of entries at a time. The map must not change
// while it is in use.
type Cursor[V any] struct {
	list  []Entry[V]
	nodes *btree.IterG[Entry[V]]
	// more is whether nodes stands at an entry.
	more bool
}

// Cursor returns a cursor before the first entry.
func (m *Map[V]) Cursor() Cursor[V] {
	if m.tree == nil {
		return Cursor[V]{list: m.list}
	}
	nodes := new(m.tree.sorted().Iter())
	return Cursor[V]{list: make([]Entry[V], 0, readAhead), nodes: nodes, more: nodes.First()}
}

// Next returns the next entries, or none at the end. They are valid until the next call.
func (c *Cursor[V]) Next() (run []Entry[V]) {
	if c.nodes == nil {
		run, c.list = c.list, nil
		return run
	}
	for run = c.list; c.more && len(run) < cap(run); c.more = c.nodes.Next() {
		run = append(run, c.nodes.Item())
	}
	return run
}
