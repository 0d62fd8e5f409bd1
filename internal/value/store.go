package value

import (
	"fmt"
	"math"
	"strings"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/profile"
	"github.com/lockstep/lockstep/internal/sqlerr"
)

// Target says where a value is being stored, and under which rules.
type Target struct {
	Dialect *profile.Dialect
	Mode    SQLMode
	Zone    Zone
	// Strict makes a value that does not fit an error: a strict sql_mode, and no IGNORE.
	Strict bool
	// Now is the statement's start in microseconds since 1970; it dates a TIME stored in a DATETIME.
	Now int64
	// Database, Table, Column and Row (from 1) are for messages.
	Database, Table, Column string
	Row                     int
}

// raise returns a condition that is an error in strict mode, and else a warning.
func (at *Target) raise(code sqlerr.Code, format string, args ...any) *sqlerr.Error {
	e := sqlerr.New(code, format, args...)
	if !at.Strict {
		e.Level = sqlerr.LevelWarning
	}
	return e
}

func (at *Target) outOfRange() *sqlerr.Error {
	return at.raise(mysql.ER_WARN_DATA_OUT_OF_RANGE, "Out of range value for column '%s' at row %d", at.Column, at.Row)
}

func (at *Target) truncated() *sqlerr.Error {
	return at.raise(mysql.WARN_DATA_TRUNCATED, "Data truncated for column '%s' at row %d", at.Column, at.Row)
}

// rounded is the note for a loss that even strict mode allows.
func (at *Target) rounded() *sqlerr.Error { return at.truncated().At(sqlerr.LevelNote) }

// tooLong is error 1406 in strict mode, and otherwise the given warning.
func (at *Target) tooLong(otherwise func() *sqlerr.Error) *sqlerr.Error {
	if at.Strict {
		return at.raise(mysql.ER_DATA_TOO_LONG, "Data too long for column '%s' at row %d", at.Column, at.Row)
	}
	return otherwise()
}

func (at *Target) incorrect(code sqlerr.Code, what, text string) *sqlerr.Error {
	column := "'" + at.Column + "'"
	if at.Dialect.QualifiesBadValues {
		column = fmt.Sprintf("`%s`.`%s`.`%s`", at.Database, at.Table, at.Column)
	}
	return at.raise(code, "Incorrect %s value: '%s' for column %s at row %d", what, text, column, at.Row)
}

// badNumber reports what was lost in reading v as a number.
func (at *Target) badNumber(loss Loss, what string, v Value) *sqlerr.Error {
	switch loss {
	case LossTrailing:
		return at.truncated()
	case LossInvalid:
		return at.incorrect(mysql.ER_TRUNCATED_WRONG_VALUE_FOR_FIELD, what, v.Excerpt())
	case LossRange:
		return at.outOfRange()
	}
	return nil
}

// Store converts v to what a column of type t holds. NULL stays NULL. The
// condition, if any, is an error when its Level is LevelError, and otherwise a
// warning or a note that goes with the adjusted value.
func (t *Type) Store(v Value, at *Target) (Value, *sqlerr.Error) {
	switch {
	case v.kind == KindNull:
		return v, nil
	case v.kind == KindInt && t.Base.isInteger() && t.holds(v):
		return v, nil
	case t.IsTemporal():
		return t.storeTemporal(v, at)
	}
	v = v.InZone(at.Zone)
	switch t.Base {
	case TypeNull:
		return Null, nil
	case TypeDecimal:
		return t.storeDecimal(v, at)
	case TypeFloat, TypeDouble:
		return t.storeFloat(v, at)
	case TypeBit:
		return t.storeBit(v, at)
	case TypeYear:
		year, loss := toYear(v)
		return year, at.badNumber(loss, "integer", v)
	case TypeEnum, TypeSet:
		return t.storeMember(v, at)
	case TypeJSON:
		return storeJSON(v, at)
	}
	if t.IsString() {
		return t.storeString(v, at)
	}
	return t.storeInteger(v, at)
}

