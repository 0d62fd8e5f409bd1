package play

import (
	"slices"
	"strings"
	"time"

	"github.com/lockstep/lockstep/internal/cluster"
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/scenario"
	"github.com/lockstep/lockstep/internal/sched"
	"github.com/lockstep/lockstep/internal/trace"
)

// Options say what a run records.
type Options struct {
	Trace bool
	// Loose follows a @schedule as far as it fits, for settings other than its
	// own: a turn that cannot be taken is skipped, and turns that are missing go
	// to the first session that can run.
	Loose bool
	// After, if set, is called when all that an item of the scenario set off
	// has settled. Under a schedule it is called for a statement each time that
	// it begins to wait or is switched out, and when it returns.
	After func(*Run, scenario.Item)
}

// Run plays the scenario. Its errors are bad input, with file and line.
func (p *Prepared) Run(opts Options) (*Run, error) {
	var pool sched.Pool
	defer pool.Close()
	world := p.newWorld(&pool)
	defer world.Scheduler.Abort()
	if opts.Trace {
		world.Trace = &trace.Log{}
	}
	if len(p.Scenario.Schedule) > 0 {
		return p.replay(world, opts)
	}
	pl := p.newPlayer(p.NewPair(world))
	pl.after, pl.pauses = opts.After, true
	for i, step := 0, 0; i < len(p.Scenario.Items) && pl.err == nil; i++ {
		item := p.Scenario.Items[i]
		switch item := item.(type) {
		case *scenario.Statement:
			pl.play(step)
			step++
		case *scenario.Directive:
			pl.direct(item)
		}
		pl.notify(item)
	}
	return pl.finish()
}

// player sends a scenario's statements to a pair.
type player struct {
	*Run
	// These lists are parallel to the prepared sessions. current gives the step
	// that each sent last.
	clients []*cluster.Client
	current []int
	roles   []trace.Server
	// done takes the result of each session's current step.
	done  []func(engine.Result)
	after func(*Run, scenario.Item)
	// pauses says whether @pause is heeded.
	pauses, purgeOff bool
	// err is the first sign of bad input.
	err error
}

func (p *Prepared) newPlayer(pair *cluster.Pair) *player {
	pl := &player{
		Run:     &Run{Prepared: p, Pair: pair, Steps: make([]Step, len(p.steps))},
		clients: make([]*cluster.Client, len(p.sessions)), current: make([]int, len(p.sessions)),
	}
	for session, name := range p.sessions {
		role := trace.Primary
		if scenario.IsReplica(name) {
			role = trace.Replica
		}
		pl.roles = append(pl.roles, role)
		pl.done = append(pl.done, func(result engine.Result) { pl.record(&pl.Steps[pl.current[session]], &result) })
	}
	pl.connect()
	return pl
}

// connect goes to the start of the scenario, on a pair that has no clients.
func (pl *player) connect() {
	pl.purgeOff, pl.err, pl.Pair.Log.MayCrash = false, nil, pl.mayCrash
	clear(pl.current)
	clear(pl.Steps)
	for i := range pl.steps {
		pl.Steps[i].Statement, pl.Steps[i].Origin = pl.steps[i].Statement, pl.originOf(i)
	}
	for i, name := range pl.sessions {
		pl.clients[i] = pl.Pair.Connect(name, pl.roles[i])
	}
}

func (pl *player) fail(err error) {
	if pl.err == nil {
		pl.err = err
	}
}

func (pl *player) notify(item scenario.Item) {
	if pl.after != nil && pl.err == nil {
		pl.after(pl.Run, item)
	}
}

// send makes a step ready to run in its idle session.
func (pl *player) send(i int) {
	planned, step := &pl.steps[i], &pl.Steps[i]
	client := pl.clients[planned.session]
	parsed := planned.parsed
	if s := client.Session(); parsed == nil || s != nil && (s.Vars.SQLMode^pl.Globals.SQLMode)&lexicalModes != 0 {
		opts := pl.parseOptions()
		if s != nil {
			opts = s.ParseOptions()
		}
		var err error
		if parsed, err = engine.Parse(step.SQL, opts); err != nil {
			pl.fail(pl.errorAt(step.Statement, err))
			return
		}
	}
	if !pl.purgeOff {
		pl.Pair.Purge()
	}
	request := cluster.Request{Statement: parsed, Options: engine.Options{Origin: step.Origin}, Crash: planned.crash, Done: pl.done[planned.session]}
	if pl.pauses {
		request.PauseAfter = step.PauseAfter
	}
	step.Sent, pl.current[planned.session] = true, i
	client.Send(request)
}

func (pl *player) record(step *Step, result *engine.Result) {
	if !step.Waiting {
		step.Result, step.Done = *result, true
	}
	if result.Err != nil && result.Err.Refusal {
		pl.fail(pl.errorAt(step.Statement, result.Err))
	}
}

