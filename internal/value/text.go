package value

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lockstep/lockstep/internal/value/jsondoc"
)

// floatDigits is how many digits of a FLOAT the server prints.
const floatDigits = 6

// Text returns v as the text protocol gives it: raw bytes for binary strings
// and BIT, and a TIMESTAMP in UTC. NULL, which has no text, gives "NULL".
func (v Value) Text() string {
	switch v.kind {
	case KindNull:
		return "NULL"
	case KindInt:
		return strconv.FormatInt(int64(v.n), 10)
	case KindUint:
		return strconv.FormatUint(v.n, 10)
	case KindDecimal:
		return v.decimalText()
	case KindFloat:
		return jsondoc.FormatDouble(v.Float(), floatDigits)
	case KindDouble:
		return jsondoc.FormatDouble(v.Float(), -1)
	case KindBit:
		return string(binary.BigEndian.AppendUint64(nil, v.n)[8-min(v.scale(), 8):])
	case KindYear:
		return padZeros(strconv.FormatUint(v.n, 10), 4)
	case KindDate, KindDateTime, KindTimestamp, KindTime:
		return v.temporalText()
	}
	return v.s
}

// Format is Text as a client sees a column of type t: with the zeros of
// ZEROFILL, the digits of FLOAT(M,D), and a TIMESTAMP in the session's zone.
func (t Type) Format(v Value, zone Zone) string {
	if v.IsNull() {
		return v.Text()
	}
	s := v.InZone(zone).Text()
	if v.IsFloat() && t.IsFloat() && t.Length > 0 {
		s = strconv.FormatFloat(v.Float(), 'f', t.Scale, 64)
	}
	if t.Zerofill {
		s = padZeros(s, t.Width())
	}
	return s
}

// Literal returns SQL that denotes v.
func (v Value) Literal() string {
	switch v.kind {
	case KindNull, KindInt, KindUint, KindDecimal, KindDouble, KindYear:
		return v.Text()
	case KindFloat:
		shortest := String(strconv.FormatFloat(v.Float(), 'g', -1, 32))
		return Double(shortest.Float()).Text()
	case KindBit:
		return fmt.Sprintf("b'%b'", v.n)
	}
	s := v.Text()
	if v.hex() || !utf8.ValidString(s) || v.kind == KindBytes && strings.ContainsFunc(s, unicode.IsControl) {
		return fmt.Sprintf("x'%X'", s)
	}
	return Quote(s)
}

// Quote returns s as a SQL string literal. A quote is doubled rather than
// escaped, so the literal ends in the same place under NO_BACKSLASH_ESCAPES.
func Quote(s string) string {
	const special, letters = "\\\x00\n\r\x1a", `\0nrZ`
	quoted := append(make([]byte, 0, len(s)+2), '\'')
	for _, c := range []byte(s) {
		if i := strings.IndexByte(special, c); i >= 0 {
			quoted = append(quoted, '\\', letters[i])
		} else if c == '\'' {
			quoted = append(quoted, c, c)
		} else {
			quoted = append(quoted, c)
		}
	}
	return string(append(quoted, '\''))
}

// Excerpt returns v as the server quotes it in a message: cut short, and with
// the unprintable bytes of a binary string in hex.
func (v Value) Excerpt() string {
	const limit = 128
	s := FirstChars(v.Text(), limit)
	if v.kind == KindBytes {
		return escapeBytes(s)
	}
	return s
}

func escapeBytes(s string) string {
	var b []byte
	for _, c := range []byte(s) {
		if c >= ' ' && c <= '~' {
			b = append(b, c)
		} else {
			b = fmt.Appendf(b, `\x%02X`, c)
		}
	}
	return string(b)
}

// FirstChars returns the first n characters of s, or all of them.
func FirstChars(s string, n int) string {
	if len(s) <= n {
		return s
	}
	for i := range s {
		if n <= 0 {
			return s[:i]
		}
		n--
	}
	return s
}

// Width returns the most characters in the text of a value of type t.
func (t Type) Width() int {
	fraction, sign := 0, 1
	if t.Scale > 0 {
		fraction = t.Scale + 1
	}
	if t.Unsigned {
		sign = 0
	}
	switch t.Base {
	case TypeDecimal:
		return t.Length - t.Scale + fraction + sign
	case TypeYear:
		return len("2000")
	case TypeDate:
		return len("2000-01-01")
	case TypeDateTime, TypeTimestamp:
		return len("2000-01-01 00:00:00") + fraction
	case TypeTime:
		return len("-838:59:59") + fraction
	case TypeSet:
		return utf8.RuneCountInString(strings.Join(t.Members, ","))
	case TypeEnum:
		widest := 0
		for _, m := range t.Members {
			widest = max(widest, utf8.RuneCountInString(m))
		}
		return widest
	}
	switch {
	case t.IsBlob(), t.Base == TypeJSON:
		return t.MaxBytes()
	case t.Length > 0:
		return t.Length
	case t.IsInteger():
		return len(strconv.FormatUint(t.Max(), 10)) + sign
	case t.Base == TypeFloat:
		return 12
	case t.Base == TypeDouble:
		return 22
	}
	return 0
}

// TypeOf returns the type of a literal; text gets the given collation.
func TypeOf(v Value, text *Collation) Type {
	switch v.kind {
	case KindInt, KindUint:
		return Type{Base: TypeBigInt, Length: len(v.Text()), Unsigned: v.kind == KindUint}
	case KindDecimal:
		return Type{Base: TypeDecimal, Length: max(v.WholeDigits(), 1) + v.Scale(), Scale: v.Scale()}
	case KindBit:
		return Type{Base: TypeBit, Length: 8 * int(v.scale())}
	case KindString, KindEnum, KindSet:
		return Type{Base: TypeVarChar, Length: utf8.RuneCountInString(v.s), Collation: text}
	case KindBytes:
		return Type{Base: TypeVarChar, Length: len(v.s), Collation: Binary}
	}
	return Type{Base: plainBases[v.kind], Scale: v.Scale()}
}

var plainBases = [...]Base{
	KindFloat: TypeFloat, KindDouble: TypeDouble, KindYear: TypeYear, KindJSON: TypeJSON,
	KindDate: TypeDate, KindDateTime: TypeDateTime, KindTimestamp: TypeTimestamp, KindTime: TypeTime,
}
