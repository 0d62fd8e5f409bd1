package sim

import (
	"slices"
	"strings"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/differ"
	"github.com/lockstep/lockstep/internal/explain"
	"github.com/lockstep/lockstep/internal/journal"
	"github.com/lockstep/lockstep/internal/play"
	"github.com/lockstep/lockstep/internal/scenario"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/internal/value"
)

// Run plays a scenario once: in file order, or as its @schedule says.
//
// An error is bad input, such as a syntax error, SQL that is not modelled or a
// failing setup, and names the file and line. An error of the simulated server
// is a part of the Result.
func Run(s *Scenario, opts Options) (*Result, error) { return s.run(opts, play.Options{}) }

// prepare runs the scenario's setup under the options.
func (s *Scenario) prepare(opts Options) (*play.Prepared, error) {
	settings, err := opts.settings()
	if err != nil {
		return nil, err
	}
	return play.Prepare(s.file, settings)
}

func (s *Scenario) run(opts Options, how play.Options) (*Result, error) {
	prepared, err := s.prepare(opts)
	if err != nil {
		return nil, err
	}
	r, _, err := s.runPrepared(prepared, opts, how)
	return r, err
}

func (s *Scenario) runPrepared(prepared *play.Prepared, opts Options, how play.Options) (*Result, *play.Run, error) {
	var film camera
	if how.Trace = true; opts.Frames {
		how.After = film.shoot
	}
	run, err := prepared.Run(how)
	if err != nil {
		return nil, nil, err
	}
	r := reporter{explain.NewHistory(run)}.result(film.shots)
	r.Scenario, r.Title = s.Name(), s.Title()
	if !r.harmless() {
		r.Prevention = s.prevention(opts, run)
	}
	return r, run, nil
}

// reporter turns a finished run into the public types.
type reporter struct{ *explain.History }

// listedRows is how many rows of each state a Result lists of a table.
const listedRows = 50

func (rep reporter) result(shots []shot) *Result {
	r := &Result{FormatVersion: formatVersion, Settings: settingsOf(rep.Prepared), Verdict: Consistent, FailedOver: rep.Pair.Promoted != nil}
	r.Steps = make([]Step, len(rep.Steps))
	for i := range rep.Steps {
		r.Steps[i] = stepOf(&rep.Steps[i])
	}
	var eventsAt []int
	r.Timeline, eventsAt = rep.timeline(r.Steps)
	r.Binlog = rep.binlog()
	r.Frames = rep.frames(shots, eventsAt, r.Binlog)

	primary, replica := rep.Stores()
	tables := differ.Compare(primary, replica, differ.Options{Listed: listedRows, Source: rep.Source})
	r.Tables = rep.tables(tables)
	for _, t := range r.Tables {
		if t.Differs() {
			r.Verdict = Diverged
		}
	}
	if f := rep.Failure(); f != nil {
		r.Verdict, r.ReplicaError = Stopped, serverError(f.Err)
	}
	for _, c := range rep.Causes(tables) {
		r.Causes = append(r.Causes, Cause{Kind: string(c.Kind), Text: c.Text, Remedy: c.Remedy, Table: c.Table, Statement: rep.source(c.Origin)})
	}
	for _, h := range rep.Hazards() {
		r.Hazards = append(r.Hazards, Hazard{Kind: string(h.Kind), Text: h.Text, Table: h.Table, Statement: rep.source(h.Origin)})
	}
	r.Lost, r.Cost = rep.lost(), rep.cost(r)
	return r
}

func settingsOf(p *play.Prepared) Settings {
	return Settings{
		Server: p.Profile.Name, AutoincLockMode: int(p.Globals.AutoincLockMode),
		BinlogFormat: p.Globals.BinlogFormat.String(), Isolation: p.Globals.Isolation.String(),
	}
}

func serverError(err *sqlerr.Error) *ServerError {
	return &ServerError{Code: int(err.Code), Message: err.Message}
}

