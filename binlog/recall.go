package binlog

import (
	"unsafe"

	"github.com/go-mysql-org/go-mysql/replication"
)

const (
	// smallEvent is the size up to which an event's body is remembered.
	smallEvent = 1024
	// maxRemembered bounds the memory that the bodies take, roughly, in bytes.
	maxRemembered = 256 << 10
)

// recall holds the bodies of small events by their bytes, since a search replays
// the same few events in many orders. What bytes mean depends on the format and
// the mapped tables, so it is emptied when those change.
type recall struct {
	// events goes by the bytes that follow an event's time, type and place.
	events map[string]recalled
	size   int
}

type recalled struct {
	kind byte
	body Body
}

// recallable leaves out MariaDB's own events: its GTID takes a part from the header,
// and its start of encryption changes the decoder.
func recallable(kind replication.EventType, size int) bool {
	return size <= smallEvent && kind < replication.MARIADB_ANNOTATE_ROWS_EVENT
}

// recallEvent is decodeEvent for a decoder that may reuse bodies.
func (d *Decoder) recallEvent(e *Event, raw []byte) error {
	r, kind, rest := &d.spare.recall, raw[typeAt], raw[flagsAt:]
	if known, ok := r.events[string(rest)]; ok && known.kind == kind {
		e.setHeader(raw)
		e.Body = known.body
		return nil
	}
	if r.events == nil || r.size > maxRemembered {
		*r = recall{events: map[string]recalled{}}
	}
	err := d.decodeEvent(e, raw)
	if err == nil && r.events != nil { // unless the event has itself emptied it
		r.events[string(rest)] = recalled{kind, e.Body}
		r.size += len(raw) + sizeOf(e.Body)
	}
	return err
}

// setTables changes the tables that Rows events may refer to.
func (d *Decoder) setTables(tables []*mappedTable) { d.tables, d.spare.recall = tables, recall{} }

// sizeOf estimates a body's memory, which absent columns and compression can make
// far more than its event's size.
func sizeOf(body Body) int {
	size := int(unsafe.Sizeof(Query{}))
	switch body := body.(type) {
	case *Query:
		size += len(body.SQL)
	case *Rows:
		for _, row := range body.Rows {
			for _, image := range [...][]Value{row.Before, row.After} {
				for i := range image {
					size += int(unsafe.Sizeof(image[i])) + len(image[i].Text)
				}
			}
		}
	}
	return size
}
