package binlog

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/go-mysql-org/go-mysql/mysql"
	"github.com/go-mysql-org/go-mysql/replication"
)

// maxValues bounds the values of one Rows event, absent ones included. An event
// of the usual 8 KB stays below it even with the widest InnoDB table.
const maxValues = 1 << 22

// rowsShape says what a type of Rows event consists of.
type rowsShape struct{ before, after, extraData, compressed bool }

func rowsShapeOf(kind replication.EventType) (_ rowsShape, isRows bool) {
	// Each family has three types in a row: write, update, delete.
	for _, write := range [...]replication.EventType{
		replication.WRITE_ROWS_EVENTv2, replication.WRITE_ROWS_EVENTv1, replication.MARIADB_WRITE_ROWS_COMPRESSED_EVENT_V1,
	} {
		if write <= kind && kind <= write+2 {
			return rowsShape{
				before: kind != write, after: kind != write+2,
				extraData:  write == replication.WRITE_ROWS_EVENTv2,
				compressed: write == replication.MARIADB_WRITE_ROWS_COMPRESSED_EVENT_V1,
			}, true
		}
	}
	return rowsShape{}, false
}

func (d *Decoder) decodeRows(shape rowsShape, body []byte) (_ Body, err error) {
	c := cursor{rest: body}
	id, flags := c.uint(tableIDSize), c.uint(2)
	if shape.extraData {
		c.take(c.uint(2) - 2)
	}
	columns := c.packed()
	// present has the column bitmap of each image of a row.
	present := append(make([][]byte, 0, 2), c.take((columns+7)/8))
	if shape.before && shape.after {
		present = append(present, c.take((columns+7)/8))
	}
	i := d.tableIndex(id)
	switch {
	case c.short:
		return nil, errShort
	case i < 0 && len(c.rest) == 0: // a server may end a statement with an event for no table
		return &Other{Description: tableIDInfo(id), Ignorable: true}, nil
	case i < 0:
		return nil, fmt.Errorf("no Table_map before it has table id %d", id)
	}
	t := d.tables[i]
	rows := &Rows{
		Table:         &t.TableMap,
		Unchecked:     Unchecked{ForeignKeys: flags&rowsNoForeignKeyChecks != 0, Uniques: flags&rowsNoUniqueChecks != 0},
		EndsStatement: flags&rowsEndStatement != 0,
	}
	var result Body = rows
	if t.unreadable != "" {
		result = &Other{Description: rows.info() + ": " + t.unreadable}
	} else if columns != uint64(len(t.Columns)) {
		return nil, fmt.Errorf("it has %d columns, and its Table_map %d", columns, len(t.Columns))
	} else if rows.Rows, err = d.decodeChanges(t, shape, present, c.rest); err != nil {
		return nil, err
	}
	if rows.EndsStatement && len(d.tables) > keptTables {
		d.setTables(nil)
	}
	return result, nil
}

func (d *Decoder) decodeChanges(t *mappedTable, shape rowsShape, present [][]byte, data []byte) (_ []Row, err error) {
	size := len(data)
	// go-mysql's strings point into the bytes that it is given, so it gets a copy.
	if shape.compressed {
		if data, err = inflate(data); err != nil {
			return nil, err
		}
	} else if t.hasStrings {
		data = bytes.Clone(data)
	}
	count, err := t.countImages(present, data)
	if err != nil {
		return nil, err
	}
	width := len(t.Columns)
	values, err := d.decodeImages(lend(d, &d.spare.values, count*width, size)[:0], t, present, data, count)
	if err != nil {
		return nil, err
	}
	rows := lend(d, &d.spare.rows, len(values)/width/len(present), size)
	for i := range rows {
		if shape.before {
			rows[i].Before, values = values[:width:width], values[width:]
		}
		if shape.after {
			rows[i].After, values = values[:width:width], values[width:]
		}
	}
	return rows, nil
}

// decodeImages appends the values of the count images in data, one after another.
func (d *Decoder) decodeImages(values []Value, t *mappedTable, present [][]byte, data []byte, count int) (_ []Value, err error) {
	if bytes.Equal(present[0], present[len(present)-1]) {
		return d.appendImages(values, t, present[0], data)
	}
	for i := 0; i < count && err == nil; i++ {
		size, _ := t.imageSize(present[i%2], data)
		values, err = d.appendImages(values, t, present[i%2], data[:size])
		data = data[size:]
	}
	return values, err
}

// countImages checks that data is whole rows, and not too many, before
// go-mysql allocates for them.
func (t *mappedTable) countImages(present [][]byte, data []byte) (count int, err error) {
	for len(data) > 0 {
		before := len(data)
		for _, bitmap := range present {
			size, ok := t.imageSize(bitmap, data)
			if !ok {
				return 0, fmt.Errorf("row %d runs past its end", count/len(present)+1)
			}
			data = data[size:]
			count++
		}
		if len(data) == before {
			return 0, errors.New("its rows have no columns")
		}
		if count*len(t.Columns) > maxValues {
			return 0, fmt.Errorf("it has more than %d values, the most that are read from one event", maxValues)
		}
	}
	return count, nil
}

