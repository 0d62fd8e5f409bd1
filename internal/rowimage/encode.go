// Package rowimage translates between the engine's tables and rows and their
// form in the binary log.
//
// The log knows less than the engine does. An ENUM is a number there, text is
// bytes without a character set, and an integer may not say whether it is
// unsigned. So the primary describes its table with [TableMap] and its rows
// with an [Encoder], and the replica reads the images with a [Decoder] by the
// light of its own definition, which need not be the same.
package rowimage

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/binlog"
	"github.com/lockstep/lockstep/internal/profile"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/value"
)

// TableMap describes a table for the log. The result may be kept and shared
// for as long as the definition stands.
func TableMap(t *schema.Table, id uint64, d *profile.Dialect) *binlog.TableMap {
	m := &binlog.TableMap{ID: id, Database: t.Database, Table: t.Name, Columns: make([]binlog.Column, len(t.Columns))}
	for i, c := range t.Columns {
		m.Columns[i] = logColumn(c, d)
	}
	return m
}

var logTypes = [...]binlog.Type{
	value.TypeTinyInt: binlog.TypeTinyInt, value.TypeSmallInt: binlog.TypeSmallInt,
	value.TypeMediumInt: binlog.TypeMediumInt, value.TypeInt: binlog.TypeInt, value.TypeBigInt: binlog.TypeBigInt,
	value.TypeDecimal: binlog.TypeDecimal, value.TypeFloat: binlog.TypeFloat, value.TypeDouble: binlog.TypeDouble,
	value.TypeBit: binlog.TypeBit, value.TypeYear: binlog.TypeYear,
	value.TypeNull: binlog.TypeChar, value.TypeChar: binlog.TypeChar, value.TypeVarChar: binlog.TypeVarchar,
	value.TypeTinyText: binlog.TypeBlob, value.TypeText: binlog.TypeBlob,
	value.TypeMediumText: binlog.TypeBlob, value.TypeLongText: binlog.TypeBlob,
	value.TypeEnum: binlog.TypeEnum, value.TypeSet: binlog.TypeSet, value.TypeJSON: binlog.TypeJSON,
	value.TypeDate: binlog.TypeDate, value.TypeDateTime: binlog.TypeDatetime,
	value.TypeTimestamp: binlog.TypeTimestamp, value.TypeTime: binlog.TypeTime,
}

func logColumn(column *schema.Column, d *profile.Dialect) binlog.Column {
	t := &column.Type
	c := binlog.Column{Type: logTypes[t.Base], Nullable: !column.NotNull, Unsigned: t.Unsigned}
	if t.IsString() && t.Collation != nil {
		c.Collation = uint16(t.Collation.ID)
	}
	switch c.Type {
	case binlog.TypeDecimal:
		c.Length, c.Scale = t.Length, t.Scale
	case binlog.TypeBit:
		c.Length = t.Length
	case binlog.TypeTime, binlog.TypeDatetime, binlog.TypeTimestamp:
		c.Scale = t.Scale
	case binlog.TypeChar, binlog.TypeVarchar:
		c.Length = t.MaxBytes()
	case binlog.TypeBlob:
		c.Length = bytesFor(t.MaxBytes())
	case binlog.TypeEnum:
		c.Length = bytesFor(len(t.Members))
	case binlog.TypeSet:
		if c.Length = (len(t.Members) + 7) / 8; c.Length > 4 {
			c.Length = 8
		}
	case binlog.TypeJSON:
		if d.JSONIsText { // LONGTEXT under another name
			c.Type, c.Length, c.Collation = binlog.TypeBlob, 4, uint16(value.UTF8MB4Bin.ID)
		}
	}
	return c
}

// bytesFor returns how many bytes it takes to count to n.
func bytesFor(n int) int { return (bits.Len(uint(n)) + 7) / 8 }

// Encoder turns stored rows into row images. The zero Encoder is ready, and
// serves any number of tables.
type Encoder struct{ values []binlog.Value }

// Row returns the full images of a change: before is nil for an insert, and
// after for a delete. The result is valid until the next call.
func (e *Encoder) Row(t *schema.Table, before, after value.Row) binlog.Row {
	n := len(t.Columns)
	e.values = slices.Grow(e.values[:0], 2*n)[:2*n]
	return binlog.Row{Before: encodeRow(e.values[:n], t, before), After: encodeRow(e.values[n:], t, after)}
}

func encodeRow(image []binlog.Value, t *schema.Table, row value.Row) []binlog.Value {
	if row == nil {
		return nil
	}
	for i, c := range t.Columns {
		if v := row[i]; v.Kind() == value.KindInt {
			image[i] = binlog.Value{Kind: binlog.KindInt, Int: v.Int()} // the commonest, without the detour
			continue
		}
		image[i] = encode(row[i], c.Type.Collation)
		if c.Type.Base == value.TypeChar && c.Type.Collation == value.Binary {
			image[i].Text = strings.TrimRight(image[i].Text, "\x00")
		}
	}
	return image
}

// encode converts a value. Text is in the collation's character set, or in UTF-8 if that is nil.
func encode(v value.Value, collation *value.Collation) binlog.Value {
	switch v.Kind() {
	case value.KindNull:
		return binlog.Value{}
	case value.KindInt:
		return binlog.Value{Kind: binlog.KindInt, Int: v.Int()}
	case value.KindUint, value.KindBit, value.KindYear, value.KindEnum, value.KindSet:
		return binlog.Value{Kind: binlog.KindUint, Int: v.Int()}
	case value.KindFloat, value.KindDouble:
		return binlog.Value{Kind: binlog.KindFloat, Float: v.Float()}
	case value.KindDecimal:
		return binlog.Value{Kind: binlog.KindDecimal, Text: v.Text()}
	case value.KindTimestamp:
		return binlog.Value{Kind: binlog.KindInstant, Int: v.UnixMicro()}
	case value.KindDate, value.KindDateTime, value.KindTime:
		return binlog.Value{Kind: binlog.KindTemporal, Text: v.Text()}
	}
	if v.Kind() == value.KindString && collation != nil {
		return binlog.Value{Kind: binlog.KindString, Text: collation.Charset.Encode(v.Text())}
	}
	return binlog.Value{Kind: binlog.KindString, Text: v.Text()}
}
