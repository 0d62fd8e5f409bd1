package scenario

import (
	"bytes"
	"cmp"
	"os"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/wholefile"
)

// Recording is what to write into a file as its @expect lines.
type Recording struct {
	// Steps has the new expectations of each step that gets any. A step that
	// is absent keeps what it has.
	Steps map[*Statement][]Expectation
	// Final replaces the claims of the same kinds, and is added at the end of
	// the file where there are none.
	Final []FinalExpectation
	// Server becomes the @server line of a file that has none.
	Server string
}

// Record rewrites the file that s was loaded from, and reports whether that
// changed it. The file is replaced in one step, and only if it still holds
// what was loaded.
func (s *Scenario) Record(r Recording) (changed bool, err error) {
	if s.source == nil || s.source.path == "" {
		return false, &Error{File: s.Name, Cause: "there is no file to record into"}
	}
	after, err := s.Recorded(r)
	if err != nil {
		return false, err
	}
	before, err := os.ReadFile(s.source.path)
	if err != nil {
		return false, fileError(s.Name, err)
	}
	if loaded, err := s.source.encode(s.source.text); err != nil || !bytes.Equal(before, loaded) {
		return false, &Error{File: s.Name, Cause: "the file has changed since it was read, so nothing was recorded"}
	}
	if bytes.Equal(before, after) {
		return false, nil
	}
	if err := wholefile.Write(s.source.path, after); err != nil {
		return false, fileError(s.Name, err)
	}
	return true, nil
}

// edit replaces a span of the text as the splitter saw it, with Unix line ends.
type edit struct {
	start, end int
	text       string
}

// Recorded returns the bytes that s was read from with new @expect lines.
// Everything else stays as it was: comments, layout, line ends and encoding.
func (s *Scenario) Recorded(r Recording) ([]byte, error) {
	if s.source == nil {
		return nil, &Error{File: s.Name, Cause: "there is no text to record into"}
	}
	text := unixLines(s.source.text)
	var edits []edit
	if len(s.Servers) == 0 && r.Server != "" {
		at := openingCommentEnd(text)
		edits = append(edits, edit{at, at, "-- @server " + r.Server + "\n"})
	}
	for _, st := range s.Steps() {
		if expect, ok := r.Steps[st]; ok && Join(expect) != Join(st.Expect) {
			edits = append(edits, s.source.comments[st].rewrite(text, st, expect)...)
		}
	}
	edits = append(edits, s.finalEdits(text, r.Final)...)
	data, err := s.source.encode(applyEdits(s.source.text, edits))
	if err != nil {
		return nil, &Error{File: s.Name, Cause: err.Error(), Err: err}
	}
	return data, nil
}

// openingCommentEnd is the offset of the first line that is not a line comment.
func openingCommentEnd(text string) int {
	at := 0
	for line := range strings.Lines(text) {
		if !strings.HasSuffix(line, "\n") || !strings.HasPrefix(line, "--") && !strings.HasPrefix(line, "#") {
			break
		}
		at += len(line)
	}
	return at
}

// rewrite gives a statement new expectations. All its directives go into the
// first comment that had any, or else after the last.
func (t trailer) rewrite(text string, st *Statement, expect []Expectation) []edit {
	updated := *st
	updated.Expect = expect
	directives := updated.directives()

	var edits []edit
	for _, c := range t.comments {
		before, after, _ := readTrailingComment(c.text, &Statement{})
		if len(before) == len(c.text) {
			continue
		}
		start, end := c.textStart+len(before), c.textStart+len(strings.TrimRightFunc(c.text[:len(c.text)-len(after)], isBlank))
		edits = append(edits, edit{start, end, directives})
		directives = ""
	}
	if directives == "" {
		return edits
	}
	if n := len(t.comments); n > 0 && !t.comments[n-1].block {
		end := t.comments[n-1].end
		return []edit{{end, end, " " + directives}}
	}
	if t.crowded || trimBlank(firstLine(text[t.end:])) != "" {
		return []edit{{t.end, t.end, " /* " + directives + " */"}}
	}
	return []edit{{t.end, t.end, "  -- " + directives}}
}

var finalClaim = lazyRegexp(`(?i)\b(?:verdict[\s\pZ]+\w+(?:[\s\pZ]+\d+)?|(?:lost|deadlocks)[\s\pZ]+\d+|(?:no[\s\pZ]+)?collision)\b`)

func (s *Scenario) finalEdits(text string, final []FinalExpectation) []edit {
	var edits []edit
	for _, c := range slices.Compact(slices.Clone(s.source.finalComments)) {
		offset := c.textStart
		for line := range strings.Lines(c.text) {
			if isDirective(strings.TrimLeft(skipInlineBlank(line), "*")) {
				edits = append(edits, claimEdits(line, offset, final)...)
			}
			offset += len(line)
		}
	}
	var added strings.Builder
	for _, f := range final {
		if !slices.ContainsFunc(s.Final, func(old FinalExpectation) bool { return old.Kind == f.Kind }) {
			added.WriteString("-- @expect " + f.String() + "\n")
		}
	}
	if added.Len() == 0 {
		return edits
	}
	if text != "" && !strings.HasSuffix(text, "\n") {
		edits = append(edits, edit{len(text), len(text), "\n"})
	}
	return append(edits, edit{len(text), len(text), added.String()})
}

// claimEdits updates the claims on one @expect line, which starts at offset.
func claimEdits(line string, offset int, final []FinalExpectation) []edit {
	line, _, _ = strings.Cut(line, "--")
	line, _, _ = strings.Cut(line, "#")
	var edits []edit
	for _, span := range finalClaim().FindAllStringIndex(line, -1) {
		old := (&words{text: line[span[0]:span[1]]}).finalExpectation(0)
		for _, f := range final {
			if f.Kind == old.Kind && f.String() != old.String() {
				edits = append(edits, edit{offset + span[0], offset + span[1], f.String()})
			}
		}
	}
	return edits
}

// applyEdits changes text, whose line ends may differ from those that the
// offsets assume. New lines end as the file's first does.
func applyEdits(text string, edits []edit) string {
	newline := "\n"
	if i := strings.IndexAny(text, "\r\n"); i >= 0 && text[i] == '\r' {
		if newline = "\r"; strings.HasPrefix(text[i:], "\r\n") {
			newline = "\r\n"
		}
	}
	var actual, unix int // one position, in text and in its Unix form
	seek := func(target int) int {
		for ; unix < target; unix++ {
			if strings.HasPrefix(text[actual:], "\r\n") {
				actual++
			}
			actual++
		}
		return actual
	}
	slices.SortStableFunc(edits, func(a, b edit) int { return cmp.Compare(a.start, b.start) })
	var out strings.Builder
	copied := 0
	for _, e := range edits {
		out.WriteString(text[copied:seek(e.start)])
		out.WriteString(strings.ReplaceAll(e.text, "\n", newline))
		copied = seek(e.end)
	}
	return out.String() + text[copied:]
}
