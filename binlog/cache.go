package binlog

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/go-mysql-org/go-mysql/replication"
)

// maxRowsSize is binlog_row_event_max_size: a row that would take an event past
// it starts a new one.
const maxRowsSize = 8192

// Cache holds the encoded events of one transaction until it commits.
type Cache struct {
	layout layout
	// buf holds whole events with room for their checksums, so an offset in it
	// is an offset in the file, but for a constant.
	buf []byte

	// While a statement is being logged as rows, mapped lists its tables, and
	// the last event in buf is a Rows event that lacks its size and checksum.
	mapped    []uint64
	statement int // offset of its first Table_map
	firstRows int // offset of its first Rows event
	lastRows  int // offset of its last
	// shape is what the last Rows event has before its rows. A row joins that
	// event only if its own shape is the same: by its kind, or as built in nextShape.
	shape, nextShape []byte
	// whole says what the shape stands for, if its images have every column.
	whole rowKind

	// described is a copy of the latest table that was mapped, and description its
	// Table_map.
	described   TableMap
	description []byte
}

// rowKind is what decides the shape of a row whose images are whole.
type rowKind struct {
	table         uint64
	columns       int
	time          uint32
	unchecked     Unchecked
	before, after bool
}

// NewCache returns an empty cache for the logs of a server.
func NewCache(server Server) *Cache { return &Cache{layout: server.layout()} }

// Mark is a place between two statements in a [Cache]: the number of bytes
// before it. The zero Mark is the beginning.
type Mark int

// Mark returns the place where the next statement will start. While a
// statement's rows are being appended, it is the place where that one started.
func (c *Cache) Mark() Mark {
	if c.inRows() {
		return Mark(c.statement)
	}
	return Mark(len(c.buf))
}

// Truncate drops all that was appended after the mark, as a failed statement or
// ROLLBACK TO SAVEPOINT does. Truncate(0) empties the cache for reuse.
func (c *Cache) Truncate(m Mark) {
	c.buf = c.buf[:min(m, c.Mark())]
	c.mapped = c.mapped[:0]
}

// Len returns the number of bytes cached.
func (c *Cache) Len() int { return len(c.buf) }

func (c *Cache) inRows() bool { return len(c.mapped) > 0 }

// Append adds a [Query], [Intvar], [Rand], [UserVar], [RowsQuery], [Xid],
// [BeginLoadQuery] or [ExecuteLoadQuery], after ending any statement logged as
// rows. The time is in seconds since 1970. On an error nothing is added.
func (c *Cache) Append(time uint32, body Body) error {
	c.EndStatement()
	b, err := c.layout.appendEvent(c.buf, time, body)
	if err != nil {
		return err
	}
	c.buf = b
	return nil
}

// AppendRow adds one row to the statement that is being logged as rows, and the
// table's Table_map event if the statement has none yet. It keeps neither image,
// and does not allocate but to grow the cache. On an error nothing is added.
func (c *Cache) AppendRow(time uint32, unchecked Unchecked, table *TableMap, row Row) error {
	isMapped := slices.Contains(c.mapped, table.ID)
	if !isMapped && !table.isWrittenAs(&c.described) {
		if err := table.check(); err != nil {
			return err
		}
		columns := append(c.described.Columns[:0], table.Columns...)
		c.described = *table
		c.described.Columns, c.description = columns, c.layout.appendTableMap(c.description[:0], time, table)
	}
	kind := wholeKind(time, unchecked, table, row)
	joins := isMapped && kind.columns > 0 && kind == c.whole
	if !joins {
		if err := c.buildShape(time, unchecked, table, row); err != nil {
			return err
		}
	}
	// The images go last whatever must be put before them, so they are encoded
	// first: a value that does not fit then leaves nothing to undo.
	start := len(c.buf)
	b, err := appendImage(c.buf, table, row.Before)
	if err == nil {
		b, err = appendImage(b, table, row.After)
	}
	if err != nil {
		return err
	}
	c.buf, c.whole = b, kind
	if !joins && (!c.inRows() || !bytes.Equal(c.shape, c.nextShape)) {
		c.shape, c.nextShape = c.nextShape, c.shape
		c.openRows(start)
	} else if len(b)-c.lastRows-len(c.shape) > maxRowsSize {
		c.openRows(start)
	}
	if !isMapped {
		c.mapDescribed(time)
	}
	return nil
}

