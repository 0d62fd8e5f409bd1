package value

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/value/jsondoc"
)

// text returns s as the kind of string that t holds.
func (t *Type) text(s string) Value {
	if t.Collation == Binary {
		return Bytes(s)
	}
	return String(s)
}

func (t *Type) charset() *Charset {
	if t.Collation == nil {
		return utf8mb4
	}
	return t.Collation.Charset
}

// fitting returns as much of s as t has room for. CHAR and VARCHAR count
// characters, and the TEXTs bytes.
func (t *Type) fitting(s string) string {
	switch {
	case t.Collation == Binary:
		return s[:min(len(s), t.MaxBytes())]
	case !t.IsBlob():
		return FirstChars(s, t.Length)
	case !t.charset().IsUnicode():
		return FirstChars(s, t.MaxBytes())
	}
	end := min(len(s), t.MaxBytes())
	for end > 0 && end < len(s) && !utf8.RuneStart(s[end]) {
		end--
	}
	return s[:end]
}

func (t *Type) storeString(v Value, at *Target) (Value, *sqlerr.Error) {
	v.hide(0) // A column gets every digit that was carried: 1/3 is 0.333333333.
	s := v.Text()
	switch {
	case v.kind == KindBytes:
		s = t.charset().Decode(s)
	case v.IsFloat() && !t.IsBlob():
		s = squeeze(v, t.Length)
	}
	kept := t.fitting(s)
	cut := s[len(kept):]
	kept, bad := t.charset().Restrict(kept)
	var cond *sqlerr.Error
	switch {
	case bad >= 0:
		const shown = 6
		sample := escapeBytes(s[bad:min(len(s), bad+shown)])
		if len(s) > bad+shown {
			sample += "..."
		}
		cond = at.incorrect(mysql.ER_TRUNCATED_WRONG_VALUE_FOR_FIELD, "string", sample)
	case cut == "":
	case t.Collation == Binary || strings.Trim(cut, spaces) != "":
		cond = at.tooLong(at.truncated)
	case t.Base != TypeChar:
		cond = at.rounded()
	}
	if t.Base == TypeChar && t.Collation == Binary {
		kept += strings.Repeat("\x00", t.Length-len(kept))
	} else if t.Base == TypeChar {
		kept = strings.TrimRight(kept, " ")
	}
	return t.text(kept), cond
}

// squeeze prints a floating-point number with as many digits as fit the width.
// If even its magnitude does not, the text is too long.
func squeeze(v Value, width int) string {
	s := v.Text()
	for digits := min(width, 17); len(s) > width && digits > 0; digits-- {
		if shorter := jsondoc.FormatDouble(v.Float(), digits); len(shorter) <= width {
			return shorter
		}
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v.Float(), 'e', digits-1, 64), "e")
		if strings.Contains(mantissa, ".") {
			mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
		}
		if shorter := mantissa + "e" + Int(String(exponent).Int()).Text(); len(shorter) <= width {
			return shorter
		}
	}
	return s
}

func (t *Type) labelIndex(label string) int {
	if i := slices.Index(t.Members, label); i >= 0 {
		return i
	}
	return slices.IndexFunc(t.Members, func(m string) bool { return t.Collation.Compare(m, label) == 0 })
}

// member finds the value of an ENUM or a SET that v names, by label or, if v
// is a number, by position. When it fails it returns as much as it could find.
func (t *Type) member(v Value) (Value, bool) {
	if !v.IsLabel() && !v.IsTemporal() {
		n := v.Uint()
		if !v.IsInteger() {
			n = uint64(int64(v.Float()))
		}
		if t.Base == TypeSet {
			set := t.Set(n)
			return set, set.n == n
		}
		member := t.Enum(int(min(n, 1<<16)))
		return member, member.n != 0
	}
	labels := strings.TrimRight(v.Text(), " ")
	if t.Base == TypeEnum {
		i := t.labelIndex(labels)
		return t.Enum(i + 1), i >= 0
	}
	var bits uint64
	ok := true
	for label := range strings.SplitSeq(labels, ",") {
		if i := t.labelIndex(label); i >= 0 {
			bits |= 1 << i
		} else {
			ok = labels == ""
		}
	}
	return t.Set(bits), ok
}

func (t *Type) storeMember(v Value, at *Target) (Value, *sqlerr.Error) {
	member, ok := t.member(v)
	if !ok && v.IsText() {
		// Digits that are no label are a position, as LOAD DATA needs.
		if n, err := strconv.ParseUint(strings.TrimSpace(v.s), 10, 64); err == nil {
			member, ok = t.member(Uint(n))
			ok = ok || n == 0 && !at.Dialect.EnumZeroIsInvalid
		}
	}
	if !ok {
		return member, at.truncated()
	}
	return member, nil
}

// Errors that go-mysql has no name for.
const (
	errInvalidJSONText    = 3140
	errInvalidJSONCharset = 3144
	errJSONTooDeep        = 3157
	errConstraintFailed   = 4025
)

// TooDeep is the error for a document that nests beyond jsondoc.MaxDepth.
func TooDeep() *sqlerr.Error {
	return sqlerr.New(errJSONTooDeep, "The JSON document exceeds the maximum depth.")
}

// BinaryIsNoJSON is the error for a binary string given as a document.
func BinaryIsNoJSON() *sqlerr.Error {
	return sqlerr.New(errInvalidJSONCharset, "Cannot create a JSON value from a string with CHARACTER SET 'binary'.")
}

// storeJSON fails on a bad document whatever the sql_mode.
func storeJSON(v Value, at *Target) (Value, *sqlerr.Error) {
	if at.Dialect.JSONIsText {
		if _, err := jsondoc.Parse(v.Text(), true); err != nil {
			return JSON("null"), sqlerr.New(errConstraintFailed, "CONSTRAINT `%s.%s` failed for `%s`.`%s`", at.Table, at.Column, at.Database, at.Table)
		}
		return JSON(v.Text()), nil
	}
	fault := &jsondoc.Fault{Reason: "not a JSON text, may need CAST"}
	switch {
	case v.kind == KindJSON:
		return v, nil
	case v.kind == KindBytes:
		return JSON("null"), BinaryIsNoJSON()
	case v.IsLabel():
		var doc jsondoc.Node
		if doc, fault = jsondoc.Parse(v.s, false); fault == nil {
			return JSON(doc.String()), nil
		}
	}
	if fault.TooDeep {
		return JSON("null"), TooDeep()
	}
	return JSON("null"), sqlerr.New(errInvalidJSONText, `Invalid JSON text: "%s" at position %d in value for column '%s.%s'.`,
		fault.Reason, fault.Position, at.Table, at.Column)
}
