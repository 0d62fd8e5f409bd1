package schema

import (
	"slices"

	"github.com/lockstep/lockstep/internal/value"
)

// The names that the server gives to clustered indexes.
const (
	PrimaryName = "PRIMARY"
	HiddenName  = "GEN_CLUST_INDEX"
)

// Index is an index's definition.
type Index struct {
	Name string
	// Ordinal is the index's place in Table.Indexes; 0 is the clustered index.
	Ordinal int
	// Unique is also set for the primary key and the hidden index.
	Unique bool
	// Primary marks a declared PRIMARY KEY, and Hidden the index on the row id.
	Primary, Hidden bool
	// Invisible indexes are maintained, but no plan may use them.
	Invisible bool
	// Parts are the declared parts.
	Parts []Part
	// RecordParts are the fields that order and identify a record: Parts, then
	// each part of the clustered index whose column they do not hold whole.
	RecordParts []Part
	Comment     string

	// implied marks an index made only because a foreign key needed one.
	implied bool
}

// Part is one field of an index.
type Part struct {
	// Column is an ordinal in the stored row.
	Column int
	// Prefix is the number of characters indexed, or 0 for all.
	Prefix   int
	Desc     bool
	Type     *value.Type
	Nullable bool
}

// AppendKey appends the key of one value of this part.
func (p *Part) AppendKey(dst []byte, v value.Value) []byte {
	return value.AppendKey(dst, v, p.Type, p.Prefix, p.Desc)
}

// AppendKey appends the memcomparable key of a row's first n record parts.
func (x *Index) AppendKey(dst []byte, row value.Row, n int) []byte {
	return AppendKey(dst, x.RecordParts[:n], row)
}

// AppendKey appends the key that some parts of a row make.
func AppendKey(dst []byte, parts []Part, row value.Row) []byte {
	for i := range parts {
		p := &parts[i]
		if n, ok := row[p.Column].Natural(p.Type); ok && !p.Desc {
			dst = value.AppendNaturalKey(dst, n)
		} else {
			dst = p.AppendKey(dst, row[p.Column])
		}
	}
	return dst
}

// AppendRecordKey appends the whole key of a row's record in the index.
func (x *Index) AppendRecordKey(dst []byte, row value.Row) []byte {
	return x.AppendKey(dst, row, len(x.RecordParts))
}

// HasNull reports whether any declared part is NULL in the row, which exempts
// the row from a unique index's check.
func (x *Index) HasNull(row value.Row) bool {
	for i := range x.Parts {
		if row[x.Parts[i].Column].IsNull() {
			return true
		}
	}
	return false
}

// Covers reports whether the index's records hold the whole of a column.
func (x *Index) Covers(column int) bool {
	return x.Ordinal == 0 || holdsWhole(x.RecordParts, column)
}

func holdsWhole(parts []Part, column int) bool {
	return slices.ContainsFunc(parts, func(p Part) bool { return p.Column == column && p.Prefix == 0 })
}
