package value

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/sqlerr"
)

// Lengths of time, in microseconds.
const (
	Second int64 = 1e6
	Minute       = 60 * Second
	Hour         = 60 * Minute
	Day          = 24 * Hour
	// MaxTime is 838:59:59, the greatest TIME.
	MaxTime = 839*Hour - Second
	// MaxTimestamp is the last instant that a TIMESTAMP holds, early in 2038.
	MaxTimestamp = 1<<31*Second - 1
)

// Parts is a date and time taken apart. A TIME has no date, hours up to 838,
// and may be Negative. A month or a day may be 0.
type Parts struct {
	Year, Month, Day     int
	Hour, Minute, Second int
	Micro                int
	Negative             bool
}

// Date returns a DATE.
func Date(year, month, day int) Value {
	return Value{kind: KindDate, n: Parts{Year: year, Month: month, Day: day}.pack()}
}

// DateTime returns a DATETIME(scale).
func DateTime(p Parts, scale int) Value {
	return Value{kind: KindDateTime, n: p.pack(), form: scaled(scale)}
}

// Time returns a TIME(scale).
func Time(p Parts, scale int) Value { return TimeOf(p.Clock(), scale) }

// TimeOf returns a TIME(scale) of so many microseconds.
func TimeOf(micros int64, scale int) Value {
	return Value{kind: KindTime, n: uint64(micros), form: scaled(scale)}
}

// Timestamp returns a TIMESTAMP(scale) from microseconds since 1970 UTC; 0 is
// the zero timestamp.
func Timestamp(unixMicro int64, scale int) Value {
	return Value{kind: KindTimestamp, n: uint64(unixMicro), form: scaled(scale)}
}

// pack orders dates as integers, the impossible ones included.
func (p Parts) pack() uint64 {
	return uint64(p.Year)<<46 | uint64(p.Month)<<42 | uint64(p.Day)<<37 | uint64(p.Clock())
}

// IsTemporal reports whether v is a DATE, DATETIME, TIMESTAMP or TIME.
func (v Value) IsTemporal() bool { return v.kind >= KindDate }

// Parts takes a DATE, DATETIME, TIMESTAMP (in UTC) or TIME apart.
func (v Value) Parts() Parts {
	switch {
	case v.kind == KindTime:
		return clockParts(int64(v.n))
	case v.kind == KindTimestamp && v.n != 0:
		return PartsAt(int64(v.n), 0)
	}
	p := clockParts(int64(v.n & (1<<37 - 1)))
	p.Year, p.Month, p.Day = int(v.n>>46), int(v.n>>42&15), int(v.n>>37&31)
	return p
}

func clockParts(micros int64) Parts {
	n := abs(micros)
	return Parts{
		Hour: int(n / Hour), Minute: int(n / Minute % 60), Second: int(n / Second % 60),
		Micro: int(n % Second), Negative: micros < 0,
	}
}

// PartsAt returns the date and time in a zone at an instant.
func PartsAt(unixMicro int64, zone Zone) Parts {
	t := time.UnixMicro(unixMicro + int64(zone)*Second).UTC()
	p := Parts{Micro: t.Nanosecond() / 1000}
	var month time.Month
	p.Year, month, p.Day = t.Date()
	p.Month = int(month)
	p.Hour, p.Minute, p.Second = t.Clock()
	return p
}

// UnixMicro returns a TIMESTAMP as microseconds since 1970 UTC.
func (v Value) UnixMicro() int64 { return int64(v.n) }

// UnixMicro returns the instant at which a zone's clocks show p.
func (p Parts) UnixMicro(zone Zone) int64 {
	midnight := time.Date(p.Year, time.Month(p.Month), p.Day, 0, 0, 0, 0, time.UTC)
	return midnight.UnixMicro() + p.Clock() - int64(zone)*Second
}

// Clock returns the time of p, without its date, in microseconds.
func (p Parts) Clock() int64 {
	n := int64(p.Hour)*Hour + int64(p.Minute)*Minute + int64(p.Second)*Second + int64(p.Micro)
	if p.Negative {
		return -n
	}
	return n
}

// IsZeroDate reports whether the date is 0000-00-00.
func (p Parts) IsZeroDate() bool { return p.Year == 0 && p.Month == 0 && p.Day == 0 }

// HasZeroPart reports whether the month or the day is 0.
func (p Parts) HasZeroPart() bool { return p.Month == 0 || p.Day == 0 }

// DaysInMonth returns the length of a month. To MySQL the year 0 is no leap year.
func DaysInMonth(year, month int) int {
	if year == 0 {
		year = 1
	}
	return time.Date(year, time.Month(month+1), 0, 0, 0, 0, 0, time.UTC).Day()
}

// Allowed reports whether a sql_mode accepts the date.
func (p Parts) Allowed(mode SQLMode) bool {
	switch {
	case p.IsZeroDate():
		return !mode.Has(ModeNoZeroDate)
	case p.HasZeroPart() && mode.Has(ModeNoZeroInDate):
		return false
	}
	return p.Day <= 28 || p.Month == 0 || p.Day <= DaysInMonth(p.Year, p.Month) || mode.Has(ModeAllowInvalidDates)
}

