package binlog

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"sync"

	"github.com/go-mysql-org/go-mysql/mysql"
	"github.com/go-mysql-org/go-mysql/replication"
)

// appendHeader begins an event. Its size is filled in by endEvent, and its
// server id, position and checksum when it reaches a file.
func appendHeader(b []byte, time uint32, kind replication.EventType, flags uint16) []byte {
	b = le.AppendUint32(le.AppendUint64(append(le.AppendUint32(b, time), byte(kind)), 0), 0)
	return le.AppendUint16(b, flags)
}

// endEvent ends the event that begins at b[start].
func endEvent(b []byte, start int) []byte {
	b = le.AppendUint32(b, 0) // the checksum
	le.PutUint32(b[start+sizeAt:], uint32(len(b)-start))
	return b
}

// appendEvent appends one of the events that a caller may put in a cache.
func (l layout) appendEvent(b []byte, time uint32, body Body) ([]byte, error) {
	start := len(b)
	var err error
	switch e := body.(type) {
	case *Query:
		b, err = l.appendQuery(appendHeader(b, time, replication.QUERY_EVENT, e.headerFlags()), e, nil)
	case *ExecuteLoadQuery:
		b, err = l.appendLoad(appendHeader(b, time, replication.EXECUTE_LOAD_QUERY_EVENT, e.headerFlags()), e)
	case *BeginLoadQuery:
		kind := replication.BEGIN_LOAD_QUERY_EVENT
		if e.Continues {
			kind = replication.APPEND_BLOCK_EVENT
		}
		b = append(le.AppendUint32(appendHeader(b, time, kind, 0), e.FileID), e.Data...)
	case *Intvar:
		if e.Kind != LastInsertID && e.Kind != InsertID {
			return nil, fmt.Errorf("binlog: an Intvar of kind %d", e.Kind)
		}
		b = append(appendHeader(b, time, replication.INTVAR_EVENT, 0), byte(e.Kind))
		b = le.AppendUint64(b, e.Value)
	case *Rand:
		b = appendHeader(b, time, replication.RAND_EVENT, 0)
		b = le.AppendUint64(le.AppendUint64(b, e.Seed1), e.Seed2)
	case *UserVar:
		b, err = appendUserVar(appendHeader(b, time, replication.USER_VAR_EVENT, 0), e)
	case *RowsQuery:
		// Readers ignore the one-byte length and take the rest of the event.
		b = appendName(appendHeader(b, time, replication.ROWS_QUERY_EVENT, replication.LOG_EVENT_IGNORABLE_F), e.SQL)
	case *Xid:
		b = le.AppendUint64(appendHeader(b, time, replication.XID_EVENT, 0), e.ID)
	default:
		err = errors.New("binlog: this kind of event cannot be appended to a cache")
	}
	if err != nil {
		return nil, err
	}
	return endEvent(b, start), nil
}

// appendGTID appends the event that opens a transaction of cached more bytes.
func (l layout) appendGTID(b []byte, time uint32, g *GTID, cached int) []byte {
	start := len(b)
	kind, source := replication.GTID_EVENT, g.Source
	if g.Number == 0 {
		kind, source = replication.ANONYMOUS_GTID_EVENT, UUID{}
	}
	b = append(appendHeader(b, time, kind, 0), bitIf[uint8](!g.RowsOnly, gtidMayHaveStatements))
	b = le.AppendUint64(append(b, source[:]...), uint64(g.Number))
	b = append(b, replication.LogicalTimestampTypeCode)
	b = le.AppendUint64(le.AppendUint64(b, uint64(g.LastCommitted)), uint64(g.SequenceNumber))
	if l >= layout80 {
		b = appendLittle(b, uint64(g.CommitTime)&(1<<55-1), 7)
		// The transaction's length counts this event, and so its own field.
		const versionSize = 4
		fieldAt := len(b)
		rest := fieldAt - start + versionSize + checksumSize + cached
		for _, size := range [...]int{1, 3, 4, 9} {
			if b = appendPacked(b[:fieldAt], rest+size); len(b)-fieldAt == size {
				break
			}
		}
		b = le.AppendUint32(b, uint32(l))
	}
	return endEvent(b, start)
}

