package binlog

import (
	"fmt"
	"hash/crc32"
	"slices"
	"sort"

	"github.com/go-mysql-org/go-mysql/replication"
)

// File is one log file, in memory. Bytes once written never change, so the
// slices that it hands out stay valid until a Restore, and clones share them.
type File struct {
	server Server
	layout layout
	// frozen and then tail make up the file. Only tail is appended to, and an
	// event never straddles two chunks.
	frozen []chunk
	tail   chunk
	// room is where the tail starts after each Restore.
	room []byte
}

type chunk struct {
	start Pos
	data  []byte
}

const (
	// firstTail is room for a few small transactions.
	firstTail = 4096
	// chunkSize bounds what is copied when the tail grows.
	chunkSize = 64 << 10
	// maxGTIDSize is more than any GTID event that is written takes.
	maxGTIDSize = 128
)

// NewFile starts a log with its format description and the transactions of
// earlier files. The time is in seconds since 1970.
func NewFile(server Server, time uint32, previous GTIDSet) *File {
	f := &File{server: server, layout: server.layout()}
	b := append(make([]byte, 0, firstTail), magic...)
	b = appendHeader(b, time, replication.FORMAT_DESCRIPTION_EVENT, 0)
	b = endEvent(f.layout.appendFormat(b, server.announcedVersion()), len(magic))
	start := len(b)
	b = appendHeader(b, time, replication.PREVIOUS_GTIDS_EVENT, replication.LOG_EVENT_IGNORABLE_F)
	f.tail.data = endEvent(previous.appendTo(b), start)
	f.seal(len(magic))
	return f
}

// Placement says where a transaction lies in its file.
type Placement struct {
	// Start is the position of the GTID event, and End that of whatever follows
	// the transaction.
	Start, End Pos
	cache      Pos
}

// Of returns the position of the first event that was appended after the mark.
func (p Placement) Of(m Mark) Pos { return p.cache + Pos(m) }

// Commit appends a GTID event and the cached events. It leaves the cache as it is.
func (f *File) Commit(time uint32, gtid GTID, cache *Cache) Placement {
	cache.EndStatement()
	if len(f.tail.data)+len(cache.buf) > chunkSize {
		if len(f.tail.data) > 0 {
			f.frozen = append(f.frozen, chunk{f.tail.start, slices.Clip(f.tail.data)})
		}
		f.tail = chunk{f.Size(), make([]byte, 0, max(chunkSize, len(cache.buf))+maxGTIDSize)}
	}
	at := Placement{Start: f.Size()}
	start := len(f.tail.data)
	f.tail.data = f.layout.appendGTID(f.tail.data, time, &gtid, len(cache.buf))
	at.cache = f.Size()
	f.tail.data = append(f.tail.data, cache.buf...)
	f.seal(start)
	at.End = f.Size()
	return at
}

// Rotate ends the file with the name of the next.
func (f *File) Rotate(time uint32, next string) {
	start := len(f.tail.data)
	b := appendHeader(f.tail.data, time, replication.ROTATE_EVENT, 0)
	b = append(le.AppendUint64(b, uint64(len(magic))), next...)
	f.tail.data = endEvent(b, start)
	f.seal(start)
}

// Stop ends the file as a clean shutdown does.
func (f *File) Stop(time uint32) {
	start := len(f.tail.data)
	f.tail.data = endEvent(appendHeader(f.tail.data, time, replication.STOP_EVENT, 0), start)
	f.seal(start)
}

// seal fills in server id, position and checksum of the tail's events from an offset on.
func (f *File) seal(offset int) {
	for offset < len(f.tail.data) {
		event := f.tail.data[offset:]
		size := int(le.Uint32(event[sizeAt:]))
		offset += size
		le.PutUint32(event[serverAt:], f.server.ID)
		le.PutUint32(event[endAt:], uint32(f.tail.start+Pos(offset)))
		le.PutUint32(event[size-checksumSize:], crc32.ChecksumIEEE(event[:size-checksumSize]))
	}
}

// Size returns the length of the file, which is the position of the next event.
func (f *File) Size() Pos { return f.tail.start + Pos(len(f.tail.data)) }

// From returns bytes that start at pos, without copying; the caller must not
// change them. They end between two events or at the end of the file, and are
// empty only if the file has nothing at pos.
func (f *File) From(pos Pos) []byte {
	if pos < 0 || pos >= f.Size() {
		return nil
	}
	c := f.tail
	if pos < c.start {
		c = f.frozen[f.frozenAt(pos)]
	}
	return slices.Clip(c.data[pos-c.start:])
}

func (f *File) frozenAt(pos Pos) int {
	return sort.Search(len(f.frozen), func(i int) bool { return f.frozen[i].start > pos }) - 1
}

// Bytes returns a copy of the whole file.
func (f *File) Bytes() []byte {
	all := make([]byte, 0, f.Size())
	for _, c := range f.frozen {
		all = append(all, c.data...)
	}
	return append(all, f.tail.data...)
}

// Truncate cuts the file to the given size, as a crash does, even in the middle
// of an event. It panics if the file is not that long.
func (f *File) Truncate(size Pos) {
	if size < 0 || size > f.Size() {
		panic(fmt.Sprintf("binlog: truncating a file of %d bytes to %d", f.Size(), size))
	}
	if size < f.tail.start {
		i := f.frozenAt(size)
		f.frozen, f.tail = slices.Clip(f.frozen[:i]), f.frozen[i]
	}
	// Clipped, so that the next append cannot overwrite bytes that others hold.
	f.tail.data = slices.Clip(f.tail.data[:size-f.tail.start])
}

// Clone returns an independent file without copying the bytes. It only reads
// f, so several goroutines may clone one file at once.
func (f *File) Clone() *File {
	return &File{server: f.server, layout: f.layout, frozen: f.chunks(), tail: chunk{start: f.Size()}}
}

// Restore makes f what a clone of another file would be, in the memory that it
// has. The bytes that f has handed out, and its clones, must not be used again.
func (f *File) Restore(from *File) {
	if f.room == nil {
		f.room = make([]byte, 0, firstTail)
	}
	f.server, f.layout, f.frozen, f.tail = from.server, from.layout, from.chunks(), chunk{from.Size(), f.room}
}

// chunks returns the whole file as chunks that nothing will append to.
func (f *File) chunks() []chunk {
	all := slices.Clip(f.frozen)
	if len(f.tail.data) > 0 {
		all = append(all, chunk{f.tail.start, slices.Clip(f.tail.data)})
	}
	return all
}
