// Package reuse lets work that is done again and again, such as a schedule, use
// the memory of the last time. Allocating and collecting would otherwise be half
// of a small schedule's cost.
package reuse

import (
	"strings"
	"unsafe"
)

// maxBytes bounds a slab. Work that needs more gets the rest from the heap.
const maxBytes = 256 << 10

// Slab hands out values until it is rewound, and then hands out the same ones
// again. It gets its memory at a rewind, as much as was last asked for, so a slab
// that is never rewound is just the heap, and keeps nothing alive. The zero value
// is ready.
type Slab[T any] struct {
	block []T
	// asked counts the values handed out, those from the heap included, up to
	// more than any block holds.
	asked int
}

// Next returns a value that is zero, or as its last user left it. The caller sets
// all of it, and may keep the memory of its slices.
func (s *Slab[T]) Next() *T {
	if s.asked++; s.asked > len(s.block) {
		s.asked = min(s.asked, maxBytes+1)
		return new(T)
	}
	return &s.block[s.asked-1]
}

// Make returns n zero values, with no room to append.
func (s *Slab[T]) Make(n int) []T {
	if s.asked += n; s.asked > len(s.block) {
		s.asked = min(s.asked, maxBytes+1)
		return make([]T, n)
	}
	values := s.block[s.asked-n : s.asked : s.asked]
	clear(values)
	return values
}

// Rewind says that nothing will use the values handed out so far again.
func (s *Slab[T]) Rewind() {
	if s.asked > len(s.block) {
		s.grow()
	}
	s.asked = 0
}

func (s *Slab[T]) grow() {
	var one T
	if size := min(s.asked+s.asked/2, maxBytes/int(unsafe.Sizeof(one))); size > len(s.block) {
		s.block = make([]T, size)
	}
}

// Clear is Rewind that also zeroes the values, so that they keep nothing alive,
// and Next gives zero values.
func (s *Slab[T]) Clear() {
	if s.asked > 0 {
		clear(s.block[:min(s.asked, len(s.block))])
		s.Rewind()
	}
}

// Strings makes short strings without allocating each. They last as any string
// does. The zero value is ready.
type Strings struct{ block strings.Builder }

// Keep returns a copy of b.
func (s *Strings) Keep(b []byte) string {
	const blockSize = 512
	if s.block.Cap()-s.block.Len() < len(b) {
		s.block.Reset()
		s.block.Grow(max(len(b), blockSize))
	}
	start := s.block.Len()
	s.block.Write(b)
	return s.block.String()[start:]
}

// Room returns a list that has room for one more. It doubles a full one, which
// append would grow by a quarter, and so copy five times over.
func Room[T any](list []T) []T {
	if len(list) == cap(list) {
		return append(make([]T, 0, max(8, 2*len(list))), list...)
	}
	return list
}

// Without takes an item out of a short list that has it at most once. It is several
// times as quick as slices.Delete.
func Without[T any](list []*T, item *T) []*T {
	kept := list[:0]
	for _, other := range list {
		if other != item {
			kept = append(kept, other)
		}
	}
	if len(kept) < len(list) {
		list[len(kept)] = nil
	}
	return kept
}
