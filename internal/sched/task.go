package sched

import (
	"fmt"
	"time"

	"github.com/lockstep/lockstep/internal/reuse"
)

// State is where a task stands.
type State uint8

// The states of a task.
const (
	Idle    State = iota // no job
	Ready                // can take a turn
	Running              // is taking one
	Waiting              // until Wake or its deadline
	Held                 // until Wake; not a wait, as far as users see
)

// Task runs one job at a time.
type Task struct {
	scheduler *Scheduler
	state     State
	job       func()
	worker    *worker
	// fresh is set from the start of a job, or the end of a wait, to the next
	// point. Those are places to switch already, so that point is not.
	fresh   bool
	aborted bool
	// spare is how many more turns it may take without giving way.
	spare    int
	timedOut bool
	deadline time.Duration
	parkedAt uint64
}

// NewTask returns an idle task.
func (s *Scheduler) NewTask() *Task {
	t := s.tasks.Next()
	*t = Task{scheduler: s}
	return t
}

// State is where the task stands.
func (t *Task) State() State { return t.state }

// Deadline is when a waiting task times out, or Forever.
func (t *Task) Deadline() time.Duration { return t.deadline }

// Start makes an idle task ready to run job.
func (t *Task) Start(job func()) {
	t.expect(Idle)
	t.job, t.state, t.fresh, t.aborted = job, Ready, true, false
	t.scheduler.admitWoken()
	t.scheduler.ready = append(t.scheduler.ready, t)
}

func (t *Task) expect(state State) {
	if t.state != state {
		t.fail(state)
	}
}

// fail is apart so that expect can be inlined.
func (t *Task) fail(expected State) {
	panic(fmt.Sprintf("sched: task is in state %d, not %d", t.state, expected))
}

// Turn runs a ready task until it gives way, waits or finishes.
func (t *Task) Turn() { t.Turns(1) }

// Turns gives a ready task up to so many turns in a row, and returns how many it
// took. It stops after one in which the task waits, finishes or wakes another.
func (t *Task) Turns(most int) (taken int) {
	t.spare = most - 1
	t.expect(Ready)
	s := t.scheduler
	s.admitWoken()
	s.ready = reuse.Without(s.ready, t)
	t.resume()
	if t.state == Ready {
		s.admitWoken()
		s.ready = append(s.ready, t)
	}
	return most - t.spare
}

func (t *Task) resume() {
	if t.worker == nil {
		t.worker = t.scheduler.pool.take(t)
	}
	t.state = Running
	t.worker.resume()
	if t.state == Idle {
		t.scheduler.pool.put(t.worker)
		t.worker, t.job = nil, nil
	}
}

// Abort ends the job where it stands. It must be called from outside the job,
// which unwinds without running any more of its code.
func (t *Task) Abort() {
	s := t.scheduler
	s.ready, s.woken, s.parked = reuse.Without(s.ready, t), reuse.Without(s.woken, t), reuse.Without(s.parked, t)
	if t.worker == nil {
		t.state, t.job = Idle, nil
		return
	}
	t.aborted = true
	t.resume()
}

// Wake makes a waiting or held task ready, and leaves any other as it is.
func (t *Task) Wake() {
	if t.state == Waiting || t.state == Held {
		s := t.scheduler
		t.state = Ready
		s.parked = reuse.Without(s.parked, t)
		s.woken = append(s.woken, t)
	}
}

// Yield is called by the job at a point, and may end its turn.
func (t *Task) Yield(p Point) {
	switches := t.WouldYield(p)
	t.fresh = false
	switch {
	case !switches:
	case t.spare > 0 && len(t.scheduler.woken) == 0:
		t.spare--
	default:
		t.suspend(Ready)
	}
}

// WouldYield reports whether Yield would end the turn.
func (t *Task) WouldYield(p Point) bool {
	s := t.scheduler
	return !t.fresh && (s.EveryPoint || p == LockRequest && len(s.ready)+len(s.woken) > 0)
}

// Wait is called by the job. It returns true after a Wake, and false if the
// timeout passed first.
func (t *Task) Wait(timeout time.Duration) bool {
	t.deadline, t.timedOut = Forever, false
	if timeout != Forever {
		t.deadline = t.scheduler.now + timeout
	}
	t.park(Waiting)
	return !t.timedOut
}

// Hold is called by the job, and returns after a Wake.
func (t *Task) Hold() { t.park(Held) }

func (t *Task) park(state State) {
	s := t.scheduler
	s.parks++
	t.parkedAt, t.fresh = s.parks, true
	s.parked = append(s.parked, t)
	t.suspend(state)
}

func (t *Task) suspend(state State) {
	t.expect(Running)
	t.state = state
	if !t.worker.yield(struct{}{}) || t.aborted {
		panic(unwind{})
	}
}
