package binlog

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"
	"github.com/go-mysql-org/go-mysql/replication"
)

// mappedTable is a decoded Table_map event. It is immutable.
type mappedTable struct {
	TableMap
	// body is the event's bytes. Every statement maps its tables again, nearly
	// always with the same bytes, which then need no decoding.
	body []byte
	// unreadable says why its rows cannot be decoded, if they cannot.
	unreadable string
	storage    []storage
	// hasStrings is set if a column is stored with its length.
	hasStrings bool
	// asked is the table as go-mysql is told it is; see [mappedTable.addColumn].
	asked replication.TableMapEvent
}

const (
	// keptTables is how many Table_map events outlive their statement.
	keptTables = 64
	// maxTables is how many one statement may have.
	maxTables = 4096
)

func (d *Decoder) tableIndex(id uint64) int {
	return slices.IndexFunc(d.tables, func(t *mappedTable) bool { return t.ID == id })
}

func (d *Decoder) decodeTableMap(body []byte) (Body, error) {
	i := d.tableIndex(mysql.FixedLengthInt(body[:tableIDSize]))
	if i < 0 || !bytes.Equal(d.tables[i].body, body) {
		t, err := newMappedTable(slices.Clip(bytes.Clone(body)), d.mariaDB)
		switch {
		case err != nil:
			return nil, err
		case i >= 0:
			d.setTables(slices.Replace(d.tables, i, i+1, t))
		case len(d.tables) == maxTables:
			return nil, fmt.Errorf("its statement has more than %d tables", maxTables)
		default:
			i = len(d.tables)
			d.setTables(append(d.tables, t))
		}
	}
	t := d.tables[i]
	if t.unreadable != "" {
		return &Other{Description: t.info(), Ignorable: true}, nil
	}
	return &t.TableMap, nil
}

func newMappedTable(body []byte, mariaDB bool) (*mappedTable, error) {
	t := &mappedTable{body: body}
	c := cursor{rest: body}
	t.ID = c.uint(tableIDSize)
	c.take(2)
	t.Database = string(c.name())
	c.take(1)
	t.Table = string(c.name())
	c.take(1)
	types := c.take(c.packed())
	c.take(c.packed())
	c.take(uint64(bitmapSize(len(types))))
	if c.short || !optionalFieldsFit(c) {
		return nil, errShort
	}
	if len(types) == 0 || len(types) > maxColumns {
		return nil, fmt.Errorf("no table has %d columns", len(types))
	}
	for i, wire := range types {
		if typeNames[wire] == "" && !isOldTemporal(wire) {
			t.unreadable = fmt.Sprintf("column %d of %s.%s has type %d, which is not decoded", i+1, t.Database, t.Table, wire)
			return t, nil
		}
	}

	// Outside its parser go-mysql takes the table id to be 0 bytes long.
	var e replication.TableMapEvent
	if err := e.Decode(body[tableIDSize:]); err != nil {
		return nil, errors.New("its column metadata is malformed")
	}
	t.Columns, t.storage = make([]Column, 0, len(types)), make([]storage, 0, len(types))
	t.asked.ColumnType, t.asked.ColumnMeta = make([]byte, 0, len(types)), make([]uint16, 0, len(types))
	for i, wire := range types {
		if !t.addColumn(wire, e.ColumnMeta[i]) {
			return nil, fmt.Errorf("column %d has type %d with the impossible parameters %#04x", i+1, wire, e.ColumnMeta[i])
		}
		t.Columns[i].Nullable = hasBit(e.NullBitmap, i)
	}
	t.addOptional(&e, mariaDB)
	return t, nil
}

// optionalFieldsFit checks the lengths of the optional metadata, and the counts
// of ENUM and SET members, for which go-mysql allocates before it reads.
func optionalFieldsFit(c cursor) bool {
	for len(c.rest) > 0 {
		kind := byte(c.uint(1))
		field := cursor{rest: c.take(c.packed())}
		if kind != replication.TABLE_MAP_OPT_META_ENUM_STR_VALUE && kind != replication.TABLE_MAP_OPT_META_SET_STR_VALUE {
			continue
		}
		for len(field.rest) > 0 {
			for n := field.packed(); n > 0 && !field.short; n-- {
				field.take(field.packed())
			}
		}
		if field.short {
			return false
		}
	}
	return !c.short
}

