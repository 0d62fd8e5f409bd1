package ordered

import (
	"iter"
	"slices"
)

// batch is entries on their way into a tree. It grows by whole chunks, and so
// copies nothing as it does.
type batch[V any] struct {
	chunks    [][]Entry[V]
	count     int
	scattered bool
}

const maxChunk = 4096

// add appends an entry; inOrder says that it is above all before it.
func (b *batch[V]) add(e Entry[V], inOrder bool) {
	last := len(b.chunks) - 1
	if last < 0 || len(b.chunks[last]) == cap(b.chunks[last]) {
		b.chunks, last = append(b.chunks, make([]Entry[V], 0, min(b.count+1, maxChunk))), last+1
	}
	b.chunks[last] = append(b.chunks[last], e)
	b.count++
	b.scattered = b.scattered || !inOrder
}

// drain empties the batch, and yields what it held in key order.
func (b *batch[V]) drain() iter.Seq[Entry[V]] {
	chunks := b.chunks
	if b.scattered {
		chunks = [][]Entry[V]{slices.Concat(chunks...)}
		sortFrom(chunks[0], 0)
	}
	*b = batch[V]{}
	return func(yield func(Entry[V]) bool) {
		for _, chunk := range chunks {
			for _, e := range chunk {
				if !yield(e) {
					return
				}
			}
		}
	}
}

// sortFrom sorts entries whose heads agree in their first so many bytes. It deals
// them out in place by the next byte, so its time for each does not grow with
// their number.
func sortFrom[V any](entries []Entry[V], agreed int) {
	const few = 48
	if len(entries) <= few || agreed == headSize {
		slices.SortFunc(entries, func(a, b Entry[V]) int { return compare(&a, &b) })
		return
	}
	digit := func(at int) uint8 { return uint8(entries[at].head >> (56 - 8*agreed)) }
	// next is the first place of each pile that is not settled.
	var next, end [256]int
	for at := range entries {
		end[digit(at)]++
	}
	for d, start := 0, 0; d < len(end); d++ {
		next[d], end[d] = start, start+end[d]
		start = end[d]
	}
	for d, start := 0, 0; d < len(end); d++ {
		for next[d] < end[d] {
			at := next[d]
			to := digit(at)
			entries[at], entries[next[to]] = entries[next[to]], entries[at]
			next[to]++
		}
		if end[d]-start > 1 {
			sortFrom(entries[start:end[d]], agreed+1)
		}
		start = end[d]
	}
}
