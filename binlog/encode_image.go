package binlog

import (
	"fmt"
	"math"
	"strings"
)

// appendPresence appends the bitmap of the columns that an image has, and counts them.
func appendPresence(b []byte, image []Value) (_ []byte, present int) {
	start := len(b)
	// The server leaves the spare bits of the last byte set.
	for range bitmapSize(len(image)) {
		b = append(b, 0xff)
	}
	for i := range image {
		if image[i].Kind == KindAbsent {
			b[start+i/8] &^= 1 << (i % 8)
		} else {
			present++
		}
	}
	return b, present
}

// appendImage appends a bitmap of the NULLs among the columns present, and then
// the other values. A nil image appends nothing.
func appendImage(b []byte, table *TableMap, image []Value) ([]byte, error) {
	if image == nil {
		return b, nil
	}
	present := 0
	for i := range image {
		if image[i].Kind != KindAbsent {
			present++
		}
	}
	nullsAt := len(b)
	b = appendZeros(b, bitmapSize(present))
	n := 0
	for i := range image {
		switch v := &image[i]; v.Kind {
		case KindAbsent:
			continue
		case KindNull:
			setBit(b[nullsAt:], n)
		default:
			if v.Kind == KindInt && table.Columns[i].Type == TypeInt && v.Int == int64(int32(v.Int)) {
				b = le.AppendUint32(b, uint32(v.Int)) // the commonest, without the detour
				break
			}
			var ok bool
			if b, ok = table.Columns[i].appendValue(b, v); !ok {
				return nil, fmt.Errorf("binlog: column %d of %s is %v, and cannot hold %.40q", i+1, table.Table, table.Columns[i], v.String())
			}
		}
		n++
	}
	return b, nil
}

// appendValue appends v as the column stores it, and reports whether it fits.
func (c *Column) appendValue(b []byte, v *Value) (_ []byte, fits bool) {
	s := c.storage()
	isInteger := v.Kind == KindInt || v.Kind == KindUint
	n := uint64(v.Int)
	switch c.Type {
	case TypeTinyInt, TypeSmallInt, TypeMediumInt, TypeInt, TypeBigInt, TypeEnum, TypeSet:
		bits := 8 * s.fixed
		return appendLittle(b, n, s.fixed), isInteger && (n>>bits == 0 || v.Kind == KindInt && v.Int>>(bits-1) == -1)
	case TypeBit:
		return appendBig(b, n, s.fixed), isInteger && n>>c.Length == 0
	case TypeYear:
		return append(b, byte(max(n, 1900)-1900)), isInteger && (n == 0 || 1901 <= n && n <= 2155)
	case TypeFloat:
		return le.AppendUint32(b, math.Float32bits(float32(v.Float))), v.Kind == KindFloat
	case TypeDouble:
		return le.AppendUint64(b, math.Float64bits(v.Float)), v.Kind == KindFloat
	case TypeDecimal:
		b, fits = appendDecimal(b, v.Text, c.Length, c.Scale)
		return b, fits && v.Kind == KindDecimal
	case TypeTimestamp:
		return appendFraction(appendBig(b, n/1e6, 4), n%1e6, c.Scale), v.Kind == KindInstant && n/1e6 <= math.MaxUint32
	case TypeDate, TypeDatetime:
		b, fits = c.appendDate(b, v.Text)
		return b, fits && v.Kind == KindTemporal
	case TypeTime:
		b, fits = appendTime(b, v.Text, c.Scale)
		return b, fits && v.Kind == KindTemporal
	case TypeJSON:
		lengthAt := len(b)
		b, fits = appendJSON(appendZeros(b, s.prefix), v.Text)
		le.PutUint32(b[lengthAt:], uint32(len(b)-lengthAt-s.prefix))
		return b, fits && v.Kind == KindString
	case TypeChar, TypeVarchar:
		fits = len(v.Text) <= c.Length
	default:
		fits = uint64(len(v.Text))>>(8*s.prefix) == 0
	}
	return append(appendLittle(b, uint64(len(v.Text)), s.prefix), v.Text...), fits && v.Kind == KindString
}

// maxDecimalDigits is what a DECIMAL has at most while it is being computed,
// and so in a user variable. A column has at most 65.
const maxDecimalDigits = 81

