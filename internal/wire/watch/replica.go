package watch

import (
	"slices"
	"strings"
	"time"

	"github.com/lockstep/lockstep/internal/differ"
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/english"
	"github.com/lockstep/lockstep/internal/journal"
	"github.com/lockstep/lockstep/internal/report"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/trace"
)

// comparison is what is known of the replica beside its primary.
//
// Comparing reads every row, so it cannot follow every statement. After each
// comparison comes a rest in proportion to what it cost: small tables are
// compared at once, and big ones take a fixed share of the time at most.
type comparison struct {
	// stale is set if something may have changed since the last comparison.
	stale   bool
	applied journal.Position
	// due is when the rest ends.
	due time.Time
	// differing holds the tables that have been reported.
	differing []sql.TableName
}

// restFactor is how many times as long as a comparison the rest after it is.
const restFactor = 20

// Changed notes a client's statement that may have changed rows or tables.
func (w *Watcher) Changed() { w.replica.stale = true }

// Compare reports the tables that have come to differ. If that has to be put
// off, it says for how long.
func (w *Watcher) Compare() (after time.Duration, putOff bool) {
	c := &w.replica
	if applied := w.pair.Applier.Applied(); applied != c.applied {
		c.applied, c.stale = applied, true
	}
	if !c.stale || !w.comparable() {
		return 0, false
	}
	began := time.Now()
	if began.Before(c.due) {
		return c.due.Sub(began), true
	}
	w.compare()
	c.due = time.Now().Add(restFactor * time.Since(began))
	return 0, false
}

// comparable reports whether the replica should equal the primary just now: it
// has applied all that the primary's clients can see, and nothing more.
func (w *Watcher) comparable() bool {
	p := w.pair
	unlogged := func(s *engine.Session) bool {
		return s.ChangedNonTransactional() && s.HasUnlogged()
	}
	return p.Applier.Applied() == p.Log.End() && !p.AwaitsReplica() && !slices.ContainsFunc(p.Primary.Sessions(), unlogged)
}

func (w *Watcher) compare() {
	c, primary, replica := &w.replica, w.pair.Primary.Store, w.pair.Replica.Store
	before := c.differing
	c.stale, c.differing = false, nil
	if differ.Equal(primary, replica) {
		if before != nil {
			w.say(trace.Replica.String(), report.Good.Text("consistent"), report.Plain.Text(" again"))
		}
		return
	}
	for _, t := range differ.Compare(primary, replica, differ.Options{}) {
		if !t.Differs() {
			continue
		}
		if c.differing = append(c.differing, t.Name); !slices.Contains(before, t.Name) {
			w.difference(&t)
		}
	}
}

// loggedAt finds the statement at a position, among those just committed, or is 0.
func (w *Watcher) loggedAt(at journal.Position) (origin trace.Origin) {
	for _, t := range w.pair.Log.Transactions {
		for _, st := range t.Statements {
			if t.Start.File == at.File && st.Offset <= at.Offset && at.Offset < t.End.Offset {
				origin = st.Origin
			}
		}
	}
	return origin
}

var stateWords = [...]string{
	differ.Missing: "missing", differ.Extra: "extra", differ.Changed: "changed", differ.Renumbered: "under another id",
}

func (w *Watcher) difference(t *differ.Table) {
	ways := slices.Clone(t.Schema)
	switch {
	case t.Primary == nil:
		ways = []string{"only the replica has it"}
	case t.Replica == nil:
		ways = []string{"only the primary has it"}
	}
	for state, words := range stateWords {
		if n := t.Counts[state]; n > 0 && words != "" {
			ways = append(ways, english.Count(n, "row")+" "+words)
		}
	}
	w.say(trace.Replica.String(), report.Bad.Text("diverged"), report.Plain.Textf(" in %s: %s", t.Name, strings.Join(ways, "; ")))
	if len(t.Groups) > 0 {
		w.row("primary", t.Primary, t.Groups[0].Primary)
		w.row("replica", t.Replica, t.Groups[0].Replica)
	}
}

// row shows one server's side of the first difference.
func (w *Watcher) row(server string, t *storage.Table, r storage.Record) {
	if r.Version == nil {
		return
	}
	fields := make([]string, len(t.Def.Columns))
	for i := range fields {
		fields[i] = r.Row[i].Literal()
	}
	text := report.Plain.Textf("the %s has (%.*s)", server, rememberedChars, strings.Join(fields, ","))
	w.Line(under("· "), text.Truncate(max(w.Width()-textIndent, 20)))
	w.source(textIndent, r.Origin)
}

// Verdict says how the replica stands at the end.
func (w *Watcher) Verdict() {
	say := func(verdict report.Text, rest string) {
		w.Blank()
		w.Para(0, report.Strong.Text("Verdict: "), verdict, report.Plain.Text(". "+rest))
	}
	if f := w.pair.Applier.Failure; f != nil {
		say(report.Bad.Text("stopped"), "The replica halted with "+f.Err.Error())
		return
	}
	if !w.comparable() {
		say(report.Warn.Text("none"), "The replica has not caught up with the primary.")
		return
	}
	if w.compare(); w.replica.differing != nil {
		say(report.Bad.Text("diverged"), "The replica differs from the primary, and reports no error.")
	} else {
		say(report.Good.Text("consistent"), "The replica has the primary's schemas and rows.")
	}
}
