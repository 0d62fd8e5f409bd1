package report

import (
	"fmt"
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/lipgloss"
	"github.com/rivo/uniseg"
)

// Style is the role of some text. A style only adds to what the words say, so
// a report without colour loses nothing.
type Style uint8

// The styles.
const (
	Plain Style = iota
	Strong
	Faint
	Good
	Bad
	Warn
	Accent
)

// Text is one line of styled text. It can only be made by a Style, which
// escapes control characters, so no Text can move a terminal's cursor.
type Text []span

type span struct {
	style Style
	text  string
}

// Text returns s in the style, made Safe.
func (st Style) Text(s string) Text {
	if s == "" {
		return nil
	}
	return Text{{st, Safe(s)}}
}

// Textf is Text with a format.
func (st Style) Textf(format string, args ...any) Text {
	return st.Text(fmt.Sprintf(format, args...))
}

// Join puts texts end to end.
func Join(parts ...Text) Text {
	var joined Text
	for _, part := range parts {
		joined = append(joined, part...)
	}
	return joined
}

// String returns t without its styles.
func (t Text) String() string {
	var b strings.Builder
	for _, s := range t {
		b.WriteString(s.text)
	}
	return b.String()
}

// Spans yields each stretch of t with its style.
func (t Text) Spans() iter.Seq2[Style, string] {
	return func(yield func(Style, string) bool) {
		for _, s := range t {
			if !yield(s.style, s.text) {
				return
			}
		}
	}
}

// Width returns the number of terminal columns that t takes.
func (t Text) Width() int {
	width := 0
	for _, s := range t {
		width += lipgloss.Width(s.text)
	}
	return width
}

// Pad adds spaces after t until it is width columns wide.
func (t Text) Pad(width int) Text { return Join(t, spaces(width-t.Width())) }

// Truncate shortens t to width columns, ending it with "…" if it was longer.
func (t Text) Truncate(width int) Text {
	if t.Width() <= width {
		return t
	}
	head, _ := t.cut(width - 1)
	return Join(head, Faint.Text("…"))
}

// abridge is Truncate for text that differs from its neighbours at the end, as
// a key does: it takes out the middle.
func (t Text) abridge(width int) Text {
	if t.Width() <= width {
		return t
	}
	const ending = 8
	_, tail := t.cut(t.Width() - ending)
	return Join(t.Truncate(width-tail.Width()), tail)
}

// cut splits t after at most width columns, between two characters.
func (t Text) cut(width int) (head, tail Text) {
	for i, s := range t {
		for rest, state := s.text, -1; rest != ""; {
			_, after, w, next := uniseg.FirstGraphemeClusterInString(rest, state)
			if width -= w; width < 0 {
				kept := s.text[:len(s.text)-len(rest)]
				return Join(t[:i], Text{{s.style, kept}}), Join(Text{{s.style, rest}}, t[i+1:])
			}
			rest, state = after, next
		}
	}
	return t, nil
}

// Wrap breaks t into lines of at most width columns. It breaks at spaces, but
// not inside an interval such as "(5, 10]", and breaks a word only when the
// word is longer than a line: after a slash, if it is a path.
func (t Text) Wrap(width int) []Text {
	width = max(width, 2) // room for one wide character
	var lines []Text
	for {
		head, tail := t.cut(width)
		if tail == nil {
			return append(lines, t)
		}
		fits := len(head.String())
		if at := lastBreak(t.prefix(fits+intervalReach), fits); at > 0 {
			head, tail = t.splitAt(at)
		} else if at := strings.LastIndexByte(head.String(), '/'); at > 0 {
			head, tail = t.splitAt(at + 1)
		}
		if head.Width() == 0 { // one character is wider than the line
			return append(lines, t)
		}
		lines = append(lines, head)
		if t = tail.trimLeft(); len(t) == 0 {
			return lines
		}
	}
}

// intervalReach is the longest half of an interval that Wrap keeps whole, in bytes.
const intervalReach = 12

// lastBreak returns the last offset up to limit at which s may be broken, or 0.
func lastBreak(s string, limit int) int {
	for i := min(limit, len(s)-1); i > 0; i-- {
		if s[i] == ' ' && s[i-1] != ' ' && !binds(s, i) {
			return i
		}
	}
	return 0
}

// binds reports whether the space at s[i] is that of "(line 9)" or of a short "(a, b]".
func binds(s string, i int) bool {
	before := s[strings.LastIndexByte(s[:i], ' ')+1 : i]
	after, _, _ := strings.Cut(s[i+1:], " ")
	return before == "(line" || len(before) <= intervalReach && strings.ContainsAny(before[:1], "([") &&
		strings.HasSuffix(before, ",") && strings.ContainsAny(after, ")]")
}

// prefix returns up to n bytes of t without its styles.
func (t Text) prefix(n int) string {
	head, _ := t.splitAt(n)
	return head.String()
}

// splitAt splits t at a byte offset.
func (t Text) splitAt(offset int) (head, tail Text) {
	for i, s := range t {
		if offset < len(s.text) {
			return Join(t[:i], Text{{s.style, s.text[:offset]}}), Join(Text{{s.style, s.text[offset:]}}, t[i+1:])
		}
		offset -= len(s.text)
	}
	return t, nil
}

func (t Text) trimLeft() Text {
	for i, s := range t {
		if rest := strings.TrimLeft(s.text, " "); rest != "" {
			return Join(Text{{s.style, rest}}, t[i+1:])
		}
	}
	return nil
}

func (t Text) trimRight() Text {
	for i := len(t) - 1; i >= 0; i-- {
		if rest := strings.TrimRight(t[i].text, " "); rest != "" {
			return Join(t[:i], Text{{t[i].style, rest}})
		}
	}
	return nil
}

func spaces(n int) Text { return Plain.Text(strings.Repeat(" ", max(n, 0))) }

// Safe returns s with a visible escape, such as \n or \x1b, for each control
// character, line separator, change of text direction or byte that is not UTF-8.
func Safe(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, isControl) {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == '\n':
			b.WriteString(`\n`)
		case r == '\r':
			b.WriteString(`\r`)
		case r == '\t':
			b.WriteString(`\t`)
		case size == 1 && (r == utf8.RuneError || isControl(r)):
			fmt.Fprintf(&b, `\x%02x`, s[0])
		case isControl(r):
			fmt.Fprintf(&b, `\u%04x`, r)
		default:
			b.WriteString(s[:size])
		}
		s = s[size:]
	}
	return b.String()
}

func isControl(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' || r == 0x7f
	}
	return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
}

// OneLine returns SQL with each line break, and the space around it, as one space.
func OneLine(sql string) string {
	lines := strings.FieldsFunc(sql, func(r rune) bool { return r == '\n' || r == '\r' })
	kept := lines[:0]
	for _, line := range lines {
		if line = strings.TrimSpace(line); line != "" {
			kept = append(kept, line)
		}
	}
	return strings.Join(kept, " ")
}