func (t *mappedTable) imageSize(present, data []byte) (size int, ok bool) {
	n := 0
	for i := range t.storage {
		if hasBit(present, i) {
			n++
		}
	}
	size, n = bitmapSize(n), 0 // past the bitmap of NULLs
	for i, s := range t.storage {
		if size > len(data) || !hasBit(present, i) {
			continue
		}
		if n++; hasBit(data, n-1) {
			continue
		}
		if size += s.prefix; s.prefix > 0 && size <= len(data) {
			size += int(min(mysql.FixedLengthInt(data[size-s.prefix:size]), maxEventSize))
		}
		size += s.fixed
	}
	return size, size <= len(data)
}

// appendImages decodes images that all have the same columns.
func (d *Decoder) appendImages(values []Value, t *mappedTable, present, data []byte) ([]Value, error) {
	e := &d.spare.asked
	e.Table, e.ColumnCount, e.ColumnBitmap1 = &t.asked, t.asked.ColumnCount, present
	if len(data) == 0 {
		e.Rows = [][]any{make([]any, len(t.Columns))} // an image with no column takes no bytes
	} else if e.DecodeData(0, data) != nil {
		return nil, errors.New("a value is malformed")
	}
	images := e.Rows
	e.ColumnBitmap1, e.Rows, e.SkippedColumns = nil, nil, nil // so as not to keep the caller's bytes
	for _, image := range images {
		values = append(values, make([]Value, len(image))...)
		row := values[len(values)-len(image):]
		for i, decoded := range image {
			var err error
			if n, ok := decoded.(int32); ok && t.Columns[i].Type == TypeInt && !t.Columns[i].Unsigned {
				row[i].Kind, row[i].Int = KindInt, int64(n) // the commonest, without the detour
			} else if !hasBit(present, i) {
				row[i].Kind = KindAbsent
			} else if row[i], err = t.Columns[i].newValue(decoded); err != nil {
				return nil, err
			}
		}
	}
	return values, nil
}

// newValue converts what go-mysql decoded for the column.
func (c *Column) newValue(decoded any) (Value, error) {
	switch v := decoded.(type) {
	case nil:
		return Value{}, nil
	case int8:
		return c.newInteger(int64(v)), nil
	case int16:
		return c.newInteger(int64(v)), nil
	case int32:
		if c.Type == TypeTimestamp {
			return Value{Kind: KindInstant, Int: int64(uint32(v)) * 1e6}, nil
		}
		return c.newInteger(int64(v)), nil
	case int64:
		return c.newInteger(v), nil
	case int:
		return c.newInteger(int64(v)), nil
	case float32:
		return Value{Kind: KindFloat, Float: float64(v)}, nil
	case float64:
		return Value{Kind: KindFloat, Float: v}, nil
	case string:
		return c.newText(v), nil
	case []byte:
		if c.Type == TypeJSON {
			text, err := jsonText(v)
			return Value{Kind: KindString, Text: text}, err
		}
		return Value{Kind: KindString, Text: string(v)}, nil
	}
	return Value{}, fmt.Errorf("a value of a %v column decodes as %T", c, decoded)
}

func (c *Column) newInteger(n int64) Value {
	switch c.Type {
	case TypeBit, TypeEnum, TypeSet, TypeYear:
		return Value{Kind: KindUint, Int: n}
	case TypeTimestamp:
		bits := 8 * fractionSize(c.Scale)
		return Value{Kind: KindInstant, Int: n>>bits*1e6 + n&(1<<bits-1)*int64(fractionUnit(c.Scale))}
	case TypeTime: // the old form: the digits HHMMSS
		sign := ""
		if n < 0 {
			sign, n = "-", -n
		}
		return Value{Kind: KindTemporal, Text: fmt.Sprintf("%s%02d:%02d:%02d", sign, n/10000, n/100%100, n%100)}
	}
	if c.Unsigned {
		return Value{Kind: KindUint, Int: n & (1<<(8*c.storage().fixed) - 1)}
	}
	return Value{Kind: KindInt, Int: n}
}

func (c *Column) newText(text string) Value {
	switch c.Type {
	case TypeDecimal:
		return Value{Kind: KindDecimal, Text: text}
	case TypeTime:
		if c.Scale > 0 && !strings.Contains(text, ".") {
			text += ".000000"[:1+c.Scale]
		}
		return Value{Kind: KindTemporal, Text: text}
	case TypeDate, TypeDatetime:
		return Value{Kind: KindTemporal, Text: text}
	}
	return Value{Kind: KindString, Text: text}
}

// decodeSizedDecimal reads a precision, a scale and a decimal, as user
// variables and JSON documents hold them. go-mysql decodes decimals only in
// rows, so it is given a row of one column.
func decodeSizedDecimal(data []byte) (Value, error) {
	var t mappedTable
	if len(data) > 2 && t.addColumn(mysql.MYSQL_TYPE_NEWDECIMAL, uint16(data[0])<<8|uint16(data[1])) && len(data)-2 >= t.storage[0].fixed {
		image := append([]byte{0}, data[2:2+t.storage[0].fixed]...)
		if values, err := new(Decoder).appendImages(nil, &t, []byte{1}, image); err == nil {
			return values[0], nil
		}
	}
	return Value{}, errors.New("a decimal is malformed")
}
