package live

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/scenario"
)

// player plays one scenario, once, on a pair.
type player struct {
	*pair
	script *script
	opts   Options
	clock  *clock

	sessions map[string]*session
	// database is where sessions start: the one that setup ended in.
	database string
	// opened lists the sessions in order of first use, setup's included.
	opened []*session
	steps  []*Step
	// flights are the statements sent and not yet answered, oldest first.
	flights []*flight
	// landed is signalled when a flight's answer is ready.
	landed   chan struct{}
	purgeOff bool
	// sleeping: the latest step calls SLEEP, so real time is meant to pass.
	sleeping bool
}

// flight is a statement on its way.
type flight struct {
	step    *Step
	session *session
	done    chan struct{}
	// answer and err are set before done is closed.
	answer scenario.Observed
	err    error

	sent time.Time
	// Its wait began at a virtual time, and may last for timeout.
	began, timeout time.Duration
	// expiring: its virtual time is up, so a real timeout is expected.
	expiring bool
}

func newPlayer(p *pair, sc *script, opts Options, c *clock) *player {
	return &player{pair: p, script: sc, opts: opts, clock: c, database: "test", sessions: map[string]*session{}, landed: make(chan struct{}, 1)}
}

func (p *player) play() (*Run, error) {
	start, err := p.reset(p.script)
	if err != nil {
		return nil, err
	}
	if err = p.setUp(); err == nil {
		err = p.playItems()
	}
	if err == nil {
		err = p.cancelFlights()
	}
	if ended := p.disconnect(); err != nil || ended != nil {
		return nil, errors.Join(err, ended)
	}
	return p.conclude(start)
}

func (p *player) open(side side) (*session, error) {
	s, err := openSession(p.nodes[side], p.database, p.script.Dir, p.opts)
	if err == nil {
		p.opened = append(p.opened, s)
	}
	return s, err
}

func (p *player) setUp() error {
	s, err := p.open(primary)
	if err != nil {
		return err
	}
	if err := s.conn.Exec("SET autocommit = 1", "SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ"); err != nil {
		return err
	}
	for _, st := range p.script.setup {
		if _, err := s.query(st, ""); err != nil {
			return p.script.setupError(st.Line, err)
		}
	}
	if err := s.conn.Exec("COMMIT"); err != nil {
		return err
	}
	current, err := s.conn.Query("SELECT IFNULL(DATABASE(), 'test') AS name")
	if err != nil {
		return err
	}
	p.database = current.Field(0, "name")
	if err := p.disconnect(); err != nil {
		return err
	}
	return p.purge.run()
}

