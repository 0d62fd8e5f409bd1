package journal

import (
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/value"
)

// maxWriteSet bounds the keys that are remembered, as
// binlog_transaction_dependency_history_size does.
const maxWriteSet = 25_000

// logicalClock stamps each transaction of a file with the last one that must
// have committed before a replica starts it.
type logicalClock struct {
	// sequence is the newest transaction in the file, and committed the newest
	// that has freed its locks.
	sequence, committed int64
	// writers gives the last writer of each key since the transaction floor.
	writers writeHistory
	floor   int64
}

// writeHistory has the first few keys in a list, which is all that most runs need.
type writeHistory struct {
	first []keyWriter
	rest  map[uint64]int64
}

type keyWriter struct {
	key    uint64
	writer int64
}

func (h *writeHistory) len() int { return len(h.first) + len(h.rest) }

// swap notes a key's writer, and returns the one before, or 0.
func (h *writeHistory) swap(key uint64, writer int64) (before int64) {
	const few = 16
	for i := range h.first {
		if e := &h.first[i]; e.key == key {
			before, e.writer = e.writer, writer
			return before
		}
	}
	if len(h.first) < few {
		h.first = append(h.first, keyWriter{key, writer})
		return 0
	}
	if h.rest == nil {
		h.rest = map[uint64]int64{}
	}
	before, h.rest[key] = h.rest[key], writer
	return before
}

// dependencies is what a transaction may have to follow.
type dependencies struct {
	// committed is the clock's when its last statement ended. Those that
	// committed later held their locks at the same time, and cannot conflict.
	committed int64
	// keys holds a hash of each unique key that it wrote. If opaque, that does
	// not tell all that it depends on.
	keys   []uint64
	opaque bool
}

// forget makes every later transaction follow all so far.
func (c *logicalClock) forget() {
	c.floor, c.writers = c.sequence, writeHistory{first: c.writers.first[:0]}
}

func (c *logicalClock) stamp(d *dependencies) (lastCommitted, sequence int64) {
	c.sequence++
	lastCommitted = min(d.committed, c.sequence-1)
	if d.opaque || c.writers.len()+len(d.keys) > maxWriteSet {
		c.forget()
		return lastCommitted, c.sequence
	}
	lastWriter := c.floor
	for _, key := range d.keys {
		if writer := c.writers.swap(key, c.sequence); writer < c.sequence {
			lastWriter = max(lastWriter, writer)
		}
	}
	return min(lastCommitted, lastWriter), c.sequence
}

// keySeeds returns a hash of the name of each of a table's indexes. A write set
// goes by names, which outlast an ALTER that the log is not told of.
func keySeeds(def *schema.Table) (seeds []uint64) {
	table := hash(hash(hashStart, def.Database), def.Name)
	for _, x := range def.Indexes {
		seeds = append(seeds, hash(table, x.Name))
	}
	return seeds
}

// addRow adds a row's unique keys to the write set.
func (d *dependencies) addRow(t *loggedTable, row value.Row) {
	if d.opaque = d.opaque || t.def.HasRowID() || len(d.keys) > maxWriteSet; d.opaque {
		return
	}
	var buffer [64]byte
	for i, x := range t.def.Indexes {
		if x.Unique && !x.HasNull(row) {
			d.keys = append(d.keys, hash(t.seeds[i], schema.AppendKey(buffer[:0], x.Parts, row)))
		}
	}
}

const hashStart = 14695981039346656037

// hash goes on with an FNV-1a sum, which hash/fnv cannot do from a saved one.
func hash[T string | []byte](sum uint64, more T) uint64 {
	for i := range len(more) {
		sum = (sum ^ uint64(more[i])) * 1099511628211
	}
	return sum
}
