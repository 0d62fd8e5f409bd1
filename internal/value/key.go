package value

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
	"strings"

	"github.com/lockstep/lockstep/internal/value/jsondoc"
)

// The first byte of a key. It is never 0 or 0xFF, so that neither it nor its
// complement, in a descending key, is 0xFF.
const (
	tagNull     = 0x01
	tagNegative = 0x10 // less the number of bytes that follow
	tagSmall    = 0x11 // plus an integer below smallKeys
	smallKeys   = 0xD0
	tagPositive = tagSmall + smallKeys // plus the number of bytes that follow

	tagBelowZero = 0x02
	tagZero      = 0x03
	tagAboveZero = 0x04
	tagOther     = 0x05
)

// AppendKey appends the index key of v, a value of type t. Keys order bytewise
// as the values do, NULL first, with ENUM and SET in the order of their
// members. No key is a prefix of another, and none starts with 0xFF.
// prefixLen, unless 0, keeps only so many characters of a string.
func AppendKey(dst []byte, v Value, t *Type, prefixLen int, descending bool) []byte {
	start := len(dst)
	switch {
	case v.kind == KindNull:
		dst = append(dst, tagNull)
	case t.Dynamic && v.kind <= KindDouble, t.Base == TypeDecimal:
		dst = appendDecimalKey(dst, v)
	case t.Dynamic, t.IsString():
		dst = t.Collation.appendKey(append(dst, tagOther), t.prefix(v.Text(), prefixLen))
	case t.IsFloat():
		dst = appendFloatKey(dst, v.Float())
	case v.kind == KindJSON:
		dst = appendJSONKey(append(dst, tagOther), v.Document().Sorted())
	case v.kind == KindInt, v.kind == KindTime:
		dst = appendIntKey(dst, int64(v.n))
	default:
		dst = AppendNaturalKey(dst, v.n)
	}
	if descending {
		invert(dst[start:])
	}
	return dst
}

// Natural returns v if it is the commonest kind of key: a natural number, of an
// integer type.
func (v *Value) Natural(t *Type) (n uint64, ok bool) {
	return v.n, v.kind == KindInt && int64(v.n) >= 0 && t.Base.isInteger() && !t.Dynamic
}

func (t *Type) prefix(s string, n int) string {
	switch {
	case n == 0 || len(s) <= n:
		return s
	case t.Collation == Binary:
		return s[:n]
	}
	return FirstChars(s, n)
}

func invert(key []byte) {
	for i := range key {
		key[i] = ^key[i]
	}
}

func appendLowBytes(dst []byte, u uint64, n int) []byte {
	for shift := 8 * (n - 1); shift >= 0; shift -= 8 {
		dst = append(dst, byte(u>>shift))
	}
	return dst
}

func appendIntKey(dst []byte, i int64) []byte {
	if i >= 0 {
		return AppendNaturalKey(dst, uint64(i))
	}
	n := (bits.Len64(uint64(^i)) + 7) / 8
	return appendLowBytes(append(dst, tagNegative-byte(n)), uint64(i), n)
}

// AppendNaturalKey is AppendKey, in ascending order, for what Natural returns.
func AppendNaturalKey(dst []byte, u uint64) []byte {
	if u < smallKeys {
		return append(dst, tagSmall+byte(u))
	}
	n := (bits.Len64(u) + 7) / 8
	return appendLowBytes(append(dst, tagPositive+byte(n)), u, n)
}

func appendFloatKey(dst []byte, f float64) []byte {
	u := math.Float64bits(f) | 1<<63 // which also makes -0 into 0
	if f < 0 {
		u = ^u
	}
	return binary.BigEndian.AppendUint64(append(dst, tagOther), u)
}

// appendDecimalKey writes the sign, the place of the first digit, and the
// digits without trailing zeros, so that 1.5 and 1.50 have one key.
func appendDecimalKey(dst []byte, v Value) []byte {
	v, _ = v.Shown().ToExact()
	sign := v.Sign()
	dst = append(dst, byte(tagZero+sign))
	if sign == 0 {
		return dst
	}
	start, digits := len(dst), v.digits()
	dst = appendIntKey(dst, int64(len(digits)-int(v.scale())))
	dst = append(append(dst, strings.TrimRight(digits, "0")...), 0)
	if sign < 0 {
		invert(dst[start:])
	}
	return dst
}

func appendJSONKey(dst []byte, n jsondoc.Node) []byte {
	dst = append(dst, 1+byte(n.Kind))
	switch n.Kind {
	case jsondoc.Number:
		// The double orders any magnitude; the digits part the integers that it cannot.
		number := String(n.Text)
		return appendDecimalKey(appendFloatKey(dst, number.Float()), number)
	case jsondoc.Array, jsondoc.Object:
		for i, item := range n.Items {
			if n.Kind == jsondoc.Object {
				dst = appendEscaped(append(dst, 1), n.Keys[i])
			}
			dst = appendJSONKey(dst, item)
		}
		return append(dst, 0)
	}
	return appendEscaped(dst, n.Text)
}

// CompareDocuments orders JSON values: by kind, then by content.
func CompareDocuments(a, b jsondoc.Node) int {
	return bytes.Compare(appendJSONKey(nil, a.Sorted()), appendJSONKey(nil, b.Sorted()))
}

// IsLabel reports whether v compares as a string with other strings: text, an ENUM or a SET.
func (v Value) IsLabel() bool { return v.kind >= KindString && v.kind <= KindSet }

// Compare orders two values as SQL's comparison operators do, but with NULL
// first and no warnings. Text is compared by the collation, or bytewise if
// that is nil. ENUM and SET compare by their labels here, though their keys,
// like ORDER BY, go by position.
func Compare(a, b Value, c *Collation) int {
	switch {
	case a.kind == KindInt && b.kind == KindInt, a.kind == KindTime && b.kind == KindTime:
		return cmp.Compare(int64(a.n), int64(b.n))
	case a.kind == KindNull || b.kind == KindNull:
		return cmp.Compare(min(a.kind, 1), min(b.kind, 1))
	case a.kind == KindJSON || b.kind == KindJSON:
		return CompareDocuments(a.ToDocument(), b.ToDocument())
	case a.IsLabel() && b.IsLabel():
		return c.Compare(a.s, b.s)
	case a.kind == KindTime && b.IsLabel(), b.kind == KindTime && a.IsLabel():
		x, _ := a.ToTime(TimeRules{})
		y, _ := b.ToTime(TimeRules{})
		return cmp.Compare(int64(x.n), int64(y.n))
	case a.IsTemporal() && b.kind >= KindString, b.IsTemporal() && a.kind >= KindString:
		x, _ := a.ToDateTime(TimeRules{})
		y, _ := b.ToDateTime(TimeRules{})
		return cmp.Compare(x.n, y.n)
	}
	return compareNumbers(a.Number(), b.Number())
}

func compareNumbers(a, b Value) int {
	switch {
	case a.kind > KindDecimal || b.kind > KindDecimal:
		return cmp.Compare(a.Float(), b.Float())
	case a.kind == KindInt && b.kind == KindInt:
		return cmp.Compare(int64(a.n), int64(b.n))
	case a.IsInteger() && b.IsInteger():
		return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.n, b.n))
	}
	scale := int(max(a.scale(), b.scale()))
	if a, b = a.Rescale(scale), b.Rescale(scale); a.s == "" && b.s == "" {
		return cmp.Compare(int64(a.n), int64(b.n))
	}
	return a.Decimal().Cmp(b.Decimal())
}
