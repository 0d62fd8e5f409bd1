package storage

import (
	"iter"
	"sync/atomic"

	"github.com/lockstep/lockstep/internal/ordered"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/internal/value"
)

// Supremum is the key of the pseudo-record after an index's last record. It
// sorts above every real key.
const Supremum = "\xff"

// Version is the state of an index record as one statement left it. What it says
// never changes, but purge cuts off older versions.
type Version struct {
	// Row is the whole row. In a secondary index only the index's own columns
	// are sure to be current.
	Row     value.Row
	older   *Version
	Trx     TrxID
	Origin  trace.Origin
	Deleted bool
	// clustered is set if it was written to a clustered record, and replaced once it
	// may no longer be that record's newest, in any of the stores that share it.
	clustered bool
	replaced  atomic.Bool
}

// retire notes that v, if there is one, has left a record.
func (v *Version) retire() {
	if v != nil && !v.replaced.Load() {
		v.replaced.Store(true)
	}
}

// Record is an index record. The supremum has no Version.
type Record struct {
	Key string
	*Version
}

// IsSupremum reports whether r stands for the end of the index.
func (r Record) IsSupremum() bool { return r.Version == nil }

// Index is the records of one index, in key order.
type Index struct {
	// ID is unique in the Store and its clones, and is never used again.
	ID    uint32
	Def   *schema.Index
	Table *Table
	// Born stands for the moment the index was built. An older view cannot use it.
	Born    TrxID
	records ordered.Map[*Version]
	// warmed keeps the compiler from dropping the reads of warm.
	warmed uint8
}

// Len counts the records, delete-marked ones included.
func (x *Index) Len() int { return x.records.Len() }

// Key is the key of a row's record.
func (x *Index) Key(row value.Row) string { return x.Prefix(row, len(x.Def.RecordParts)) }

// Prefix is the part of that key which the first n fields make.
func (x *Index) Prefix(row value.Row, n int) string {
	var buffer [64]byte
	return string(x.Def.AppendKey(buffer[:0], row, n))
}

// NewKey returns a row's Key, for a record that is about to be written, and the
// Prefix of it that the declared parts make.
func (s *Store) NewKey(x *Index, row value.Row) (key, declared string) {
	var buffer [64]byte
	parts, n := x.Def.RecordParts, len(x.Def.Parts)
	b := schema.AppendKey(buffer[:0], parts[:n], row)
	end := len(b)
	if n < len(parts) {
		b = schema.AppendKey(b, parts[n:], row)
	}
	key = s.memory.keys.Keep(b)
	return key, key[:end]
}

// Get returns the record with the key, or nil.
func (x *Index) Get(key string) *Version { return x.records.Get(key) }

// Newest returns the clustered record that a secondary one leads to. Its Version is
// nil if there is none. A row that has not changed since takes no search.
func (t *Table) Newest(entry Record) Record {
	x := t.Clustered()
	key := x.Key(entry.Row)
	if entry.clustered && !entry.replaced.Load() {
		return Record{key, entry.Version}
	}
	return Record{key, x.Get(key)}
}

func orSupremum(e ordered.Entry[*Version], ok bool) Record {
	if !ok {
		return Record{Key: Supremum}
	}
	return Record{e.Key, e.Value}
}

// AtOrAfter returns the first record whose key is not below key.
func (x *Index) AtOrAfter(key string) Record { return orSupremum(x.records.Above(key, true)) }

// HasPrefix reports whether any record's key starts with prefix.
func (x *Index) HasPrefix(prefix string) bool { return x.records.HasPrefix(prefix) }

// After returns the first record whose key is above key.
func (x *Index) After(key string) Record {
	next := orSupremum(x.records.Above(key, false))
	x.warm(x.records.Fetched())
	return next
}

// warm brings what a scan is about to read into the processor's cache. Keys and
// rows lie in the order of their writing, which in a secondary index is no order,
// and misses that come together are waited for together.
func (x *Index) warm(ahead []ordered.Entry[*Version]) {
	for _, e := range ahead {
		row := e.Value.Row
		x.warmed += e.Key[0] + uint8(row[0].Kind()) + uint8(row[len(row)-1].Kind())
	}
}

// Before returns the last record whose key is below key, if there is one.
func (x *Index) Before(key string) (Record, bool) {
	e, ok := x.records.Below(key)
	return Record{e.Key, e.Value}, ok
}

// Records yields every record but the supremum. The index must not change
// meanwhile.
func (x *Index) Records() iter.Seq[Record] {
	return func(yield func(Record) bool) {
		x.records.All()(func(e ordered.Entry[*Version]) bool { return yield(Record{e.Key, e.Value}) })
	}
}

// Rank counts the records whose keys are below key.
func (x *Index) Rank(key string) int {
	low, high := 0, x.Len()
	for low < high {
		middle := (low + high) / 2
		if x.At(middle).Key < key {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// At returns the record with the given rank; the supremum's is Len.
func (x *Index) At(rank int) Record { return orSupremum(x.records.At(rank)) }

// Load adds a record that is visible to all, with no undo. It is for filling a
// table that nobody reads yet.
func (x *Index) Load(key string, row value.Row, origin trace.Origin) {
	x.records.Add(key, &Version{Row: row, Origin: origin})
}