// play sends a step once its session is free, and lets everything run.
func (pl *player) play(i int) {
	client := pl.clients[pl.steps[i].session]
	pl.purgeAndSettle()
	for client.Busy() && pl.err == nil {
		if client.State() == sched.Held {
			client.Session().Unpause()
		} else if !pl.timeOut(client) {
			pl.fail(pl.errorOn(pl.steps[i].Line, "%s can never send this: its statement on line %d waits without a timeout",
				client.Name, pl.steps[pl.current[pl.steps[i].session]].Line))
		}
		pl.settle()
	}
	if pl.err == nil {
		pl.send(i)
		pl.settle()
	}
}

// purgeAndSettle lets purge have its turn, and then whoever waited for a record
// that it has removed.
func (pl *player) purgeAndSettle() {
	for !pl.purgeOff && pl.Pair.Purge() {
		pl.settle()
	}
}

// timeOut moves the clock to the next deadline, for the sake of a waiting
// client, and reports false if there is none.
func (pl *player) timeOut(client *cluster.Client) bool {
	deadline, ok := pl.Pair.Scheduler.NextDeadline()
	if !ok {
		return false
	}
	if passing := deadline - pl.Pair.Scheduler.Now(); passing > 0 && pl.Pair.Trace != nil {
		pl.Pair.Primary.Tell(trace.Life{Stage: trace.Clock, Text: "the clock moves on " + spell(passing) + " while " + client.Name + " waits"})
	}
	return pl.Pair.Advance(deadline)
}

// settle runs until every session is idle, waiting or paused. SLEEP() is none
// of those: it runs its course.
func (pl *player) settle() {
	for pl.Pair.Settle(); pl.advanceSleep(); {
		pl.Pair.Settle()
	}
	for i, c := range pl.clients {
		if c.Blocked() {
			pl.Steps[pl.current[i]].Blocked = true
		}
	}
}

func (pl *player) advanceSleep() bool {
	for _, server := range []*engine.Server{pl.Pair.Primary, pl.Pair.Replica} {
		for _, s := range server.Sessions() {
			if s.State() == engine.StateSleeping {
				return pl.Pair.Advance(s.Task.Deadline())
			}
		}
	}
	return false
}

func (pl *player) direct(d *scenario.Directive) {
	pair := pl.Pair
	if pair.Promoted != nil && slices.Contains([]scenario.DirectiveKind{scenario.DoCrash, scenario.DoRestart, scenario.DoFailover}, d.Kind) {
		pl.fail(pl.errorOn(d.Line, "%s after @failover: Lockstep does not model a second failure, or the old primary's return", d))
		return
	}
	switch d.Kind {
	case scenario.DoPurgeOff:
		pl.purgeAndSettle()
		pl.purgeOff = true
	case scenario.DoPurgeOn:
		pl.purgeOff = false
	case scenario.DoResume:
		if i := slices.Index(pl.sessions, d.Session); i >= 0 && pl.clients[i].Busy() {
			pl.clients[i].Session().Unpause()
		}
	case scenario.DoSleep:
		pl.sleep(d.Duration)
	case scenario.DoCrash:
		pair.Crash(d.PowerLoss)
	case scenario.DoRestart:
		pair.Restart()
	case scenario.DoFailover:
		pair.Failover()
	case scenario.DoLinkCut:
		pair.CutLink()
	case scenario.DoLinkUp:
		pair.RestoreLink()
	default:
		return
	}
	pl.settle()
}

// spell writes 1h for 1h0m0s.
func spell(d time.Duration) string {
	return strings.Replace(strings.Replace(d.String(), "m0s", "m", 1), "h0m", "h", 1)
}

func (pl *player) sleep(d time.Duration) {
	pl.purgeAndSettle()
	pl.Pair.Primary.Tell(trace.Life{Stage: trace.Clock, Text: "the clock moves on " + spell(d)})
	for until := pl.Pair.Scheduler.Now() + d; pl.Pair.Advance(until); {
		pl.Pair.Settle()
	}
}

// finish ends the scenario: paused statements go on, those that still wait are
// cancelled, latest first, open transactions roll back, and the replica
// catches up.
func (pl *player) finish() (*Run, error) {
	for _, c := range pl.clients {
		if c.Busy() && pl.err == nil {
			c.Session().Unpause()
			pl.settle()
		}
	}
	if pl.err != nil {
		return nil, pl.err
	}
	if slices.ContainsFunc(pl.clients, (*cluster.Client).Busy) {
		pl.purgeAndSettle()
	}
	var waiting []int
	for i, c := range pl.clients {
		if c.Busy() {
			pl.Steps[pl.current[i]].Waiting = true
			waiting = append(waiting, pl.current[i])
		}
	}
	slices.Sort(waiting)
	for _, i := range slices.Backward(waiting) {
		for c := pl.clients[pl.steps[i].session]; c.Busy(); pl.Pair.Settle() {
			c.Session().Interrupt()
		}
	}
	for _, c := range pl.clients {
		c.Close()
	}
	pl.Pair.CatchUp()
	pl.settle()
	pl.Pair.Applier.Close()
	pl.noteLogged()
	if f := pl.Failure(); f != nil && f.Err.Refusal {
		_, st := pl.At(f.At)
		pl.fail(pl.errorAt(pl.Statement(st.Origin), f.Err))
	}
	if pl.err != nil {
		return nil, pl.err
	}
	return pl.Run, nil
}
