package report

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"
)

func TestSafe(t *testing.T) {
	for in, want := range map[string]string{
		"plain 数据 é":         "plain 数据 é",
		"a\x1b[2Jb":          `a\x1b[2Jb`,
		"a\r\n\tb\x00\x7f":   `a\r\n\tb\x00\x7f`,
		"\u009b\u202e\u2028": `\u009b\u202e\u2028`,
		"\xff\xe4\xb8":       `\xff\xe4\xb8`,
		"\ufffd":             "\ufffd",
	} {
		if got := Safe(in); got != want {
			t.Errorf("Safe(%q) = %q, want %q", in, got, want)
		}
	}
}

func wrapped(text Text, width int) []string {
	var lines []string
	for _, line := range text.Wrap(width) {
		lines = append(lines, line.String())
	}
	return lines
}

func TestWrap(t *testing.T) {
	for _, c := range []struct {
		text  Text
		width int
		want  []string
	}{
		{Plain.Text("one two three"), 7, []string{"one two", "three"}},
		{Join(Bad.Text("one t"), Plain.Text("wo three")), 6, []string{"one", "two", "three"}},
		{Plain.Text("gap lock (5, 10] here"), 13, []string{"gap lock", "(5, 10] here"}},
		{Plain.Text("add --binlog-format"), 16, []string{"add", "--binlog-format"}},
		{Plain.Text("at /var/log/binlog.000001:1244"), 20, []string{"at", "/var/log/", "binlog.000001:1244"}},
		{Plain.Text("数据库复制"), 5, []string{"数据", "库复", "制"}},
		{nil, 5, []string{""}},
	} {
		if got := wrapped(c.text, c.width); !slices.Equal(got, c.want) {
			t.Errorf("%q in %d columns = %q, want %q", c.text, c.width, got, c.want)
		}
	}
}

func TestTextFitsAndLosesNothing(t *testing.T) {
	pieces := []string{"a", "word", "/", " ", "  ", "数", "e\u0301", "(5, 10]", "\x1b[1m", "\n", "\xff", "👍"}
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		var text Text
		for i := range random.IntN(20) {
			text = Join(text, Style(i%3).Text(pieces[random.IntN(len(pieces))]))
		}
		width := 2 + random.IntN(28)
		if s := text.String(); !utf8.ValidString(s) || strings.ContainsFunc(s, unicode.IsControl) {
			t.Fatalf("%q has a control character", s)
		}
		for _, line := range append(text.Wrap(width), text.Truncate(width)) {
			if line.Width() > width {
				t.Fatalf("%q is wider than %d", line, width)
			}
		}
		squeeze := func(s string) string { return strings.ReplaceAll(s, " ", "") }
		if got := strings.Join(wrapped(text, width), ""); squeeze(got) != squeeze(text.String()) {
			t.Fatalf("wrapping %q left %q", text, got)
		}
	}
}

func TestTableAlignsWideCharactersAndNarrowsToFit(t *testing.T) {
	var out strings.Builder
	NewPrinter(&out, Terminal{Width: 40}).Table(Table{
		Columns: []Column{{Title: "name"}, {Title: "n", Right: true}, {Title: "note", Wrap: true}},
		Rows: [][]Text{
			{Plain.Text("数据库"), Plain.Text("1"), Plain.Text("a note that is too long for one line")},
			{Plain.Text("db"), Plain.Text("100"), Plain.Text("short")},
		},
	})
	const want = `name      n  note
数据库    1  a note that is too long for
             one line
db      100  short
`
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", out.String(), want)
	}
}

func TestColourOnlyWhenAsked(t *testing.T) {
	for colour, want := range map[bool]string{false: "ok\n", true: "\x1b[32mok\x1b[0m\n"} {
		var out strings.Builder
		p := NewPrinter(&out, Terminal{Color: colour})
		p.Blank()
		p.Line(Good.Text("ok"))
		p.Blank()
		if out.String() != want {
			t.Errorf("colour %v: got %q, want %q", colour, out.String(), want)
		}
	}
}

type fullDisk struct{ writes int }

var errFull = errors.New("no space left")

func (d *fullDisk) Write([]byte) (int, error) {
	d.writes++
	return 0, errFull
}

func TestPrinterStopsAtTheFirstError(t *testing.T) {
	var disk fullDisk
	p := NewPrinter(&disk, Terminal{})
	p.Heading("one")
	p.Heading("two")
	if !errors.Is(p.Err(), errFull) || disk.writes != 1 {
		t.Errorf("error %v after %d writes", p.Err(), disk.writes)
	}
}
