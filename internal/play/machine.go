package play

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/cluster"
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/footprint"
	"github.com/lockstep/lockstep/internal/scenario"
	"github.com/lockstep/lockstep/internal/sched"
	"github.com/lockstep/lockstep/internal/trace"
)

// Sessions is a set of sessions, by their index in Machine.Names.
type Sessions uint64

// Has reports whether the set holds a session.
func (s Sessions) Has(session int) bool { return s&(1<<session) != 0 }

// maxSessions is how many a Sessions can hold.
const maxSessions = 64

// Machine plays a scenario a turn at a time, in an order that its caller picks.
// A turn runs one session up to its next lock request, id reservation, row
// write, commit or statement. It is for one goroutine.
//
// Each session keeps its own order. A directive such as @link cut divides the
// scenario into phases, and takes effect when no earlier statement can move.
// The replica's sessions run last, and @pause is ignored. Within a phase the
// dump thread sends only what a commit waits for, which is the worst case for
// a crash.
type Machine struct {
	*player
	prepared *Prepared
	base     *cluster.Pair
	pool     sched.Pool
	turn     footprint.Set
	phases   []phase

	// phase is the current one, and next how many of its steps each session has sent.
	phase   int
	next    []int
	enabled Sessions
}

// phase is steps whose order is open, and the directive that follows them.
type phase struct {
	// steps lists each session's steps.
	steps [][]int
	then  *scenario.Directive
}

// Turn says what a turn did besides moving its session.
type Turn struct {
	// Footprint is valid until the next call of the machine. A turn that has
	// Everything in it may also have ended other sessions, as a crash does.
	Footprint *footprint.Set
	// Woke holds the other sessions that the turn enabled.
	Woke Sessions
	// Barrier is set if no session could move after the turn, so that the
	// clock moved or the next phase began. All that follows comes after all
	// that went before.
	Barrier bool
}

// NewMachine returns a machine that must be Reset before use, and closed after.
func (p *Prepared) NewMachine() (*Machine, error) {
	if len(p.sessions) > maxSessions {
		return nil, p.errorOn(0, "a schedule can order at most %d sessions, and there are %d", maxSessions, len(p.sessions))
	}
	m := &Machine{prepared: p, next: make([]int, len(p.sessions))}
	current, step := phase{steps: make([][]int, len(p.sessions))}, 0
	for _, item := range p.Scenario.Items {
		switch item := item.(type) {
		case *scenario.Statement:
			if session := p.steps[step].session; !item.OnReplica() {
				current.steps[session] = append(current.steps[session], step)
			}
			step++
		case *scenario.Directive:
			if !item.ForLessons() && item.Kind != scenario.DoResume {
				current.then = item
				m.phases = append(m.phases, current)
				current = phase{steps: make([][]int, len(p.sessions))}
			}
		}
	}
	m.phases = append(m.phases, current)
	return m, nil
}

// Names lists the sessions. Those on the replica are never enabled.
func (m *Machine) Names() []string { return m.prepared.sessions }

// Reset goes back to the start, even from the middle of a schedule. The next
// schedule uses the memory of the last.
func (m *Machine) Reset() {
	if m.base == nil {
		m.base = m.prepared.NewPair(m.prepared.newWorld(&m.pool))
		m.player = m.prepared.newPlayer(m.base.Clone(m.base.World))
	} else {
		m.Pair.Footprint = nil
		m.Pair.Restore(m.base)
		m.connect()
	}
	m.start()
}

// RecordFootprints fills in the footprint of each Turn until the next Reset.
func (m *Machine) RecordFootprints() { m.Pair.Footprint = &m.turn }

func (m *Machine) start() {
	m.Pair.Scheduler.EveryPoint, m.phase = true, 0
	clear(m.next)
	m.unstick()
}

// Close frees the machine's coroutines.
func (m *Machine) Close() {
	if m.player != nil {
		m.Pair.Scheduler.Abort()
	}
	m.pool.Close()
}

// Enabled is the sessions that can take a turn. It is empty at the end.
func (m *Machine) Enabled() Sessions { return m.enabled }

func (m *Machine) hasNext(session int) bool {
	return m.next[session] < len(m.phases[m.phase].steps[session])
}

func (m *Machine) findEnabled() {
	m.enabled = 0
	for i, c := range m.clients {
		if m.err == nil && (!c.Busy() && m.hasNext(i) || c.Busy() && (c.State() == sched.Ready || c.Sleeping())) {
			m.enabled |= 1 << i
		}
	}
}

// Step gives an enabled session one turn.
func (m *Machine) Step(session int) Turn {
	turn, _ := m.step(session, 1)
	return turn
}

// Turns gives an enabled session at least one turn and at most so many, and
// returns how many. It is as so many calls of Step, but faster, and it stops no
// later than the first turn that changes who is enabled.
func (m *Machine) Turns(session, most int) (taken int) {
	if m.Pair.AwaitsReplica() {
		most = 1 // the dump thread may have work after any turn
	}
	_, taken = m.step(session, most)
	return taken
}

