package value

import (
	"math"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/lockstep/lockstep/internal/value/jsondoc"
)

// Loss says what a conversion could not keep. The caller picks the warning,
// which depends on where the value was going.
type Loss uint8

// The losses.
const (
	LossNone Loss = iota
	// LossTrailing: something other than spaces followed the value, as in '12abc'.
	LossTrailing
	// LossInvalid: there was no value at all, as in 'abc'.
	LossInvalid
	// LossRange: the value was clamped.
	LossRange
)

const spaces = " \t\n\v\f\r"

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// skipDigits returns the position of the first byte from i on that is no digit.
func skipDigits(s string, i int) int {
	for i < len(s) && isDigit(s[i]) {
		i++
	}
	return i
}

func skipSign(s string, i int) int {
	if i < len(s) && (s[i] == '-' || s[i] == '+') {
		return i + 1
	}
	return i
}

func lossBefore(rest string) Loss {
	if strings.Trim(rest, spaces) != "" {
		return LossTrailing
	}
	return LossNone
}

// leadingNumber returns the number with which s starts, or "0" if there is none.
func leadingNumber(s string) (string, Loss) {
	s = strings.TrimLeft(s, spaces)
	start := skipSign(s, 0)
	end := skipDigits(s, start)
	digits := end - start
	if end < len(s) && s[end] == '.' {
		point := end
		end = skipDigits(s, point+1)
		digits += end - point - 1
	}
	if digits == 0 {
		return "0", LossInvalid
	}
	if end < len(s) && s[end]|0x20 == 'e' {
		if exponent := skipSign(s, end+1); skipDigits(s, exponent) > exponent {
			end = skipDigits(s, exponent)
		}
	}
	return s[:end], lossBefore(s[end:])
}

// Number returns the integer, decimal or floating-point number that v stands
// for: the index of an ENUM, 20240131 for a date. It returns text as it is,
// since how that is read depends on the use.
func (v Value) Number() Value {
	switch v.kind {
	case KindBit, KindYear, KindEnum, KindSet:
		return Uint(v.n)
	case KindBytes:
		if v.hex() {
			return Uint(bigEndian(v.s))
		}
	case KindDate, KindDateTime, KindTimestamp, KindTime:
		return v.temporalNumber()
	case KindJSON:
		return v.jsonNumber()
	}
	return v
}

func bigEndian(b string) (n uint64) {
	for i := range len(b) {
		n = n<<8 | uint64(b[i])
	}
	return n
}

// IsText reports whether v is a string of characters or of bytes.
func (v Value) IsText() bool { return v.kind == KindString || v.kind == KindBytes }

// IsInteger reports whether v is of KindInt or KindUint.
func (v Value) IsInteger() bool { return v.kind == KindInt || v.kind == KindUint }

// IsFloat reports whether v is of KindFloat or KindDouble.
func (v Value) IsFloat() bool { return v.kind == KindFloat || v.kind == KindDouble }

// ToDouble converts v to a double; NULL is 0.
func (v Value) ToDouble() (float64, Loss) {
	switch v = v.Number(); v.kind {
	case KindInt:
		return float64(int64(v.n)), LossNone
	case KindUint:
		return float64(v.n), LossNone
	case KindNull, KindFloat, KindDouble:
		return math.Float64frombits(v.n), LossNone
	case KindDecimal:
		// Both sides of this division are exact, so it rounds only once.
		if c, scale, ok := v.Coefficient(); ok && abs(c) < 1<<53 && scale <= smallDigits {
			return float64(c) / float64(powersOfTen[scale]), LossNone
		}
		v.hide(0)
		v = String(v.decimalText())
	}
	number, loss := leadingNumber(v.s)
	f, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return math.Copysign(math.MaxFloat64, f), LossRange
	}
	return f, loss
}

// Float returns v as a double, cast without a warning.
func (v Value) Float() float64 {
	f, _ := v.ToDouble()
	return f
}

