package binlog

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/go-mysql-org/go-mysql/replication"

	"github.com/lockstep/lockstep/internal/reuse"
)

// Error says where and why a log cannot be read any further.
type Error struct {
	// Pos is the offset of the event that is at fault.
	Pos Pos
	// Err is the cause. It matches io.ErrUnexpectedEOF if the log is cut short.
	Err error
}

func (e *Error) Error() string { return fmt.Sprintf("byte %d: %v", e.Pos, e.Err) }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// truncated is the cause of an Error at the end of the input.
type truncated struct {
	what       string
	have, want int
}

func (t truncated) Error() string {
	return fmt.Sprintf("truncated: the log ends %d bytes into the %d of %s", t.have, t.want, t.what)
}

func (truncated) Is(target error) bool { return target == io.ErrUnexpectedEOF }

const (
	// maxEventSize is the largest max_allowed_packet, and room for a header.
	maxEventSize = 1<<30 + 1<<16
	// largeEvent is the size from which a header is doubted before it is believed.
	largeEvent     = 1 << 20
	encryptedMagic = "\xfdbin"
)

// Decoder decodes the events of one file from bytes in memory. The zero Decoder
// stands at the start of a file.
type Decoder struct {
	// ReuseBodies lets Next use an event's Body, and the rows in it, again for a
	// later event. The caller must then not change a Body, nor keep one past the
	// next call. Strings and table maps stay as they are in any case.
	ReuseBodies bool

	pos Pos

	// What the format description said.
	described, checksums, mariaDB bool
	// encrypted is set once MariaDB has announced that the rest is ciphertext.
	encrypted bool
	// relayed is set once an event has claimed to end elsewhere than it does, as
	// those of a relay log do.
	relayed bool

	// tables holds the Table_map events that Rows events may refer to.
	tables []*mappedTable

	// unpacked counts the events returned from the compressed transaction at
	// pos, the payload event itself included. payload is open just behind them,
	// or nil in a fresh clone.
	unpacked int
	payload  *payload

	spare spares
}

// spares is the memory that a decoder uses again.
type spares struct {
	recall recall
	// rows and values are those of the latest large event.
	rows   reuse.Slab[Row]
	values reuse.Slab[Value]
	// asked is where go-mysql decodes rows.
	asked replication.RowsEvent
}

// lend returns n zero values for an event that has so many bytes of rows.
func lend[T any](d *Decoder, slab *reuse.Slab[T], n, size int) []T {
	if !d.ReuseBodies || size <= smallEvent {
		return make([]T, n)
	}
	slab.Rewind()
	return slab.Make(n)
}

// Pos returns the offset at which the bytes for the next call of Next must start.
func (d *Decoder) Pos() Pos { return d.pos }

// Seek moves to another event of the same file, after the format description
// has been decoded. It should be the first of a transaction.
func (d *Decoder) Seek(pos Pos) { d.pos, d.unpacked, d.payload = pos, 0, nil }

// Clone returns an independent decoder at the same place. It only reads d, so
// several goroutines may clone one decoder at once.
func (d *Decoder) Clone() *Decoder {
	clone := *d
	clone.tables, clone.payload, clone.spare = slices.Clone(d.tables), nil, spares{}
	return &clone
}

// Next decodes one event from data, which holds the file from [Decoder.Pos] on.
// It returns io.EOF if data is empty, and otherwise fails with an [*Error].
// After a failure the decoder has not moved, so a log that was cut short can be
// resumed when more of it has come.
func (d *Decoder) Next(data []byte) (event Event, err error) {
	if len(data) == 0 {
		return Event{}, io.EOF
	}
	pos := d.pos
	if pos == 0 {
		if err := checkMagic(data); err != nil {
			return Event{}, &Error{Err: err}
		}
		pos, data = Pos(len(magic)), data[len(magic):]
	}
	if err := d.decodeAt(&event, pos, data); err != nil {
		return Event{}, &Error{Pos: pos, Err: err}
	}
	d.pos = event.End
	if d.unpacked > 0 {
		d.pos = event.Pos
	}
	return event, nil
}

func checkMagic(data []byte) error {
	switch {
	case bytes.HasPrefix(data, []byte(magic)):
		return nil
	case bytes.HasPrefix([]byte(magic), data):
		return truncated{"the file's signature", len(data), len(magic)}
	case bytes.HasPrefix(data, []byte(encryptedMagic)):
		return errors.New("the log is encrypted (binlog_encryption); fetch a plain copy with mysqlbinlog --read-from-remote-server --raw")
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		return errors.New("not a binary log: it is compressed with gzip; unpack it first")
	}
	return errors.New("not a binary log: it does not begin with the bytes FE 62 69 6E")
}

// eventSize returns the size that the header of the event at pos claims, if it
// can be believed.
func (d *Decoder) eventSize(pos Pos, header []byte) (int, error) {
	if d.encrypted {
		return 0, errors.New("the log is encrypted from here on (encrypt_binlog); fetch a plain copy with mariadb-binlog --read-from-remote-server --raw")
	}
	if len(header) < headerSize {
		return 0, truncated{"an event's header", len(header), headerSize}
	}
	size, end := le.Uint32(header[sizeAt:]), le.Uint32(header[endAt:])
	if size < headerSize || size > maxEventSize || d.checksums && size < headerSize+checksumSize {
		return 0, fmt.Errorf("corrupt: no event is %d bytes long", size)
	}
	if size >= largeEvent && !d.relayed && end != 0 && end != uint32(pos)+size {
		return 0, fmt.Errorf("corrupt: the event claims to be %d bytes long, and to end at %d", size, end)
	}
	return int(size), nil
}

func (d *Decoder) decodeAt(event *Event, pos Pos, data []byte) error {
	size, err := d.eventSize(pos, data)
	if err != nil {
		return err
	}
	kind := replication.EventType(data[typeAt])
	if len(data) < size {
		return truncated{describe(kind), len(data), size}
	}
	raw := data[:size:size]
	switch {
	case kind == replication.FORMAT_DESCRIPTION_EVENT:
		// It says itself whether it has a checksum.
	case !d.described:
		return fmt.Errorf("corrupt: the log begins with %s, and not with a format description", describe(kind))
	case d.checksums:
		if d.unpacked == 0 {
			if err := verify(raw); err != nil {
				return err
			}
		}
		raw = raw[: size-checksumSize : size-checksumSize]
	}
	switch {
	case kind == replication.TRANSACTION_PAYLOAD_EVENT:
		err = d.unpack(event, raw)
	case d.ReuseBodies && recallable(kind, size):
		err = d.recallEvent(event, raw)
	default:
		err = d.decodeEvent(event, raw)
	}
	if err != nil {
		return err
	}
	event.Pos, event.End = pos, pos+Pos(size)
	if end := le.Uint32(raw[endAt:]); end != 0 && end != uint32(event.End) {
		d.relayed = true
	}
	return nil
}

func describe(kind replication.EventType) string {
	if name := eventTypes[kind]; name != "" {
		return "an event of type " + name
	}
	return fmt.Sprintf("an event of unknown type %d", byte(kind))
}

// verify checks the CRC32 that ends an event.
func verify(raw []byte) error {
	covered, stored := raw[:len(raw)-checksumSize], le.Uint32(raw[len(raw)-checksumSize:])
	if computed := crc32.ChecksumIEEE(covered); computed != stored {
		return fmt.Errorf("corrupt: %s has checksum %08x, but its bytes give %08x", describe(replication.EventType(raw[typeAt])), stored, computed)
	}
	return nil
}