func (q *Query) controlsTransaction() bool {
	return q.SQL == "BEGIN" || q.SQL == "COMMIT" || q.SQL == "ROLLBACK"
}

func (q *Query) headerFlags() uint16 {
	return bitIf(q.NoUse || q.controlsTransaction(), replication.LOG_EVENT_SUPPRESS_USE_F) |
		bitIf(q.UsesTemporary, replication.LOG_EVENT_THREAD_SPECIFIC_F)
}

// appendQuery appends a Query's body. extra extends its fixed part.
func (l layout) appendQuery(b []byte, q *Query, extra []byte) ([]byte, error) {
	if len(q.Database) > math.MaxUint8 || len(q.TimeZone) > math.MaxUint8 {
		return nil, errors.New("binlog: the name of a database or time zone is longer than 255 bytes")
	}
	b = le.AppendUint32(le.AppendUint32(b, q.ThreadID), q.Duration)
	b = le.AppendUint16(append(b, byte(len(q.Database))), q.ErrorCode)
	lengthAt := len(b)
	b = append(le.AppendUint16(b, 0), extra...)
	statusAt := len(b)
	b = l.appendStatus(b, q)
	le.PutUint16(b[lengthAt:], uint16(len(b)-statusAt))
	return append(append(append(b, q.Database...), 0), q.SQL...), nil
}

// appendStatus appends the status variables, in the server's order.
func (l layout) appendStatus(b []byte, q *Query) []byte {
	b = le.AppendUint32(append(b, statusFlags2),
		bitIf[uint32](q.AutoIsNull, flagAutoIsNull)|
			bitIf[uint32](q.NoAutocommit, flagNoAutocommit)|
			bitIf[uint32](q.Unchecked.ForeignKeys, flagNoForeignKeyChecks)|
			bitIf[uint32](q.Unchecked.Uniques, flagNoUniqueChecks))
	b = le.AppendUint64(append(b, statusSQLMode), uint64(q.SQLMode))
	b = appendName(append(b, statusCatalog), "std")
	if q.Increment > 1 || q.Offset > 1 {
		b = le.AppendUint16(append(b, statusAutoIncrement), max(q.Increment, 1))
		b = le.AppendUint16(b, max(q.Offset, 1))
	}
	if q.ClientCollation != 0 {
		b = le.AppendUint16(append(b, statusCharsets), q.ClientCollation)
		b = le.AppendUint16(le.AppendUint16(b, q.ConnectionCollation), q.ServerCollation)
	}
	if q.TimeZone != "" {
		b = appendName(append(b, statusTimeZone), q.TimeZone)
	}
	if q.LocaleNumber != 0 {
		b = le.AppendUint16(append(b, statusLocale), q.LocaleNumber)
	}
	if q.DatabaseCollation != 0 {
		b = le.AppendUint16(append(b, statusDatabaseCollation), q.DatabaseCollation)
	}
	// MariaDB reads no further than this, and MySQL would not read past its code.
	if q.Microseconds != 0 && l == layoutMaria {
		b = appendLittle(append(b, statusMariaMicroseconds), uint64(q.Microseconds), 3)
	}
	if q.Database != "" && !q.controlsTransaction() {
		b = append(append(append(b, statusDatabases, 1), q.Database...), 0)
	}
	if q.Microseconds != 0 && l != layoutMaria {
		b = appendLittle(append(b, statusMicroseconds), uint64(q.Microseconds), 3)
	}
	if q.ExplicitTimestamps != nil {
		b = append(b, statusExplicitDefaults, bitIf[uint8](*q.ExplicitTimestamps, 1))
	}
	if l >= layout80 && q.Xid != 0 {
		b = le.AppendUint64(append(b, statusXid), q.Xid)
	}
	if l >= layout80 && q.UTF8MB4Collation != 0 {
		b = le.AppendUint16(append(b, statusUTF8MB4Collation), q.UTF8MB4Collation)
	}
	return b
}