// ToExact converts v to an integer or a decimal; NULL is 0.
func (v Value) ToExact() (Value, Loss) {
	switch v = v.Number(); v.kind {
	case KindNull:
		return Int(0), LossNone
	case KindInt, KindUint, KindDecimal:
		return v, LossNone
	case KindFloat, KindDouble:
		v = String(strconv.FormatFloat(v.Float(), 'g', -1, 64))
	}
	number, loss := leadingNumber(v.s)
	if i, err := strconv.ParseInt(number, 10, 64); err == nil {
		return Int(i), loss
	}
	if exact, ok := ParseDecimal(number); ok {
		return exact, loss
	}
	// The magnitude is checked as a double first: 1e999999999 must not be expanded.
	f, _ := strconv.ParseFloat(number, 64)
	switch size := math.Abs(f); {
	case size >= 1e81:
		return LargestDecimal(MaxDecimalDigits, 0, int(math.Copysign(1, f))), LossRange
	case size < 1e-81:
		return Int(0), loss
	case len(number) > 4*maxCarriedDigits:
		number = strconv.FormatFloat(f, 'g', -1, 64)
	}
	d, err := decimal.NewFromString(strings.Replace(strings.ToLower(number), ".e", "e", 1))
	if err != nil {
		return Int(0), LossInvalid
	}
	return FromDecimal(d, min(max(int(-d.Exponent()), 0), maxCarriedDigits)), loss
}

// ToInteger converts v to an integer between math.MinInt64 and math.MaxUint64,
// as CAST does: numbers are rounded, and text ends at the first byte that is
// no digit.
func (v Value) ToInteger() (Value, Loss) {
	switch v = v.Number(); v.kind {
	case KindNull:
		return Int(0), LossNone
	case KindInt, KindUint:
		return v, LossNone
	case KindFloat, KindDouble:
		switch f := math.RoundToEven(v.Float()); {
		case f < math.MinInt64:
			return Int(math.MinInt64), LossRange
		case f < 0:
			return Int(int64(f)), LossNone
		case f >= math.MaxUint64:
			return Uint(math.MaxUint64), LossRange
		default:
			return Uint(uint64(f)), LossNone
		}
	case KindDecimal:
		if v = v.Rescale(0); v.s == "" {
			return Int(int64(v.n)), LossNone
		}
	}
	s := strings.TrimLeft(v.s, spaces)
	start := skipSign(s, 0)
	end := skipDigits(s, start)
	if end == start {
		return Int(0), LossInvalid
	}
	u, err := strconv.ParseUint(s[start:end], 10, 64)
	switch negative := s[0] == '-'; {
	case negative && u > 1<<63:
		return Int(math.MinInt64), LossRange
	case negative:
		return Int(int64(-u)), lossBefore(s[end:])
	case err != nil:
		return Uint(math.MaxUint64), LossRange
	}
	return Uint(u), lossBefore(s[end:])
}

func (v Value) castInt() int64 {
	i, _ := v.ToInteger()
	return int64(i.n)
}

// IsTrue reports whether v is neither NULL nor, taken as a number, zero.
func (v Value) IsTrue() bool {
	if v.kind <= KindUint {
		return v.n != 0
	}
	return v.Sign() != 0
}

// Document returns the tree of a value of KindJSON. Text that is no document,
// which only a damaged binlog can supply, is taken as a JSON string.
func (v Value) Document() jsondoc.Node {
	doc, err := jsondoc.Parse(v.s, true)
	if err != nil {
		return jsondoc.Node{Kind: jsondoc.String, Text: v.s}
	}
	return doc
}

// ToDocument returns v as JSON: a number as a number, text as a JSON string.
func (v Value) ToDocument() jsondoc.Node {
	switch v.kind {
	case KindNull:
		return jsondoc.Node{}
	case KindJSON:
		return v.Document()
	case KindFloat, KindDouble:
		return jsondoc.Double(v.Float())
	case KindInt, KindUint, KindDecimal, KindYear:
		return jsondoc.Node{Kind: jsondoc.Number, Text: v.Number().Text()}
	}
	return jsondoc.Node{Kind: jsondoc.String, Text: v.Text()}
}

func (v Value) jsonNumber() Value {
	switch doc := v.Document(); {
	case doc.IsInteger():
		exact, _ := String(doc.Text).ToExact()
		return exact
	case doc.Kind == jsondoc.Number:
		return Double(String(doc.Text).Float())
	case doc.Kind == jsondoc.Boolean:
		return Bool(doc.Text == "true")
	case doc.Kind == jsondoc.String:
		return String(doc.Text)
	}
	return String(v.s)
}
