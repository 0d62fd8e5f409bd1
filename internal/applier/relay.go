package applier

import (
	"encoding/binary"
	"slices"

	"github.com/go-mysql-org/go-mysql/replication"

	"github.com/lockstep/lockstep/binlog"
	"github.com/lockstep/lockstep/internal/journal"
	"github.com/lockstep/lockstep/internal/trace"
)

// group is a transaction in the relay log, or the events that open or close a
// file. The relay log is a queue of groups.
type group struct {
	start, end journal.Position
	// base is the size of all earlier files.
	base binlog.Pos
	// chunks hold its bytes; each ends between two events.
	chunks [][]byte
	events int
	// time is that of its first event, in seconds since 1970.
	time        uint32
	transaction bool
}

// Where the fields of an event's header are.
const (
	typeOffset = 4
	sizeOffset = 9
)

// Receive appends to the relay log whole events of the primary's binlog, which
// must start at Received. A transaction may come in several calls, but all of
// it must have come before the next call of Run. The bytes must not change.
func (r *Replica) Receive(data []byte) {
	from := 0
	if r.received.Offset == 0 {
		from = len(replication.BinLogFileHeader)
		r.enqueue(group{start: r.received})
	}
	start, offset := 0, r.received.Offset
	for at := from; at < len(data); at += int(binary.LittleEndian.Uint32(data[at+sizeOffset:])) {
		kind := replication.EventType(data[at+typeOffset])
		opens := kind == replication.GTID_EVENT || kind == replication.ANONYMOUS_GTID_EVENT
		if opens || kind == replication.ROTATE_EVENT || kind == replication.STOP_EVENT {
			r.extend(data[start:at])
			start = at
			r.enqueue(group{
				start: journal.Position{File: r.received.File, Offset: offset + binlog.Pos(at)},
				time:  binary.LittleEndian.Uint32(data[at:]), transaction: opens,
			})
		}
		r.queue[len(r.queue)-1].events++
	}
	r.extend(data[start:])
}

func (r *Replica) enqueue(g group) {
	place := r.memory.groups.Next()
	g.base, g.chunks = r.base, place.chunks[:0]
	*place, r.queue = g, append(r.queue, place)
}

func (r *Replica) extend(data []byte) {
	if len(data) > 0 {
		r.received.Offset += binlog.Pos(len(data))
		g := r.queue[len(r.queue)-1]
		g.chunks, g.end = append(g.chunks, data), r.received
	}
}

// NextFile makes Receive expect the start of the primary's next file.
func (r *Replica) NextFile() {
	r.base += r.received.Offset
	r.received = journal.Position{File: r.received.File + 1}
}

// Received is how far the relay log reaches in the primary's binlog.
func (r *Replica) Received() journal.Position { return r.received }

// Applied is the position before which every transaction has been applied.
func (r *Replica) Applied() journal.Position {
	if g := r.oldest(); g != nil {
		return g.start
	}
	return r.received
}

// Pending counts the transactions that were received and are not applied.
func (r *Replica) Pending() (n int) {
	for _, g := range slices.Concat(r.queue, r.inFlight()) {
		if g.transaction {
			n++
		}
	}
	return n
}

// An applier's origin is its event's distance from the start of the first
// file, negated. So each row on the replica knows the event that wrote it.
func (g *group) origin(e binlog.Event) trace.Origin { return -trace.Origin(g.base + e.Pos) }

// Locate returns the position of the event that an applier's origin stands for.
func (r *Replica) Locate(origin trace.Origin) journal.Position {
	distance := binlog.Pos(-origin)
	file := len(r.files) - 1
	for file > 0 && r.files[file].base > distance {
		file--
	}
	return journal.Position{File: file, Offset: distance - r.files[file].base}
}

// Had reports whether the bytes before a position were ever received. A file
// that a crash cut short may have been left before its end.
func (r *Replica) Had(p journal.Position) bool {
	if p.File+1 < len(r.files) {
		return p.Offset <= r.files[p.File+1].base-r.files[p.File].base
	}
	return p.Compare(r.received) <= 0
}

// Retrieved is the GTIDs that have reached the relay log.
func (r *Replica) Retrieved() binlog.GTIDSet {
	set := r.executed
	decoder := r.files[0].decoder.Clone()
	for _, g := range slices.Concat(r.inFlight(), r.queue) {
		if !g.transaction {
			continue
		}
		decoder.Seek(g.start.Offset)
		if e, err := decoder.Next(g.chunks[0]); err == nil {
			if gtid, ok := e.Body.(*binlog.GTID); ok {
				set = set.Add(gtid.Source, gtid.Number)
			}
		}
	}
	return set
}
