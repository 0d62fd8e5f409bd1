package binlog

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/go-mysql-org/go-mysql/mysql"
	"github.com/go-mysql-org/go-mysql/replication"
	"github.com/klauspost/compress/zstd"
)

// checkExpansion refuses an event that a few compressed bytes claim to unpack
// to, if it is both larger than MySQL's default max_allowed_packet and out of
// all proportion.
func checkExpansion(packed int, unpacked uint64) error {
	if unpacked > min(max(64<<20, 100*uint64(packed)), maxEventSize) {
		return fmt.Errorf("%d compressed bytes claim to hold an event of %d", packed, unpacked)
	}
	return nil
}

// inflate unpacks the tail of one of MariaDB's compressed events.
func inflate(data []byte) ([]byte, error) {
	c := cursor{rest: data}
	size := mysql.BFixedLengthInt(c.take(c.uint(1) & 7))
	if c.short {
		return nil, errShort
	}
	if err := checkExpansion(len(data), size); err != nil {
		return nil, err
	}
	plain, err := mysql.DecompressMariadbData(data)
	if err != nil {
		// Not wrapped: an early end here is damage, not a log that is cut short.
		return nil, errors.New("it cannot be decompressed: " + err.Error())
	}
	return plain, nil
}

// payload streams the events of one of MySQL's compressed transactions.
// go-mysql would unpack them all at once, however many there are.
type payload struct {
	zstd   *zstd.Decoder
	events *bufio.Reader
	packed int
	buf    []byte
}

// unpack decodes into e the next event of the Transaction_payload in raw: first that
// event itself, and then those inside it.
func (d *Decoder) unpack(e *Event, raw []byte) error {
	if err := d.nextInPayload(e, raw); err != nil {
		d.payload = nil
		return fmt.Errorf("corrupt: in a compressed transaction: %w", err)
	}
	d.unpacked++
	if _, err := d.payload.events.Peek(1); errors.Is(err, io.EOF) {
		d.unpacked = 0
	}
	return nil
}

func (d *Decoder) nextInPayload(e *Event, raw []byte) error {
	if d.unpacked == 0 || d.payload == nil {
		if d.payload == nil {
			d.payload = new(payload)
		}
		description, err := d.payload.open(raw[headerSize:])
		if err != nil {
			return err
		}
		if d.unpacked == 0 {
			e.setHeader(raw)
			e.Body = &Other{Description: description, Ignorable: true}
			return nil
		}
		for range d.unpacked - 1 {
			if _, err := d.payload.next(); err != nil {
				return err
			}
		}
	}
	inner, err := d.payload.next()
	if err != nil {
		return err
	}
	if kind := replication.EventType(inner[typeAt]); kind == replication.FORMAT_DESCRIPTION_EVENT || kind == replication.TRANSACTION_PAYLOAD_EVENT {
		return fmt.Errorf("it holds %s", describe(kind))
	}
	return d.decodeEvent(e, inner)
}

// open starts on the body of a Transaction_payload, and describes it.
func (p *payload) open(body []byte) (description string, err error) {
	c := cursor{rest: body}
	var compression, size uint64
	for field := c.packed(); field != replication.OTW_PAYLOAD_HEADER_END_MARK; field = c.packed() {
		value := cursor{rest: c.take(c.packed())}
		switch field {
		case replication.OTW_PAYLOAD_COMPRESSION_TYPE_FIELD:
			compression = value.packed()
		case replication.OTW_PAYLOAD_UNCOMPRESSED_SIZE_FIELD:
			size = value.packed()
		}
	}
	if c.short {
		return "", errShort
	}
	if p.events == nil {
		// With a concurrency of one it starts no goroutine, and needs no closing.
		// The window is that of MySQL's highest compression level.
		p.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(128<<20))
		if err != nil {
			return "", err
		}
		p.events = bufio.NewReader(nil)
	}
	p.packed = len(c.rest)
	packed := bytes.NewReader(bytes.Clone(c.rest))
	switch compression {
	case replication.NONE:
		p.events.Reset(packed)
		return "compression='NONE'", nil
	case replication.ZSTD:
		p.events.Reset(p.zstd)
		return fmt.Sprintf("compression='ZSTD', decompressed_size=%d bytes", size), p.zstd.Reset(packed)
	}
	return "", fmt.Errorf("unknown compression %d", compression)
}

// next returns the bytes of an event, which has no checksum. They are valid until the next call.
func (p *payload) next() (_ []byte, err error) {
	if p.buf, err = fill(p.buf[:0], p.events, headerSize); err != nil {
		return nil, err
	}
	if len(p.buf) < headerSize {
		return nil, errShort
	}
	size := le.Uint32(p.buf[sizeAt:])
	if err := checkExpansion(p.packed, uint64(size)); err != nil {
		return nil, err
	}
	if p.buf, err = fill(p.buf, p.events, int(size)); err != nil {
		return nil, err
	}
	if len(p.buf) != int(size) {
		return nil, errShort
	}
	return p.buf[:size:size], nil
}