func stepOf(played *play.Step) Step {
	step := Step{
		Line: played.Line, Session: played.Session, SQL: played.SQL, Blocked: played.Blocked,
		Outcome: Succeeded, Affected: played.Affected, Warnings: []ServerError{},
	}
	if played.Waiting {
		step.Outcome = StillWaiting
	} else if played.Err != nil {
		step.Outcome, step.Error = Failed, serverError(played.Err)
	}
	for _, w := range played.Warnings {
		step.Warnings = append(step.Warnings, *serverError(w))
	}
	if played.Logged != scenario.LoggedNothing {
		step.Logged = formatName(played.Logged == scenario.LoggedRow)
	}
	if played.Columns == nil || step.Outcome != Succeeded {
		return step
	}
	for _, c := range played.Columns {
		step.Columns = append(step.Columns, c.Name)
	}
	step.Rows = make([]Row, len(played.Rows))
	for i := range step.Rows {
		step.Rows[i] = make(Row, len(step.Columns))
		for j := range step.Columns {
			if text, ok := played.Text(i, j); ok {
				step.Rows[i][j] = new(value.Readable(text))
			}
		}
	}
	return step
}

func formatName(row bool) string {
	if row {
		return "row"
	}
	return "statement"
}

// source describes the client's statement behind an Origin, or returns nil.
func (rep reporter) source(origin trace.Origin) *Source {
	origin = rep.Source(origin)
	st := rep.Statement(origin)
	if st == nil {
		return nil
	}
	s := &Source{Step: rep.StepOf(origin) + 1, Line: st.Line, Session: st.Session, SQL: excerpt(st.SQL)}
	if e := rep.Entry(origin); e != nil && e.Transaction.Logged {
		s.Position = positionOf(e.Position)
	}
	return s
}

// maxExcerpt keeps a dump's long INSERT from being repeated for each of its rows.
const maxExcerpt = 1000

func excerpt(sql string) string {
	if len(sql) <= maxExcerpt {
		return sql
	}
	return strings.ToValidUTF8(sql[:maxExcerpt], "") + "…"
}

func positionOf(p journal.Position) Position {
	return Position{File: journal.FileName(p.File), Offset: int64(p.Offset)}
}

func (rep reporter) binlog() Binlog {
	log := Binlog{Statements: []LoggedStatement{}}
	for i, file := range rep.Pair.Log.Files() {
		log.Files = append(log.Files, BinlogFile{Name: journal.FileName(i), Size: int64(file.Size()), Data: file.Bytes()})
	}
	log.Statements = slices.Grow(log.Statements, len(rep.Entries))
	var last *journal.Transaction
	number := 0
	for _, e := range rep.Entries {
		source := rep.source(e.Origin)
		if source == nil || !e.Transaction.Logged {
			continue
		}
		if e.Transaction != last {
			last, number = e.Transaction, number+1
		}
		source.Position = positionOf(e.Position)
		logged := LoggedStatement{Source: *source, Format: formatName(e.Row), Transaction: number, InsertID: e.InsertID, Replica: e.Fate.String()}
		for _, reason := range e.Unsafe {
			logged.Unsafe = append(logged.Unsafe, reason.String())
		}
		log.Statements = append(log.Statements, logged)
	}
	return log
}

func (rep reporter) lost() []LostTransaction {
	var lost []LostTransaction
	for _, loss := range rep.Pair.Losses() {
		t := LostTransaction{Acknowledged: loss.Acknowledged, Text: loss.Why}
		for _, st := range loss.Statements {
			if source := rep.source(st.Origin); source != nil {
				t.Statements = append(t.Statements, *source)
			}
		}
		lost = append(lost, t)
	}
	return lost
}

func (rep reporter) cost(r *Result) Cost {
	cost := Cost{Deadlocks: rep.Deadlocks(), BinlogBytes: -int64(rep.SetupEnd.Offset)}
	for _, file := range r.Binlog.Files[rep.SetupEnd.File:] {
		cost.BinlogBytes += file.Size
	}
	for _, step := range r.Steps {
		if step.Blocked {
			cost.Waits++
		}
		for _, w := range step.Warnings {
			if w.Code == mysql.ER_BINLOG_UNSAFE_STATEMENT {
				cost.UnsafeNotes++
			}
		}
	}
	for _, e := range r.Timeline {
		if e.Kind == EventIDsLost && e.IDs.Step > 0 {
			cost.IDsLost += e.IDs.Count
		}
	}
	return cost
}
