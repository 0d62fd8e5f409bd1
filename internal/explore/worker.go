package explore

import (
	"sync/atomic"

	"github.com/lockstep/lockstep/internal/play"
)

// variant is the scenario with one fault written in, or with none.
type variant struct {
	*play.Prepared
	fault *Fault
}

func newVariant(p *play.Prepared, fault *Fault) *variant {
	if fault != nil {
		p = p.Variant(fault.Apply(p.Scenario))
	}
	return &variant{p, fault}
}

// job is one schedule to run: a branch of the tree, or else a sample.
type job struct {
	variant *variant
	// from is the node to branch from, and session who takes the first turn
	// there, or anyone.
	from    *node
	session int
	sample  *priorities
	// known is the examples so far, which the schedule's own has to beat.
	known Tally
}

// anyone leaves the choice of a turn to the worker.
const anyone = -1

// result is what came of a job.
type result struct {
	// run is nil if the job completed no schedule that counts. It is valid until
	// the worker's next job.
	run     *play.Run
	outcome Outcome
	example *Example
	// forced is set if a sample never had a choice, and so is the only schedule.
	forced bool
	err    error
}

// worker runs jobs, one at a time, on a machine of its own.
type worker struct {
	stopped *atomic.Bool

	variant *variant
	machine *play.Machine
	history *history
	// path holds the node before each turn of the history, then the one after.
	path []*node
	// tip is where its latest branch began or ended. The search's mutex guards it.
	tip *node
}

func (w *worker) close() {
	if w.machine != nil {
		w.machine.Close()
	}
}

func (w *worker) do(j *job) result {
	if w.variant != j.variant {
		w.close()
		var err error
		if w.machine, err = j.variant.NewMachine(); err != nil {
			return result{err: err}
		}
		w.variant, w.history = j.variant, newHistory(len(w.machine.Names()))
	}
	if j.sample != nil {
		return w.sample(j.sample)
	}
	if !w.descend(j.from, j.session) {
		return result{}
	}
	r := w.finish()
	if r.run != nil {
		if schedule, ok := w.history.simplest(j.known.longestUseful(r.outcome, w.variant.fault)); ok {
			r.example = &Example{schedule, w.variant.fault}
		}
	}
	return r
}

// descend replays the way to a node, branches there, and goes on to the end of
// the schedule. It reports false if it gave up, because every session that could
// run was asleep or because the search has stopped.
func (w *worker) descend(from *node, session int) bool {
	m, h := w.machine, w.history
	m.Reset()
	h.reset()
	w.path = from.path(w.path)
	for rest := w.path[1:]; len(rest) > 0; {
		if w.stopped.Load() {
			return false
		}
		session, most := rest[0].via.session, 1
		for most < len(rest) && rest[most].via.session == session {
			most++
		}
		for range m.Turns(session, most) {
			h.repeat(rest[0].via)
			rest = rest[1:]
		}
	}
	m.RecordFootprints()
	for at := from; m.Enabled() != 0; session = anyone {
		enabled := m.Enabled()
		if session == anyone {
			session = choose(at, enabled)
		}
		if session == anyone || w.stopped.Load() {
			return false
		}
		taken := m.Step(session)
		t, races := h.add(session, taken)
		for _, place := range races {
			w.path[place].reverse(h, place)
		}
		next := at.branch(t, enabled)
		// A session that the turn ended, as a crash does, has no later turn to
		// race with it.
		if !taken.Barrier {
			enabled &^= m.Enabled()
		}
		at.want(enabled)
		at, w.path = next, append(w.path, next)
	}
	return true
}

// choose picks who goes on from a node that no other worker knows yet, or
// returns anyone if all are asleep.
func choose(at *node, enabled play.Sessions) int {
	switch awake := enabled &^ at.begun; {
	case awake == 0:
		return anyone
	case at.via != nil && awake.Has(at.via.session):
		return at.via.session
	default:
		return first(awake)
	}
}

func (w *worker) sample(order *priorities) result {
	m := w.machine
	m.Reset()
	var schedule Schedule
	forced := true
	for m.Enabled() != 0 {
		if w.stopped.Load() {
			return result{}
		}
		session, most := order.pick(m.Enabled())
		forced = forced && m.Enabled() == only(session)
		for range m.Turns(session, most) {
			order.took(session)
			schedule = schedule.then(session)
		}
	}
	r := w.finish()
	r.example, r.forced = &Example{schedule, w.variant.fault}, forced
	return r
}

func (w *worker) finish() result {
	run, err := w.machine.Finish()
	if err != nil || w.variant.fault.missed(run) {
		return result{err: err}
	}
	return result{run: run, outcome: Judge(run, w.variant.fault)}
}