// Zero returns the implicit default of a NOT NULL column: 0, the empty string,
// the zero date, the first member of an ENUM.
func (t Type) Zero() Value {
	switch t.Base {
	case TypeNull:
		return Null
	case TypeDecimal:
		return Decimal(0, t.Scale)
	case TypeFloat:
		return Float(0)
	case TypeDouble:
		return Double(0)
	case TypeBit:
		return Bit(0, t.Length)
	case TypeYear:
		return Year(0)
	case TypeEnum:
		return t.Enum(1)
	case TypeSet:
		return t.Set(0)
	case TypeJSON:
		return JSON("null")
	case TypeDate:
		return Date(0, 0, 0)
	case TypeDateTime:
		return DateTime(Parts{}, t.Scale)
	case TypeTimestamp:
		return Timestamp(0, t.Scale)
	case TypeTime:
		return TimeOf(0, t.Scale)
	}
	switch {
	case t.IsInteger():
		return Int(0)
	case t.Base == TypeChar && t.IsBinary():
		return Bytes(strings.Repeat("\x00", t.Length))
	}
	return t.text("")
}

// holds reports whether the integer v is in the range of the integer type t.
func (t *Type) holds(v Value) bool {
	width := 8 * integerBytes[t.Base]
	if t.Unsigned {
		return v.n>>width == 0 && (v.kind == KindUint || int64(v.n) >= 0)
	}
	high := int64(v.n) >> (width - 1)
	return v.kind == KindInt && (high == 0 || high == -1)
}

// roundToInteger is ToInteger as a column does it, reading all of '1.5e1'.
func roundToInteger(v Value) (Value, Loss) {
	var lossInText Loss
	if v = v.Number(); v.IsText() {
		v, lossInText = v.ToExact()
	}
	i, loss := v.ToInteger()
	return i, max(loss, lossInText)
}

func (t *Type) storeInteger(v Value, at *Target) (Value, *sqlerr.Error) {
	i, loss := roundToInteger(v)
	switch {
	case v.hex() && len(v.s) > 8:
		return Uint(t.Max()), at.outOfRange()
	case t.Unsigned && v.kind == KindDecimal && v.Sign() < 0:
		return Int(0), at.outOfRange()
	case t.holds(i):
		return i, at.badNumber(loss, "integer", v)
	case i.Sign() < 0:
		return Int(t.Min()), at.outOfRange()
	}
	return Uint(t.Max()), at.outOfRange()
}

func (t *Type) storeDecimal(v Value, at *Target) (Value, *sqlerr.Error) {
	exact, loss := v.ToExact()
	stored := exact.Rescale(t.Scale)
	var cond *sqlerr.Error
	switch {
	case t.Unsigned && exact.Sign() < 0:
		stored, cond = t.Zero(), at.outOfRange()
	case stored.WholeDigits() > t.Length-t.Scale:
		stored, cond = LargestDecimal(t.Length, t.Scale, stored.Sign()), at.outOfRange()
	case int(exact.scale()) > t.Scale && compareNumbers(stored, exact) != 0:
		cond = at.rounded()
	}
	if loss == LossTrailing && !at.Dialect.UniformBadNumbers {
		if !at.Strict {
			return stored, at.rounded()
		}
		loss = LossInvalid
	}
	if loss != LossNone {
		cond = at.badNumber(loss, "decimal", v)
	}
	return stored, cond
}

func (t *Type) storeFloat(v Value, at *Target) (Value, *sqlerr.Error) {
	f, loss := v.ToDouble()
	if loss == LossInvalid && !at.Dialect.UniformBadNumbers {
		loss = LossTrailing
	}
	limit := math.MaxFloat64
	if t.Base == TypeFloat {
		limit = math.MaxFloat32
	}
	if t.Unsigned && f < 0 {
		f, loss = 0, LossRange
	}
	if t.Length > 0 {
		unit := math.Pow10(t.Scale)
		limit = min(limit, math.Pow10(t.Length-t.Scale)-1/unit)
		whole := math.Floor(f)
		f = whole + math.RoundToEven((f-whole)*unit)/unit
	}
	if math.Abs(f) > limit {
		f, loss = math.Copysign(limit, f), LossRange
	}
	if t.Base == TypeFloat {
		return Float(float32(f)), at.badNumber(loss, "double", v)
	}
	return Double(f), at.badNumber(loss, "double", v)
}

func (t *Type) storeBit(v Value, at *Target) (Value, *sqlerr.Error) {
	var bits uint64
	overflow := false
	switch {
	case v.IsText():
		significant := strings.TrimLeft(v.s, "\x00")
		bits, overflow = bigEndian(significant), len(significant) > 8
	case v.IsFloat():
		bits = Double(math.Trunc(v.Float())).Uint()
	default:
		bits = v.Uint()
	}
	if overflow || bits>>t.Length != 0 {
		return Bit(math.MaxUint64>>(64-t.Length), t.Length), at.tooLong(at.outOfRange)
	}
	return Bit(bits, t.Length), nil
}