// isWrittenAs reports whether a table has the Table_map of one that was checked.
func (t *TableMap) isWrittenAs(checked *TableMap) bool {
	if t.ID != checked.ID || t.Table != checked.Table || t.Database != checked.Database || len(t.Columns) != len(checked.Columns) {
		return false
	}
	for i := range t.Columns {
		a, b := &t.Columns[i], &checked.Columns[i]
		if a.Type != b.Type || a.Length != b.Length || a.Scale != b.Scale || a.Nullable != b.Nullable || a.Unsigned != b.Unsigned || a.Collation != b.Collation {
			return false
		}
	}
	return len(t.Columns) > 0
}

// wholeKind returns the zero rowKind unless each image has every column.
func wholeKind(time uint32, unchecked Unchecked, table *TableMap, row Row) rowKind {
	if !isWhole(row.Before, table) || !isWhole(row.After, table) {
		return rowKind{}
	}
	return rowKind{table.ID, len(table.Columns), time, unchecked, row.Before != nil, row.After != nil}
}

func isWhole(image []Value, table *TableMap) bool {
	for i := range image {
		if image[i].Kind == KindAbsent {
			return false
		}
	}
	return image == nil || len(image) == len(table.Columns)
}

func (c *Cache) buildShape(time uint32, unchecked Unchecked, table *TableMap, row Row) error {
	kind := replication.UPDATE_ROWS_EVENTv2
	switch {
	case row.Before == nil && row.After == nil:
		return errors.New("binlog: a row needs an image before or after the change")
	case row.Before == nil:
		kind = replication.WRITE_ROWS_EVENTv2
	case row.After == nil:
		kind = replication.DELETE_ROWS_EVENTv2
	}
	b := appendHeader(c.nextShape[:0], time, kind, 0)
	b = appendLittle(b, table.ID, tableIDSize)
	b = le.AppendUint16(b, bitIf[uint16](unchecked.ForeignKeys, rowsNoForeignKeyChecks)|bitIf[uint16](unchecked.Uniques, rowsNoUniqueChecks))
	b = le.AppendUint16(b, 2) // the length of the extra data, which counts itself
	b = appendPacked(b, len(table.Columns))
	for _, image := range [...][]Value{row.Before, row.After} {
		if image == nil {
			continue
		}
		if len(image) != len(table.Columns) {
			return fmt.Errorf("binlog: a row of %d values for the %d columns of %s", len(image), len(table.Columns), table.Table)
		}
		var present int
		if b, present = appendPresence(b, image); present == 0 {
			return fmt.Errorf("binlog: a row image of %s has no column", table.Table)
		}
	}
	c.nextShape = b
	return nil
}

// openRows makes the images from start on the first row of a new Rows event.
func (c *Cache) openRows(start int) {
	if c.inRows() {
		c.buf = slices.Insert(c.buf, start, make([]byte, checksumSize)...)
		start += checksumSize
		le.PutUint32(c.buf[c.lastRows+sizeAt:], uint32(start-c.lastRows))
	} else {
		c.statement, c.firstRows = start, start
	}
	c.buf = slices.Insert(c.buf, start, c.shape...)
	c.lastRows = start
}

// mapDescribed puts a Table_map before the statement's first Rows event. A replica
// opens all of a statement's tables there, and ignores any that is mapped later.
func (c *Cache) mapDescribed(time uint32) {
	le.PutUint32(c.description[timeAt:], time)
	c.buf = slices.Insert(c.buf, c.firstRows, c.description...)
	c.firstRows += len(c.description)
	c.lastRows += len(c.description)
	c.mapped = append(c.mapped, c.described.ID)
}

// EndStatement flags the last Rows event as the end of its statement. It does
// nothing if no row was appended since the last call.
func (c *Cache) EndStatement() {
	if !c.inRows() {
		return
	}
	c.buf[c.lastRows+headerSize+tableIDSize] |= rowsEndStatement
	c.buf = endEvent(c.buf, c.lastRows)
	c.mapped = c.mapped[:0]
}
