package value

import (
	"fmt"
	"math"
	"strings"
)

// Base is a type without its parameters.
type Base uint8

// The base types. BOOL is TINYINT(1). BINARY, VARBINARY and the BLOBs are
// TypeChar, TypeVarChar and the TEXTs with the collation Binary, as in MySQL.
const (
	TypeNull Base = iota
	TypeTinyInt
	TypeSmallInt
	TypeMediumInt
	TypeInt
	TypeBigInt
	TypeDecimal
	TypeFloat
	TypeDouble
	TypeBit
	TypeYear
	TypeChar
	TypeVarChar
	TypeTinyText
	TypeText
	TypeMediumText
	TypeLongText
	TypeEnum
	TypeSet
	TypeJSON
	TypeDate
	TypeDateTime
	TypeTimestamp
	TypeTime
)

// Limits of the types' parameters.
const (
	MaxDecimalDigits = 65
	MaxDecimalScale  = 30
	MaxTimeScale     = 6
)

// Type is the type of a column or an expression.
type Type struct {
	Base Base
	// Length is the M of the declaration: characters of a CHAR or VARCHAR,
	// digits of a DECIMAL, bits of a BIT. It is the display width of an
	// integer and the digits of a FLOAT(M,D), and 0 when they give none.
	Length int
	// Scale is the digits after the point, of a number or of seconds.
	Scale    int
	Unsigned bool
	Zerofill bool
	// Dynamic marks an expression whose values may be of any kind, because it
	// reads a variable. Base is then only what to tell a client.
	Dynamic bool
	// Collation is set for strings, ENUM and SET, and nil for other types.
	Collation *Collation
	// Members are the labels of an ENUM or a SET.
	Members []string
}

// IsInteger reports whether t is TINYINT to BIGINT.
func (t Type) IsInteger() bool { return t.Base.isInteger() }

func (b Base) isInteger() bool { return b >= TypeTinyInt && b <= TypeBigInt }

// IsFloat reports whether t is FLOAT or DOUBLE.
func (t Type) IsFloat() bool { return t.Base == TypeFloat || t.Base == TypeDouble }

// IsNumeric reports whether t is an integer, DECIMAL, FLOAT or DOUBLE.
func (t Type) IsNumeric() bool { return t.Base >= TypeTinyInt && t.Base <= TypeDouble }

// IsString reports whether t is CHAR, VARCHAR, a TEXT or one of their binary forms.
func (t Type) IsString() bool { return t.Base >= TypeChar && t.Base <= TypeLongText }

// IsBlob reports whether t is a TEXT or a BLOB of any size.
func (t Type) IsBlob() bool { return t.Base >= TypeTinyText && t.Base <= TypeLongText }

// IsBinary reports whether t is BINARY, VARBINARY or a BLOB.
func (t Type) IsBinary() bool { return t.IsString() && t.Collation == Binary }

// IsTemporal reports whether t is DATE, DATETIME, TIMESTAMP or TIME.
func (t Type) IsTemporal() bool { return t.Base >= TypeDate }

// HasDate reports whether t is DATE, DATETIME or TIMESTAMP.
func (t Type) HasDate() bool { return t.Base >= TypeDate && t.Base <= TypeTimestamp }

var integerBytes = [...]uint{TypeTinyInt: 1, TypeSmallInt: 2, TypeMediumInt: 3, TypeInt: 4, TypeBigInt: 8}

// IntegerBytes returns the storage size of an integer type, and 8 for any other.
func (t Type) IntegerBytes() int {
	if !t.IsInteger() {
		return 8
	}
	return int(integerBytes[t.Base])
}

// Min returns the least value of an integer type.
func (t Type) Min() int64 {
	if t.Unsigned {
		return 0
	}
	return -1 << (8*t.IntegerBytes() - 1)
}

// Max returns the greatest value of an integer type.
func (t Type) Max() uint64 {
	limit := uint64(math.MaxUint64) >> (64 - 8*t.IntegerBytes())
	if t.Unsigned {
		return limit
	}
	return limit >> 1
}

// MaxBytes returns the most bytes that a string of type t takes in its
// character set, without the length prefix.
func (t Type) MaxBytes() int {
	switch t.Base {
	case TypeTinyText:
		return 1<<8 - 1
	case TypeText:
		return 1<<16 - 1
	case TypeMediumText:
		return 1<<24 - 1
	case TypeLongText, TypeJSON:
		return math.MaxUint32
	}
	if t.Collation == nil {
		return t.Length
	}
	return t.Length * t.Collation.Charset.MaxBytes
}

var baseNames = [...]string{
	"null", "tinyint", "smallint", "mediumint", "int", "bigint", "decimal", "float", "double", "bit", "year",
	"char", "varchar", "tinytext", "text", "mediumtext", "longtext", "enum", "set", "json",
	"date", "datetime", "timestamp", "time",
}

// Name returns the type's keyword in lower case, such as "varbinary".
func (t Type) Name() string {
	name := baseNames[t.Base]
	if t.IsBinary() {
		return strings.Replace(strings.Replace(name, "char", "binary", 1), "text", "blob", 1)
	}
	return name
}

// String returns t as SHOW CREATE TABLE prints it, without the collation.
func (t Type) String() string {
	s := t.Name()
	switch {
	case t.Base == TypeDecimal, t.IsFloat() && t.Length > 0:
		s += fmt.Sprintf("(%d,%d)", t.Length, t.Scale)
	case t.Base == TypeChar, t.Base == TypeVarChar, t.Base == TypeBit, t.IsInteger() && t.Length > 0:
		s += fmt.Sprintf("(%d)", t.Length)
	case t.IsTemporal() && t.Scale > 0:
		s += fmt.Sprintf("(%d)", t.Scale)
	case t.Base == TypeEnum, t.Base == TypeSet:
		quoted := make([]string, len(t.Members))
		for i, m := range t.Members {
			quoted[i] = Quote(m)
		}
		s += "(" + strings.Join(quoted, ",") + ")"
	}
	if t.Unsigned && t.IsNumeric() {
		s += " unsigned"
	}
	if t.Zerofill && t.IsNumeric() {
		s += " zerofill"
	}
	return s
}

// Enum returns the member of an ENUM with the given index, counted from 1.
// Index 0, or one beyond the list, is the empty string that stands for an error.
func (t Type) Enum(index int) Value {
	if index < 1 || index > len(t.Members) {
		return Value{kind: KindEnum}
	}
	return Value{kind: KindEnum, n: uint64(index), s: t.Members[index-1]}
}

// Set returns the value of a SET with the given members; other bits are dropped.
func (t Type) Set(bits uint64) Value {
	v := Value{kind: KindSet}
	var labels []string
	for i, m := range t.Members {
		if bits&(1<<i) != 0 {
			v.n |= 1 << i
			labels = append(labels, m)
		}
	}
	v.s = strings.Join(labels, ",")
	return v
}
