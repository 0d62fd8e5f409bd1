package journal

import (
	"encoding/binary"
	"hash/fnv"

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
	writers map[uint64]int64
	floor   int64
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
	const worthKeeping = 64
	if c.floor = c.sequence; len(c.writers) > worthKeeping {
		c.writers = nil
	}
	clear(c.writers)
}

func (c *logicalClock) stamp(d *dependencies) (lastCommitted, sequence int64) {
	c.sequence++
	lastCommitted = min(d.committed, c.sequence-1)
	if d.opaque || len(c.writers)+len(d.keys) > maxWriteSet {
		c.forget()
		return lastCommitted, c.sequence
	}
	if c.writers == nil {
		c.writers = map[uint64]int64{}
	}
	lastWriter := c.floor
	for _, key := range d.keys {
		if writer := c.writers[key]; writer < c.sequence {
			lastWriter = max(lastWriter, writer)
		}
		c.writers[key] = c.sequence
	}
	return min(lastCommitted, lastWriter), c.sequence
}

// addRow adds to the write set the unique keys of a row of the table with that id.
func (d *dependencies) addRow(def *schema.Table, id uint64, row value.Row) {
	d.opaque = d.opaque || def.HasRowID() || len(d.keys) > maxWriteSet
	if d.opaque || row == nil {
		return
	}
	var buffer [64]byte
	for _, x := range def.Indexes {
		if x.Unique && !x.HasNull(row) {
			// A table's indexes are numbered in a row.
			name := binary.AppendUvarint(buffer[:0], id+uint64(x.Ordinal))
			h := fnv.New64a()
			_, _ = h.Write(x.AppendKey(name, row, len(x.Parts))) // a hash never fails
			d.keys = append(d.keys, h.Sum64())
		}
	}
}