// decimalSize returns the bytes that so many digits take: four for every nine.
func decimalSize(digits int) int { return digits/9*4 + (digits%9+1)/2 }

// appendDecimal packs digits in groups of nine, counted outwards from the
// point. A negative number is inverted and the first bit flipped, so that the
// bytes sort as the numbers do.
func appendDecimal(b []byte, text string, precision, scale int) (_ []byte, fits bool) {
	text, negative := strings.CutPrefix(text, "-")
	whole, fraction, _ := strings.Cut(text, ".")
	whole, fraction = strings.TrimLeft(whole, "0"), strings.TrimRight(fraction, "0")
	point := precision - scale
	if text == "" || len(whole) > point || len(fraction) > scale {
		return b, false
	}
	var digits [maxDecimalDigits]byte
	for i := range precision {
		digits[i] = '0'
	}
	copy(digits[point-len(whole):], whole)
	copy(digits[point:], fraction)

	start := len(b)
	for at := 0; at < precision; {
		size := min(9, precision-at)
		if at == 0 && point%9 != 0 {
			size = point % 9
		}
		var group uint64
		for _, digit := range digits[at : at+size] {
			if digit < '0' || digit > '9' {
				return b, false
			}
			group = group*10 + uint64(digit-'0')
		}
		b = appendBig(b, group, decimalSize(size))
		at += size
	}
	if negative && (whole != "" || fraction != "") {
		for i := start; i < len(b); i++ {
			b[i] = ^b[i]
		}
	}
	b[start] ^= 0x80
	return b, true
}

// A fraction of a second takes a byte for every two decimals.
func fractionSize(scale int) int { return (scale + 1) / 2 }

// fractionUnit returns the microseconds that one unit of such a fraction stands for.
func fractionUnit(scale int) uint64 { return [...]uint64{1e6, 1e4, 1e2, 1}[fractionSize(scale)] }

func appendFraction(b []byte, micros uint64, scale int) []byte {
	return appendBig(b, micros/fractionUnit(scale), fractionSize(scale))
}

// scanFields reads the numbers of a date or time, which the given separators
// part, and the microseconds after them.
func scanFields(text, separators string) (fields [6]uint64, micros uint64, ok bool) {
	text, fraction, _ := strings.Cut(text, ".")
	n := 0
	for _, c := range []byte(text) {
		switch {
		case '0' <= c && c <= '9' && fields[n] < 1000:
			fields[n] = fields[n]*10 + uint64(c-'0')
		case n < len(separators) && c == separators[n]:
			n++
		default:
			return fields, 0, false
		}
	}
	for i := range 6 {
		micros *= 10
		if i < len(fraction) {
			micros += uint64(fraction[i] - '0')
		}
	}
	return fields, micros, n == len(separators) && len(fraction) <= 6 && strings.Trim(fraction, "0123456789") == ""
}

func packClock(hour, minute, second uint64) uint64 { return hour<<12 | minute<<6 | second }

func (c *Column) appendDate(b []byte, text string) (_ []byte, fits bool) {
	separators := "-- ::"
	if c.Type == TypeDate {
		separators = "--"
	}
	f, micros, ok := scanFields(text, separators)
	year, month, day, hour, minute, second := f[0], f[1], f[2], f[3], f[4], f[5]
	fits = ok && month <= 12 && day <= 31 && hour < 24 && minute < 60 && second < 60
	if c.Type == TypeDate {
		return appendLittle(b, year<<9|month<<5|day, 3), fits
	}
	const positive = 1 << 39
	b = appendBig(b, positive|(year*13+month)<<22|day<<17|packClock(hour, minute, second), 5)
	return appendFraction(b, micros, c.Scale), fits
}

// appendTime stores clock and fraction as one signed number, offset to be positive.
func appendTime(b []byte, text string, scale int) (_ []byte, fits bool) {
	text, negative := strings.CutPrefix(text, "-")
	f, micros, ok := scanFields(text, "::")
	hour, minute, second := f[0], f[1], f[2]
	size := 3 + fractionSize(scale)
	n := packClock(hour, minute, second)<<(8*fractionSize(scale)) | micros/fractionUnit(scale)
	if negative {
		n = -n
	}
	return appendBig(b, n+1<<(8*size-1), size), ok && hour <= 838 && minute < 60 && second < 60
}