func (m *Machine) step(session, most int) (_ Turn, taken int) {
	if !m.enabled.Has(session) {
		panic(fmt.Sprintf("play: session %d is not among the enabled, %b", session, m.enabled))
	}
	m.turn.Reset()
	before, client := m.enabled, m.clients[session]
	switch {
	case client.Sleeping():
		m.turn.All()
		m.Pair.Advance(client.Session().Task.Deadline())
	case !client.Busy():
		m.sendNext(session)
		if most > 1 {
			// The purge that comes before a statement may have woken someone.
			if m.findEnabled(); m.enabled != before {
				most = 1
			}
		}
	}
	if taken = 1; client.State() == sched.Ready {
		taken = client.Session().Task.Turns(most)
	}
	m.housekeep()
	if step := &m.Steps[m.current[session]]; client.Blocked() || !client.Busy() {
		step.Blocked = step.Blocked || client.Blocked()
		m.notify(step.Statement)
	}
	m.findEnabled()
	turn := Turn{Footprint: &m.turn, Woke: m.enabled &^ before, Barrier: m.enabled == 0}
	if turn.Barrier {
		m.unstick()
	}
	return turn, taken
}

func (m *Machine) sendNext(session int) {
	m.send(m.phases[m.phase].steps[session][m.next[session]])
	m.next[session]++
}

// housekeep does what no session's turn does.
func (m *Machine) housekeep() {
	if m.Pair.Tidy() {
		m.turn.All()
	}
	if m.Pair.AwaitsReplica() && m.Pair.Replicate() {
		m.turn.All()
	}
	// With the primary gone, the order of what is left makes no difference.
	for session := 0; m.Pair.Down() && session < len(m.clients); session++ {
		for m.hasNext(session) {
			m.sendNext(session)
		}
	}
}

// unstick moves the clock, or on to the next phase, until a session is enabled
// or the scenario is over. As in file order, a wait times out only for the sake
// of its session's next statement.
func (m *Machine) unstick() {
	footprints := m.Pair.Footprint
	m.Pair.Footprint = nil
	for m.findEnabled(); m.enabled == 0 && m.err == nil; m.findEnabled() {
		// Someone may be waiting for a record that purge is about to remove.
		if !m.purgeOff && slices.ContainsFunc(m.clients, (*cluster.Client).Busy) && m.Pair.Purge() {
			continue
		}
		stuck := 0
		for stuck < len(m.clients) && !m.hasNext(stuck) {
			stuck++
		}
		then := m.phases[m.phase].then
		if stuck < len(m.clients) {
			switch {
			case m.timeOut(m.clients[stuck]):
			case m.Failure() != nil:
				// Its commit waits for a replica that has stopped. That is the
				// schedule's doing and not the file's, so the rest is never sent.
				m.Steps[m.phases[m.phase].steps[stuck][m.next[stuck]]].Waiting = true
				m.next[stuck]++
			default:
				m.fail(m.errorOn(m.steps[m.current[stuck]].Line, "%s waits here without a timeout, and has more to send", m.sessions[stuck]))
			}
		} else if then != nil {
			m.Pair.Settle()
			m.direct(then)
			m.notify(then)
			m.phase++
			clear(m.next)
		} else {
			break
		}
		m.housekeep()
	}
	m.Pair.Footprint = footprints
}

// Finish runs the replica's sessions and ends the scenario, once no session is
// enabled. The Run is valid until the machine is next Reset.
func (m *Machine) Finish() (*Run, error) {
	m.Pair.Footprint, m.Pair.Scheduler.EveryPoint = nil, false
	if m.err == nil {
		m.Pair.Settle()
	}
	for i := range m.steps {
		if m.roles[m.steps[i].session] == trace.Replica && m.err == nil {
			m.play(i)
			m.notify(m.steps[i].Statement)
		}
	}
	return m.finish()
}

// replay follows the scenario's @schedule.
func (p *Prepared) replay(world *engine.World, opts Options) (*Run, error) {
	m, err := p.NewMachine()
	if err != nil {
		return nil, err
	}
	m.player = p.newPlayer(p.NewPair(world))
	m.start()
	m.after = opts.After
	line, taken := 0, 0
	for _, turns := range p.Scenario.Schedule {
		session := slices.Index(p.sessions, turns.Session)
		line = turns.Line
		for n := 0; n < turns.Count && m.err == nil; n++ {
			if taken++; session < 0 || !m.enabled.Has(session) {
				if opts.Loose {
					break
				}
				return nil, p.errorOn(line, "the @schedule does not fit these statements and settings: turn %d goes to %s, but %s",
					taken, turns.Session, m.whoCanRun())
			}
			m.Step(session)
		}
		if session >= 0 && m.clients[session].Busy() && !m.clients[session].Blocked() {
			m.notify(m.Steps[m.current[session]].Statement)
		}
	}
	for opts.Loose && m.enabled != 0 {
		m.Step(bits.TrailingZeros64(uint64(m.enabled)))
	}
	if m.enabled != 0 {
		return nil, p.errorOn(line, "the @schedule does not fit these statements and settings: it ends after %d turns, but %s", taken, m.whoCanRun())
	}
	return m.Finish()
}

func (m *Machine) whoCanRun() string {
	if m.enabled == 0 {
		return "no session can run"
	}
	var names []string
	for rest := uint64(m.enabled); rest != 0; rest &= rest - 1 {
		names = append(names, m.sessions[bits.TrailingZeros64(rest)])
	}
	return "those that can run are " + strings.Join(names, ", ")
}