// RoundMicros rounds a length of time, half away from zero, to so many digits
// of a second, or with truncate drops the rest.
func RoundMicros(micros int64, scale int, truncate bool) int64 {
	unit := powersOfTen[MaxTimeScale-scale]
	switch {
	case truncate:
	case micros < 0:
		micros -= unit / 2
	default:
		micros += unit / 2
	}
	return micros - micros%unit
}

// Round is RoundMicros for a date and time. It fails when the carry has no
// next day to go to.
func (p Parts) Round(scale int, truncate bool) (Parts, bool) {
	p.Micro = int(RoundMicros(int64(p.Micro), scale, truncate))
	if int64(p.Micro) < Second {
		return p, true
	}
	if p.Clock() < Day {
		carried := clockParts(p.Clock())
		carried.Year, carried.Month, carried.Day = p.Year, p.Month, p.Day
		return carried, true
	}
	next := PartsAt(p.UnixMicro(0), 0)
	return next, !p.HasZeroPart() && next.Year <= 9999
}

// InZone turns a TIMESTAMP into the DATETIME that a session in the zone sees,
// and returns any other kind as it is.
func (v Value) InZone(zone Zone) Value {
	switch {
	case v.kind != KindTimestamp:
		return v
	case v.n == 0:
		return DateTime(Parts{}, v.Scale())
	}
	return DateTime(PartsAt(int64(v.n), zone), v.Scale())
}

func appendPadded(dst []byte, n, width int) []byte {
	for ; width > 1 && int64(n) < powersOfTen[width-1]; width-- {
		dst = append(dst, '0')
	}
	return strconv.AppendInt(dst, int64(n), 10)
}

func (v Value) temporalText() string {
	p := v.Parts()
	b := make([]byte, 0, len("2000-01-01 00:00:00.000000"))
	if v.kind != KindTime {
		b = append(appendPadded(b, p.Year, 4), '-')
		b = append(appendPadded(b, p.Month, 2), '-')
		b = appendPadded(b, p.Day, 2)
		if v.kind == KindDate {
			return string(b)
		}
		b = append(b, ' ')
	} else if p.Negative {
		b = append(b, '-')
	}
	b = append(appendPadded(b, p.Hour, 2), ':')
	b = append(appendPadded(b, p.Minute, 2), ':')
	b = appendPadded(b, p.Second, 2)
	if v.scale() > 0 {
		b = appendPadded(append(b, '.'), p.Micro, MaxTimeScale)
		b = b[:len(b)-max(MaxTimeScale-int(v.scale()), 0)]
	}
	return string(b)
}

// temporalNumber returns a date as 20240131, and a time as 235959.5.
func (v Value) temporalNumber() Value {
	p := v.Parts()
	n := int64(p.Year*1e4 + p.Month*100 + p.Day)
	if v.kind != KindDate {
		n = n*1e6 + int64(p.Hour*1e4+p.Minute*100+p.Second)
	}
	sign := ""
	if p.Negative {
		sign = "-"
	}
	switch {
	case v.scale() > 0:
		exact, _ := ParseDecimal(fmt.Sprintf("%s%d.%06d", sign, n, p.Micro))
		return exact.Rescale(v.Scale())
	case p.Negative:
		return Int(-n)
	}
	return Int(n)
}

// Zone is a time zone, as seconds east of UTC.
type Zone int32

// ParseZone reads a value of time_zone: an offset such as +05:30, or SYSTEM,
// which is UTC. A zone with a name of its own is refused.
func ParseZone(name string) (Zone, error) {
	switch strings.ToUpper(name) {
	case "SYSTEM", "UTC", "GMT", "ETC/UTC":
		return 0, nil
	}
	if zone, ok := parseOffset(name); ok {
		return zone, nil
	}
	if name != "" && name[0]|0x20 >= 'a' && name[0]|0x20 <= 'z' {
		return 0, sqlerr.Unsupported("named time zones such as %s; give an offset such as '+01:00'", Quote(name))
	}
	return 0, sqlerr.New(mysql.ER_UNKNOWN_TIME_ZONE, "Unknown or incorrect time zone: '%s'", name)
}

func parseOffset(s string) (Zone, bool) {
	if skipSign(s, 0) == 0 {
		return 0, false
	}
	h, m, _ := strings.Cut(s[1:], ":")
	hours, errHours := strconv.ParseUint(h, 10, 8)
	minutes, errMinutes := strconv.ParseUint(m, 10, 8)
	zone := Zone(hours*3600 + minutes*60)
	if s[0] == '-' {
		zone = -zone
	}
	return zone, errHours == nil && errMinutes == nil && minutes < 60 && zone > -14*3600 && zone <= 14*3600
}

// String returns the zone as an offset such as +05:30.
func (z Zone) String() string {
	sign := '+'
	if z < 0 {
		sign, z = '-', -z
	}
	return fmt.Sprintf("%c%02d:%02d", sign, int(z/3600), int(z/60%60))
}
