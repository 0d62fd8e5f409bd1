package value

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
)

// A decimal is a coefficient and a scale. A coefficient below smallLimit is in
// n, so that money needs no allocation; a greater one is in s, as digits.
const (
	smallDigits = 18
	smallLimit  = 1e18
)

var powersOfTen = func() (p [smallDigits + 1]int64) {
	p[0] = 1
	for i := 1; i < len(p); i++ {
		p[i] = p[i-1] * 10
	}
	return p
}()

// Decimal returns coefficient / 10^scale.
func Decimal(coefficient int64, scale int) Value {
	if coefficient <= -smallLimit || coefficient >= smallLimit {
		return Value{kind: KindDecimal, s: strconv.FormatInt(coefficient, 10), form: scaled(scale)}
	}
	return Value{kind: KindDecimal, n: uint64(coefficient), form: scaled(scale)}
}

// FromDecimal returns d rounded, half away from zero, to the scale.
func FromDecimal(d decimal.Decimal, scale int) Value {
	c := d.Round(int32(scale)).Coefficient()
	if c.IsInt64() {
		return Decimal(c.Int64(), scale)
	}
	return Value{kind: KindDecimal, s: c.String(), form: scaled(scale)}
}

// maxCarriedDigits is the size of MySQL's working decimal: nine words of nine digits.
const maxCarriedDigits = 81

// ParseDecimal reads an exact number such as -12.50, keeping its scale, so
// that Text gives it back.
func ParseDecimal(s string) (Value, bool) {
	whole, fraction, _ := strings.Cut(s, ".")
	digits := whole + fraction
	if len(fraction) > maxCarriedDigits || len(strings.TrimLeft(digits, "+-0")) > maxCarriedDigits ||
		strings.ContainsAny(fraction, "+-") {
		return Null, false
	}
	if c, err := strconv.ParseInt(digits, 10, 64); err == nil {
		return Decimal(c, len(fraction)), true
	}
	c, ok := new(big.Int).SetString(digits, 10)
	if !ok {
		return Null, false
	}
	return Value{kind: KindDecimal, s: c.String(), form: scaled(len(fraction))}, true
}

// Coefficient returns an integer or a decimal as c / 10^scale, hidden digits
// included, if c has at most 18 digits.
func (v Value) Coefficient() (c int64, scale int, ok bool) {
	c = int64(v.n)
	return c, int(v.scale()), (v.kind == KindInt || v.kind == KindDecimal && v.s == "") && c > -smallLimit && c < smallLimit
}

// Decimal returns v as an exact number, hidden digits included. Other kinds
// are cast without a warning.
func (v Value) Decimal() decimal.Decimal {
	switch {
	case v.kind == KindUint:
		return decimal.NewFromUint64(v.n)
	case v.kind != KindInt && v.kind != KindDecimal:
		exact, _ := v.ToExact()
		return exact.Decimal()
	case v.s == "":
		return decimal.New(int64(v.n), -int32(v.scale()))
	}
	c, _ := new(big.Int).SetString(v.s, 10)
	return decimal.NewFromBigInt(c, -int32(v.scale()))
}

// Rescale returns an integer or a decimal as a decimal of the scale, rounding
// half away from zero.
func (v Value) Rescale(scale int) Value {
	if c, from, ok := v.Coefficient(); ok {
		switch shift := scale - from; {
		case shift >= 0 && shift <= smallDigits && abs(c) < powersOfTen[smallDigits-shift]:
			return Decimal(c*powersOfTen[shift], scale)
		case shift < 0 && -shift <= smallDigits:
			unit := powersOfTen[-shift]
			return Decimal(int64(v.Sign())*((abs(c)+unit/2)/unit), scale)
		}
	}
	return FromDecimal(v.Decimal(), scale)
}

// Showing returns a decimal that prints with the scale and keeps any further
// digits for arithmetic and storing. That is how 1/3 shows as 0.3333 and yet
// 1/3*3 as 1.0000.
func (v Value) Showing(scale int) Value {
	if v.kind != KindDecimal || int(v.scale()) < scale {
		return v.Rescale(scale)
	}
	v.hide(v.scale() - uint8(scale))
	return v
}

// Shown returns v without the digits that Showing hid.
func (v Value) Shown() Value {
	if v.hidden() == 0 {
		return v
	}
	return v.Rescale(v.Scale())
}

// Sign returns -1, 0 or 1 as v, taken as a number, is negative, zero or positive.
func (v Value) Sign() int {
	switch {
	case v.kind == KindDecimal && v.s != "":
		if v.s[0] == '-' {
			return -1
		}
		return 1
	case v.kind == KindInt, v.kind == KindDecimal:
		return int(max(-1, min(1, int64(v.n))))
	}
	switch f := v.Float(); {
	case f < 0:
		return -1
	case f > 0:
		return 1
	}
	return 0
}

// digits returns the coefficient of an integer or a decimal, without its sign.
func (v Value) digits() string {
	switch {
	case v.s != "":
		return strings.TrimPrefix(v.s, "-")
	case v.kind == KindUint || int64(v.n) >= 0:
		return strconv.FormatUint(v.n, 10)
	}
	return strconv.FormatUint(-v.n, 10)
}

// WholeDigits counts the digits before the point of an integer or a decimal; 0.5 has none.
func (v Value) WholeDigits() int {
	c, scale, ok := v.Coefficient()
	if !ok {
		return max(len(v.digits())-scale, 0)
	}
	n := 0
	for abs(c) >= powersOfTen[n] {
		n++
	}
	return max(n-scale, 0)
}

func (v Value) decimalText() string {
	v = v.Shown()
	s, scale := v.digits(), int(v.scale())
	if scale > 0 {
		s = padZeros(s, scale+1)
		s = s[:len(s)-scale] + "." + s[len(s)-scale:]
	}
	if v.Sign() < 0 {
		return "-" + s
	}
	return s
}

// LargestDecimal returns the value of DECIMAL(digits,scale) that is farthest
// from zero, with the given sign.
func LargestDecimal(digits, scale, sign int) Value {
	nines := strings.Repeat("9", digits-scale) + "." + strings.Repeat("9", scale)
	if sign < 0 {
		nines = "-" + nines
	}
	v, _ := ParseDecimal(nines)
	return v
}

func padZeros(s string, width int) string { return strings.Repeat("0", max(width-len(s), 0)) + s }

func abs(i int64) int64 { return max(i, -i) }