func (p *player) playItems() error {
	pending := slices.Clone(p.script.Items)
	timeouts := p.opts.Timeouts
	for len(pending) > 0 {
		next := 0
		if p.opts.Improvise && p.flightOf(pending[0]) != nil {
			if timeouts > 0 && len(p.flights) == 1 {
				timeouts--
			} else if next = slices.IndexFunc(pending, func(i scenario.Item) bool { return p.flightOf(i) == nil }); next < 0 {
				return nil
			}
		}
		item := pending[next]
		copy(pending[1:], pending[:next])
		pending = pending[1:]

		var err error
		switch item := item.(type) {
		case *scenario.Statement:
			err = p.playStep(item)
		case *scenario.Directive:
			err = p.playDirective(item)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// flightOf returns the statement that the item's session is waiting in, if any.
func (p *player) flightOf(item scenario.Item) *flight {
	if st, ok := item.(*scenario.Statement); ok {
		for _, f := range p.flights {
			if f.step.Statement.Session == st.Session {
				return f
			}
		}
	}
	return nil
}

func (p *player) playDirective(d *scenario.Directive) error {
	switch d.Kind {
	case scenario.DoPurgeOff:
		p.purgeOff = true
	case scenario.DoPurgeOn:
		p.purgeOff = false
		return p.rest()
	case scenario.DoSleep:
		until := p.clock.now + d.Duration
		for f := p.nextToExpire(); f != nil && f.deadline() <= until; f = p.nextToExpire() {
			if err := p.expire(f); err != nil {
				return err
			}
		}
		p.clock.now = until
	}
	return nil
}

func (p *player) playStep(st *scenario.Statement) error {
	for p.flightOf(st) != nil {
		if err := p.expire(p.nextToExpire()); err != nil {
			return err
		}
	}
	step := &Step{Statement: st, Skipped: p.script.skipReason(st), Ended: len(p.steps)}
	if p.steps = append(p.steps, step); step.Skipped != "" {
		return nil
	}
	side := primary
	if st.OnReplica() {
		side = replica
		if _, err := p.catchUp(p.clients(p.nodes[replica])); err != nil {
			return err
		}
	}
	s := p.sessions[st.Session]
	if s == nil {
		var err error
		if s, err = p.open(side); err != nil {
			return err
		}
		p.sessions[st.Session] = s
	}
	p.sleeping = st.Mentions("SLEEP")
	p.send(s, step)
	return p.rest()
}

func (p *player) send(s *session, step *Step) {
	f := &flight{step: step, session: s, done: make(chan struct{}), sent: time.Now(), began: p.clock.now}
	tag, timeout := stepTag(len(p.steps)-1), p.clock.cut[step.Statement]
	p.flights = append(p.flights, f)
	go func() {
		f.answer, f.err = s.run(step.Statement, tag, timeout)
		close(f.done)
		select {
		case p.landed <- struct{}{}:
		default:
		}
	}()
	// Most statements end at once, and the server need not be asked about them.
	select {
	case <-f.done:
	case <-time.After(2 * time.Millisecond):
	}
}

// clients lists the thread ids of the scenario's sessions on one server.
func (p *player) clients(n *node) []uint32 {
	var ids []uint32
	for _, s := range p.opened {
		if s.node == n {
			ids = append(ids, s.conn.ID())
		}
	}
	return ids
}

// rest lets everything run that can, purge included, and marks what still waits.
func (p *player) rest() error {
	if err := p.settle(); err != nil {
		return err
	}
	if !p.purgeOff {
		if err := p.purge.run(); err != nil {
			return err
		}
		// Purging a record wakes those who wait for it.
		if err := p.settle(); err != nil {
			return err
		}
	}
	for _, f := range p.flights {
		if f.step.Blocked {
			continue
		}
		f.step.Blocked = true
		if err := f.learnTimeout(); err != nil {
			return err
		}
	}
	return nil
}

// settle returns when every flight has either landed or is waiting for a lock.
func (p *player) settle() error {
	for _, n := range p.nodes {
		watch := watcher{node: n}
		err := pollOrWake("a statement to end or wait", p.landed, func() (bool, error) {
			before := len(p.flights)
			if err := p.collect(); err != nil {
				return false, err
			}
			if len(p.flights) < before {
				watch.restart()
			}
			running := func(waiting []uint32) bool {
				return slices.ContainsFunc(p.flights, func(f *flight) bool {
					return f.session.node == n && !slices.Contains(waiting, f.session.conn.ID())
				})
			}
			if !running(nil) {
				return true, nil
			}
			return watch.stuck(func(waiting []uint32) bool { return !running(waiting) })
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// collect records the answers that have arrived.
func (p *player) collect() (err error) {
	p.flights = slices.DeleteFunc(p.flights, func(f *flight) bool {
		select {
		case <-f.done:
			if err == nil {
				err = p.land(f)
			}
			return true
		default:
			return false
		}
	})
	return err
}

func (p *player) land(f *flight) error {
	step := f.step
	switch {
	case f.err != nil:
		return fmt.Errorf("%s:%d: %w", p.script.Name, step.Statement.Line, f.err)
	case step.Waiting:
		return nil
	case f.answer.Error == mysql.ER_LOCK_WAIT_TIMEOUT && step.Blocked && !f.expiring && !p.sleeping:
		return p.clock.disturbed(f)
	}
	f.answer.Blocked = step.Blocked
	step.Observed, step.Ended = f.answer, len(p.steps)-1
	return nil
}

// learnTimeout finds which of the session's two timeouts governs the wait.
func (f *flight) learnTimeout() error {
	status, err := f.session.node.innodbStatus()
	seconds := f.session.tableTimeout
	if slices.Contains(innodbWaiters(status), f.session.conn.ID()) {
		seconds = f.session.rowTimeout
	}
	f.timeout = time.Duration(seconds) * time.Second
	return err
}

func (f *flight) deadline() time.Duration { return f.began + f.timeout }

// nextToExpire is the flight with the earliest deadline, the oldest on a tie.
func (p *player) nextToExpire() (next *flight) {
	for _, f := range p.flights {
		if next == nil || f.deadline() < next.deadline() {
			next = f
		}
	}
	return next
}

// expire moves the virtual clock to a flight's deadline, and waits for the
// server to end it.
func (p *player) expire(f *flight) error {
	if err := p.clock.hasten(f); err != nil {
		return err
	}
	p.clock.now, f.expiring = f.deadline(), true
	// Real waits of the same length end a few milliseconds apart.
	for _, other := range p.flights {
		other.expiring = other.expiring || other.deadline() == f.deadline()
	}
	if err := p.await(f, overdue); err != nil {
		return err
	}
	return p.rest()
}

func (p *player) await(f *flight, limit time.Duration) error {
	select {
	case <-f.done:
		return nil
	case <-time.After(limit):
		return fmt.Errorf("%s:%d: the statement has not ended after %v", p.script.Name, f.step.Statement.Line, limit)
	}
}

// cancelFlights ends the statements that still wait, the latest first.
func (p *player) cancelFlights() error {
	for _, f := range p.flights {
		f.step.Waiting, f.step.Ended = true, len(p.steps)
	}
	for len(p.flights) > 0 {
		f := p.flights[len(p.flights)-1]
		if err := f.session.node.admin.Exec(fmt.Sprintf("KILL QUERY %d", f.session.conn.ID())); err != nil {
			return err
		}
		if err := p.await(f, patience); err != nil {
			return err
		}
		if err := p.settle(); err != nil {
			return err
		}
	}
	return nil
}

// disconnect closes every session, which rolls back its transaction, and
// waits until the servers have let go of them.
func (p *player) disconnect() error {
	for _, f := range p.flights {
		_, _ = f.session.node.admin.Query(fmt.Sprintf("KILL %d", f.session.conn.ID())) // it may have gone
	}
	for _, s := range p.opened {
		s.conn.Close()
	}
	for _, n := range p.nodes {
		if err := n.awaitDeparture(p.clients(n)); err != nil {
			return err
		}
	}
	p.opened, p.flights = nil, nil
	return p.purge.release()
}

func (n *node) awaitDeparture(ids []uint32) error {
	if len(ids) == 0 {
		return nil
	}
	return poll("sessions to close", func() (bool, error) {
		list, err := n.admin.Query("SHOW PROCESSLIST")
		if err != nil {
			return false, err
		}
		return !slices.ContainsFunc(list.Rows, func(row scenario.Row) bool { return slices.Contains(ids, threadID(row[0].Text)) }), nil
	})
}

// conclude lets the replica catch up, and reads the binlog and the tables.
func (p *player) conclude(start position) (*Run, error) {
	status, err := p.catchUp(nil)
	if err != nil {
		return nil, err
	}
	if err := p.readLoggedFormats(start); err != nil {
		return nil, err
	}
	var tables [2][]Table
	for side, n := range p.nodes {
		if tables[side], err = n.tables(); err != nil {
			return nil, err
		}
	}
	run := &Run{Tables: tables[primary], Ending: scenario.Ending{Verdict: scenario.Consistent}}
	switch {
	case !status.applying && status.applierError != 0:
		run.Ending.Verdict, run.Ending.ReplicaError = scenario.Stopped, status.applierError
	case !slices.EqualFunc(tables[primary], tables[replica], Table.same):
		run.Ending.Verdict = scenario.Diverged
	}
	for _, step := range p.steps {
		run.Steps = append(run.Steps, *step)
	}
	return run, nil
}