// toYear reads two digits as 1970 to 2069. The number 0 is the year 0000, and
// so is '0000', but '0' and '00' are 2000.
func toYear(v Value) (Value, Loss) {
	if v.IsTemporal() && v.kind != KindTime {
		v = Int(int64(v.Parts().Year))
	}
	i, loss := roundToInteger(v)
	switch year := i.n; {
	case loss == LossInvalid, year == 0 && (!v.IsText() || len(v.s) == 4):
		return Year(0), loss
	case year < 100:
		return Year(FullYear(int(year))), loss
	case year > 1900 && year <= 2155:
		return Year(int(year)), loss
	}
	return Year(0), LossRange
}

func (t *Type) storeTemporal(v Value, at *Target) (Value, *sqlerr.Error) {
	if plainBases[v.kind] == t.Base && v.Scale() == t.Scale && v.isOrdinaryDate() {
		return v, nil
	}
	rules := TimeRulesOf(at.Dialect, at.Mode, at.Zone, at.Now)
	convert := t.toDate
	if t.Base == TypeTime {
		convert = t.toTime
	}
	stored, loss, dropped := convert(v, rules, at)
	if loss == LossNone && !dropped {
		return stored, nil
	}
	cond := at.truncated()
	if loss == LossRange {
		cond = at.outOfRange()
	}
	// MySQL words even the note as 1292 in strict mode.
	if at.Strict && (loss != LossNone || !at.Dialect.NotesDroppedParts) {
		cond = at.incorrect(mysql.ER_TRUNCATED_WRONG_VALUE, strings.Replace(t.Name(), "timestamp", "datetime", 1), v.Excerpt())
	}
	if loss == LossNone {
		cond.Level = sqlerr.LevelNote
	}
	return stored, cond
}

// isOrdinaryDate reports whether v has a date that every sql_mode accepts.
func (v Value) isOrdinaryDate() bool {
	if v.kind == KindTimestamp {
		return v.n != 0
	}
	return v.kind != KindTime && v.Parts().Allowed(ModeNoZeroDate|ModeNoZeroInDate)
}

// toTime converts v for a TIME column; dropped says that it had a date as well.
func (t *Type) toTime(v Value, r TimeRules, at *Target) (stored Value, loss Loss, dropped bool) {
	exact, loss := v.ToTime(r)
	if loss == LossInvalid {
		if !v.IsText() && !at.Dialect.BadDayIsTruncation {
			loss = LossRange
		}
		return t.Zero(), loss, false
	}
	stored, clamped := ClampTime(RoundMicros(int64(exact.n), t.Scale, r.Truncate), t.Scale, r)
	dropped = at.Dialect.NotesDroppedParts && (v.kind == KindDate || v.HasDateAndTime())
	return stored, max(loss, clamped), dropped
}

// toDate converts v for a column with a date; dropped says that a DATE lost a time of day.
func (t *Type) toDate(v Value, r TimeRules, at *Target) (stored Value, loss Loss, dropped bool) {
	exact, loss := v.ToDateTime(r)
	mode := at.Mode
	if t.Base == TypeTimestamp {
		mode = mode&^ModeAllowInvalidDates | ModeNoZeroInDate
	}
	p, ok := exact.Parts().Round(t.Scale, r.Truncate)
	switch {
	case loss == LossInvalid:
		return t.Zero(), loss, false
	case !exact.Parts().Allowed(mode) && at.Dialect.BadDayIsTruncation && !p.IsZeroDate():
		return t.Zero(), LossInvalid, false
	case !exact.Parts().Allowed(mode), !ok:
		return t.Zero(), LossRange, false
	case t.Base == TypeDate:
		return Date(p.Year, p.Month, p.Day), loss, p.Clock() != 0
	case t.Base == TypeDateTime:
		return DateTime(p, t.Scale), loss, false
	case p == Parts{}:
		return t.Zero(), loss, false
	}
	instant := p.UnixMicro(at.Zone)
	if instant < Second || instant > MaxTimestamp {
		return t.Zero(), LossRange, false
	}
	return Timestamp(instant, t.Scale), loss, false
}