// fileClause finds the part of a LOAD DATA statement that a replica rewrites to
// name its own copy of the file: from before LOCAL or INFILE to the end of INTO.
var fileClause = sync.OnceValue(func() *regexp.Regexp {
	const (
		space = `(?:\s|/\*.*?\*/|(?:#|--\s)[^\n]*\n)*`
		file  = `(?:'(?:[^'\\]|\\.)*')+|(?:"(?:[^"\\]|\\.)*")+`
	)
	return regexp.MustCompile(`(?is)^` + space + `LOAD` + space + `DATA(?:` + space + `(?:LOW_PRIORITY|CONCURRENT))?` +
		`(` + space + `(LOCAL)?` + space + `INFILE` + space + `(?:` + file + `)` + space + `(REPLACE|IGNORE)?` + space + `INTO)`)
})

func (l layout) appendLoad(b []byte, e *ExecuteLoadQuery) ([]byte, error) {
	const onDuplicateFail, onDuplicateIgnore, onDuplicateReplace = 0, 1, 2
	at := fileClause().FindStringSubmatchIndex(e.SQL)
	if at == nil {
		return nil, errors.New("binlog: an ExecuteLoadQuery must begin LOAD DATA INFILE 'file' INTO")
	}
	clause, local, keyword := at[2:4], at[4:6], at[6:8]
	onDuplicate := byte(onDuplicateFail)
	switch {
	case keyword[0] >= 0 && strings.EqualFold(e.SQL[keyword[0]:keyword[1]], "REPLACE"):
		onDuplicate = onDuplicateReplace
	case keyword[0] >= 0 || local[0] >= 0:
		onDuplicate = onDuplicateIgnore
	}
	extra := le.AppendUint32(nil, e.FileID)
	extra = le.AppendUint32(le.AppendUint32(extra, uint32(clause[0])), uint32(clause[1]))
	return l.appendQuery(b, &e.Query, append(extra, onDuplicate))
}

func appendUserVar(b []byte, e *UserVar) ([]byte, error) {
	b = append(le.AppendUint32(b, uint32(len(e.Name))), e.Name...)
	v := e.Value
	var kind byte
	var data []byte
	switch v.Kind {
	case KindNull:
		return append(b, 1), nil
	case KindString:
		kind, data = userVarString, []byte(v.Text)
	case KindFloat:
		kind, data = userVarReal, le.AppendUint64(nil, math.Float64bits(v.Float))
	case KindInt, KindUint:
		kind, data = userVarInt, le.AppendUint64(nil, uint64(v.Int))
	case KindDecimal:
		whole, fraction, _ := strings.Cut(strings.TrimPrefix(v.Text, "-"), ".")
		c := Column{Type: TypeDecimal, Length: max(len(whole), 1) + len(fraction), Scale: len(fraction)}
		ok := c.valid()
		if ok {
			data, ok = appendDecimal([]byte{byte(c.Length), byte(c.Scale)}, v.Text, c.Length, c.Scale)
		}
		if !ok {
			return nil, fmt.Errorf("binlog: @%s: %q is not a decimal", e.Name, v.Text)
		}
		kind = userVarDecimal
	default:
		return nil, fmt.Errorf("binlog: @%s: a user variable holds a number, a string or NULL", e.Name)
	}
	collation := e.Collation
	if collation == 0 {
		collation = binaryCollation
	}
	b = le.AppendUint32(append(b, 0, kind), uint32(collation))
	b = append(le.AppendUint32(b, uint32(len(data))), data...)
	return append(b, bitIf[uint8](v.Kind == KindUint, 1)), nil
}

const binaryCollation = 63

func (t *TableMap) check() error {
	if len(t.Database) > math.MaxUint8 || len(t.Table) > math.MaxUint8 {
		return errors.New("binlog: the name of a database or table is longer than 255 bytes")
	}
	if len(t.Columns) == 0 || len(t.Columns) > maxColumns {
		return fmt.Errorf("binlog: %s has %d columns; a table has 1 to %d", t.Table, len(t.Columns), maxColumns)
	}
	for i := range t.Columns {
		if c := &t.Columns[i]; !c.valid() {
			return fmt.Errorf("binlog: column %d of %s: no %v has length %d and scale %d", i+1, t.Table, c, c.Length, c.Scale)
		}
	}
	return nil
}