// isOldTemporal reports whether the type is one that tables made before MySQL 5.6.4 still have.
func isOldTemporal(wire byte) bool {
	return wire == mysql.MYSQL_TYPE_TIME || wire == mysql.MYSQL_TYPE_DATETIME || wire == mysql.MYSQL_TYPE_TIMESTAMP
}

// addColumn adds a column of the given type and parameters, and reports whether
// they are possible.
//
// For three types go-mysql is asked for the stored bits, under another type of
// the same size: it would give a TIMESTAMP in the host's time zone, lose the
// sign of an old TIME, and follow a damaged JSON document for ever.
func (t *mappedTable) addColumn(wire byte, meta uint16) (ok bool) {
	c := Column{Type: Type(wire)}
	high, low := int(meta>>8), int(meta&0xff)
	ok = true
	switch wire {
	case mysql.MYSQL_TYPE_NEWDECIMAL:
		c.Length, c.Scale = high, low
	case mysql.MYSQL_TYPE_BIT:
		c.Length = high*8 + low
	case mysql.MYSQL_TYPE_VARCHAR, mysql.MYSQL_TYPE_BLOB:
		c.Length = int(meta)
	case mysql.MYSQL_TYPE_STRING:
		c.Type, c.Length = Type(high|0x30), (high&0x30^0x30)<<4|low
		ok = c.Type == TypeChar || c.Type == TypeEnum || c.Type == TypeSet
	case mysql.MYSQL_TYPE_TIME2, mysql.MYSQL_TYPE_DATETIME2:
		c.Scale = low
	case mysql.MYSQL_TYPE_TIMESTAMP2:
		c.Scale = low
		wire, meta = mysql.MYSQL_TYPE_BIT, uint16(c.storage().fixed)<<8
	case mysql.MYSQL_TYPE_JSON, mysql.MYSQL_TYPE_GEOMETRY, mysql.MYSQL_TYPE_VECTOR:
		wire, ok = mysql.MYSQL_TYPE_BLOB, int(meta) == c.storage().prefix
	case mysql.MYSQL_TYPE_TIMESTAMP:
		c.Type, wire = TypeTimestamp, mysql.MYSQL_TYPE_LONG
	case mysql.MYSQL_TYPE_TIME:
		c.Type, wire = TypeTime, mysql.MYSQL_TYPE_INT24
	case mysql.MYSQL_TYPE_DATETIME:
		c.Type = TypeDatetime
	}
	s := c.storage()
	if wire == mysql.MYSQL_TYPE_DATETIME {
		s.fixed = 8
	}
	t.Columns, t.storage = append(t.Columns, c), append(t.storage, s)
	t.asked.ColumnType, t.asked.ColumnMeta = append(t.asked.ColumnType, wire), append(t.asked.ColumnMeta, meta)
	t.asked.ColumnCount++
	t.hasStrings = t.hasStrings || s.prefix > 0
	return ok && c.valid()
}

// addOptional adds what binlog_row_metadata put in the event. Each field lists
// only the columns that it concerns.
func (t *mappedTable) addOptional(e *replication.TableMapEvent, mariaDB bool) {
	names, enums, sets := e.ColumnNameString(), e.EnumStrValueString(), e.SetStrValueString()
	var numbers, texts int
	for i := range t.Columns {
		c := &t.Columns[i]
		if names != nil {
			c.Name = names[i]
		}
		switch {
		case c.hasSign() && numbers/8 >= len(e.SignednessBitmap):
			c.SignUnknown = true
		case c.hasSign():
			c.Unsigned = e.SignednessBitmap[numbers/8]&(0x80>>(numbers%8)) != 0 && c.Type != TypeYear
			numbers++
		case c.hasCollation() || mariaDB && c.Type == TypeGeometry:
			c.Collation = collationOf(e, texts)
			texts++
		case c.Type == TypeEnum && len(enums) > 0:
			c.Members, enums = enums[0], enums[1:]
		case c.Type == TypeSet && len(sets) > 0:
			c.Members, sets = sets[0], sets[1:]
		}
	}
}

// collationOf returns the collation of the n-th string column, or 0.
func collationOf(e *replication.TableMapEvent, n int) uint16 {
	if n < len(e.ColumnCharset) {
		return uint16(e.ColumnCharset[n])
	}
	if len(e.DefaultCharset) == 0 {
		return 0
	}
	for exception := range slices.Chunk(e.DefaultCharset[1:min(len(e.DefaultCharset), 1+2*maxColumns)], 2) {
		if exception[0] == uint64(n) {
			return uint16(exception[1])
		}
	}
	return uint16(e.DefaultCharset[0])
}
