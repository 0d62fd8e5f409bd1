// Package sched runs one task at a time on a virtual clock.
//
// A task is a session's statement, or a replica worker's transaction, written
// as straight-line code in a coroutine. It gives way at each [Point], and when
// it waits. Whoever owns the Scheduler answers the one question, who runs next:
// [Scheduler.Settle] lets the ready tasks take turns, and a search calls
// [Task.Turn] in an order of its own.
package sched

import (
	"cmp"
	"slices"
	"time"

	"github.com/lockstep/lockstep/internal/reuse"
)

// Point is a place where a task can give way, just before it does the thing.
type Point uint8

// The points.
const (
	LockRequest Point = iota
	Reservation
	RowWrite
	Commit
)

// Forever is the timeout of a wait that only a Wake ends.
const Forever time.Duration = -1

// Scheduler owns the clock and the tasks of a pair of servers.
type Scheduler struct {
	// EveryPoint ends a turn at every point. Otherwise a turn ends only at a
	// lock request, and only if another task is ready.
	EveryPoint bool

	pool *Pool
	now  time.Duration
	// ready is in the order of turns. woken joins it when the current turn
	// ends, in the order in which its tasks began to wait.
	ready, woken []*Task
	// parked holds the tasks that wait or are held, oldest first.
	parked []*Task
	parks  uint64

	interrupted bool
	tasks       reuse.Slab[Task]
}

// New returns a scheduler that takes its coroutines from pool.
func New(pool *Pool) *Scheduler { return &Scheduler{pool: pool} }

// Reset aborts every task and turns the clock back. The tasks must not be used
// again.
func (s *Scheduler) Reset() {
	s.Abort()
	*s = Scheduler{pool: s.pool, ready: s.ready, woken: s.woken, parked: s.parked, tasks: s.tasks}
	s.tasks.Rewind()
}

// Now is the time since the scheduler was made or reset.
func (s *Scheduler) Now() time.Duration { return s.now }

// Settle gives the ready tasks turns until none is ready, or one calls Interrupt.
func (s *Scheduler) Settle() {
	s.interrupted = false
	for s.admitWoken(); len(s.ready) > 0 && !s.interrupted; s.admitWoken() {
		s.ready[0].Turn()
	}
}

// Interrupt makes Settle return after the current turn.
func (s *Scheduler) Interrupt() { s.interrupted = true }

func (s *Scheduler) admitWoken() {
	if len(s.woken) > 0 {
		s.admitInOrder()
	}
}

func (s *Scheduler) admitInOrder() {
	slices.SortFunc(s.woken, func(a, b *Task) int { return cmp.Compare(a.parkedAt, b.parkedAt) })
	s.ready = append(s.ready, s.woken...)
	s.woken = s.woken[:0]
}

// NextDeadline is the earliest time at which a wait runs out.
func (s *Scheduler) NextDeadline() (time.Duration, bool) {
	if t := s.firstDue(); t != nil {
		return t.deadline, true
	}
	return 0, false
}

// firstDue breaks a tie in favour of the older wait.
func (s *Scheduler) firstDue() *Task {
	var first *Task
	for _, t := range s.parked {
		if t.state == Waiting && t.deadline != Forever && (first == nil || t.deadline < first.deadline) {
			first = t
		}
	}
	return first
}

// Advance moves the clock towards limit. If a wait runs out on the way, it
// stops there, makes that one task ready, and reports true.
func (s *Scheduler) Advance(limit time.Duration) bool {
	t := s.firstDue()
	if t == nil || t.deadline > limit {
		s.now = max(s.now, limit)
		return false
	}
	s.now = max(s.now, t.deadline)
	t.Wake()
	t.timedOut = true
	return true
}

// Abort ends every unfinished task where it stands.
func (s *Scheduler) Abort() {
	if len(s.ready)+len(s.woken)+len(s.parked) == 0 {
		return
	}
	for _, t := range slices.Concat(s.ready, s.woken, s.parked) {
		t.Abort()
	}
}
