// Package value holds SQL values, their types and collations, and the rules
// that every other part of the server leans on: how a value is stored in a
// column, how two values compare, and how a value becomes an index key.
//
// A Value carries only what is stored. What is known before a statement runs,
// such as the collation or whether an integer column is unsigned, is in a Type:
//
//	t := value.Type{Base: value.TypeTinyInt}
//	v, cond := t.Store(value.String("300"), &target) // 127, and 1264
//	key := value.AppendKey(nil, v, &t, 0, false)
//
// Text is held as UTF-8 whatever its character set. Spatial and vector types
// and named time zones are left out.
package value

import "math"

// Kind says how a Value is represented.
type Kind uint8

// The kinds. Every integer has one representation, so Int(5) == Uint(5):
// KindUint is only for those above math.MaxInt64.
const (
	KindNull Kind = iota
	KindInt
	KindUint
	KindDecimal
	KindFloat
	KindDouble
	KindBit
	KindYear
	KindString
	KindBytes
	KindEnum
	KindSet
	KindJSON
	KindDate
	KindDateTime
	KindTimestamp
	KindTime
)

// Value is one immutable SQL value; the zero Value is NULL. Two values from
// the same column are == exactly when they are stored identically, so 'a' and
// 'A' differ whatever the collation.
type Value struct {
	s    string
	n    uint64
	kind Kind
	form
}

// form is three small fields in one word, so that a Value fits the registers in
// which it is passed.
type form uint32

// hexForm marks bytes written as x'41' or b'1', which are a number when a number
// is wanted.
const hexForm form = 1 << 16

func scaled(scale int) form { return form(uint8(scale)) }

// scale is the number of fractional digits of a decimal or a time, and the width
// in bytes of a bit value.
func (f form) scale() uint8 { return uint8(f) }

// hidden is how many of a decimal's last digits are carried but not shown.
func (f form) hidden() uint8 { return uint8(f >> 8) }

func (f *form) hide(digits uint8) { *f = *f&^0xff00 | form(digits)<<8 }

func (f form) hex() bool { return f&hexForm != 0 }

// Row is the values of one row, in column order.
type Row = []Value

// Identical is slices.Equal for two rows of one width, and several times as quick.
func Identical(a, b Row) bool {
	for i := range a {
		v, w := &a[i], &b[i]
		if v.n != w.n || v.kind != w.kind || v.form != w.form || len(v.s)|len(w.s) != 0 && v.s != w.s {
			return false
		}
	}
	return true
}

// Null is SQL's NULL.
var Null Value

// Int returns an integer.
func Int(i int64) Value { return Value{kind: KindInt, n: uint64(i)} }

// Uint returns an integer.
func Uint(u uint64) Value {
	if u > math.MaxInt64 {
		return Value{kind: KindUint, n: u}
	}
	return Value{kind: KindInt, n: u}
}

// Bool returns 1 or 0.
func Bool(b bool) Value {
	if b {
		return Int(1)
	}
	return Int(0)
}

// Float returns a single-precision number, as a FLOAT column holds.
func Float(f float32) Value { return Value{kind: KindFloat, n: math.Float64bits(float64(f))} }

// Double returns a double-precision number.
func Double(f float64) Value { return Value{kind: KindDouble, n: math.Float64bits(f)} }

// Bit returns the value of a BIT(width) column.
func Bit(bits uint64, width int) Value {
	return Value{kind: KindBit, n: bits, form: scaled((width + 7) / 8)}
}

// Year returns the value of a YEAR column: 0, or 1901 to 2155.
func Year(year int) Value { return Value{kind: KindYear, n: uint64(year)} }

// String returns text, which is UTF-8.
func String(s string) Value { return Value{kind: KindString, s: s} }

// Bytes returns a binary string.
func Bytes(b string) Value { return Value{kind: KindBytes, s: b} }

// HexLiteral returns the binary string that x'41' or b'1000001' denotes. Unlike
// other strings it is a big-endian integer wherever a number is wanted.
func HexLiteral(b string) Value { return Value{kind: KindBytes, s: b, form: hexForm} }

// JSON returns a document whose text is already in the form that the server
// prints. Text of unknown form goes through Type.Store.
func JSON(text string) Value { return Value{kind: KindJSON, s: text} }

// Kind returns the representation of v.
func (v Value) Kind() Kind { return v.kind }

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.kind == KindNull }

// IsHexLiteral reports whether v was made by HexLiteral.
func (v Value) IsHexLiteral() bool { return v.hex() }

// Scale returns the number of fractional digits of a decimal, a datetime or a time.
func (v Value) Scale() int {
	if v.kind == KindBit {
		return 0
	}
	return int(v.scale() - v.hidden())
}

// Int returns v as an integer: the index of an ENUM member (from 1), the bits
// of a SET or a BIT, a year. Other kinds are cast without a warning, NULL is
// 0, and an integer above math.MaxInt64 wraps.
func (v Value) Int() int64 {
	if v.kind == KindInt {
		return int64(v.n)
	}
	return v.castInt()
}

// Uint is Int for unsigned integers; a negative one wraps.
func (v Value) Uint() uint64 { return uint64(v.Int()) }

// String returns v as SQL, for messages and tests.
func (v Value) String() string { return v.Literal() }