func (l layout) appendTableMap(b []byte, time uint32, t *TableMap) []byte {
	const exactBitLengths = 1
	start := len(b)
	b = appendHeader(b, time, replication.TABLE_MAP_EVENT, 0)
	b = le.AppendUint16(appendLittle(b, t.ID, tableIDSize), exactBitLengths)
	b = append(appendName(b, t.Database), 0)
	b = append(appendName(b, t.Table), 0)
	b = appendPacked(b, len(t.Columns))
	meta := make([]byte, 0, 64)
	for i := range t.Columns {
		c := &t.Columns[i]
		if c.Type == TypeEnum || c.Type == TypeSet {
			b = append(b, mysql.MYSQL_TYPE_STRING)
		} else {
			b = append(b, byte(c.Type))
		}
		meta = c.appendMeta(meta)
	}
	b = appendField(b, meta)
	nullableAt := len(b)
	b = appendZeros(b, bitmapSize(len(t.Columns)))
	for i := range t.Columns {
		if t.Columns[i].Nullable {
			setBit(b[nullableAt:], i)
		}
	}
	if l >= layout80 {
		b = appendCollations(appendSigns(b, t.Columns), t.Columns)
	}
	return endEvent(b, start)
}

func appendField(b, field []byte) []byte { return append(appendPacked(b, len(field)), field...) }

// appendMeta appends the parameters of the column's type.
func (c *Column) appendMeta(b []byte) []byte {
	switch c.Type {
	case TypeFloat, TypeDouble:
		return append(b, byte(c.storage().fixed))
	case TypeBlob, TypeJSON, TypeGeometry, TypeVector:
		return append(b, byte(c.storage().prefix))
	case TypeTime, TypeDatetime, TypeTimestamp:
		return append(b, byte(c.Scale))
	case TypeDecimal:
		return append(b, byte(c.Length), byte(c.Scale))
	case TypeBit:
		return append(b, byte(c.Length%8), byte(c.Length/8))
	case TypeVarchar:
		return le.AppendUint16(b, uint16(c.Length))
	case TypeChar, TypeEnum, TypeSet:
		// Bits 8 and 9 of the length are folded, inverted, into the type.
		return append(b, byte(c.Type)^byte(c.Length&0x300>>4), byte(c.Length))
	}
	return b
}

// appendSigns appends the signedness field: a bit for each number, highest first.
func appendSigns(b []byte, columns []Column) []byte {
	bits := make([]byte, 0, 16)
	n := 0
	for i := range columns {
		if c := &columns[i]; c.hasSign() {
			if n%8 == 0 {
				bits = append(bits, 0)
			}
			bits[n/8] |= bitIf[uint8](c.Unsigned || c.Type == TypeYear, 0x80>>(n%8))
			n++
		}
	}
	if n == 0 {
		return b
	}
	return appendField(append(b, replication.TABLE_MAP_OPT_META_SIGNEDNESS), bits)
}

// appendCollations appends the shorter of two fields: every string column's
// collation, or a default followed by the exceptions.
func appendCollations(b []byte, columns []Column) []byte {
	each, exceptions := make([]byte, 0, 64), make([]byte, 0, 64)
	var usual uint16
	n := 0
	for i := range columns {
		c := &columns[i]
		if !c.hasCollation() {
			continue
		}
		if c.Collation == 0 {
			return b
		}
		each = appendPacked(each, int(c.Collation))
		if n == 0 {
			usual, exceptions = c.Collation, appendPacked(exceptions, int(c.Collation))
		} else if c.Collation != usual {
			exceptions = appendPacked(appendPacked(exceptions, n), int(c.Collation))
		}
		n++
	}
	switch {
	case n == 0:
		return b
	case len(each) < len(exceptions):
		return appendField(append(b, replication.TABLE_MAP_OPT_META_COLUMN_CHARSET), each)
	}
	return appendField(append(b, replication.TABLE_MAP_OPT_META_DEFAULT_CHARSET), exceptions)
}
