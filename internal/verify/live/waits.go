package live

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/lockstep/lockstep/internal/verify/mysqld"
)

// patience bounds every wait for a server to do something.
const patience = 10 * time.Minute

// overdue bounds the wait for a timeout that was cut to seconds. Not every wait obeys one.
const overdue = 30 * time.Second

// poll asks until the answer is yes, at first often and then less so.
func poll(what string, done func() (bool, error)) error {
	return pollOrWake(what, nil, done)
}

// pollOrWake is poll, with a channel that cuts a pause short.
func pollOrWake(what string, wake <-chan struct{}, done func() (bool, error)) error {
	start := time.Now()
	for {
		if ok, err := done(); ok || err != nil {
			return err
		}
		waited := time.Since(start)
		if waited > patience {
			return fmt.Errorf("gave up after %v of waiting for %s", patience, what)
		}
		select {
		case <-wake:
		case <-time.After(min(200*time.Microsecond+waited/4, 50*time.Millisecond)):
		}
	}
}

// watcher decides when a server has come to rest.
//
// One look is not enough. A request is listed as waiting a moment before the
// deadlock search that may end it, and a thread that has been granted a
// metadata lock shows the wait until it next runs. So what is seen counts only
// if it is seen on both sides of a moment when every thread was asleep. Where
// the system cannot tell us that, it must last for a while instead.
type watcher struct {
	*node
	// since is when the current run of like looks began, or zero.
	since time.Time
	// rests counts that run's looks at which the server was asleep.
	rests int
}

// steadyFor is how long a state must last to count without other evidence.
// A server that is never seen asleep gets much longer.
const (
	steadyFor     = 150 * time.Millisecond
	steadyForBusy = 5 * time.Second
)

// stuck looks at the waiting threads, and reports whether they have satisfied
// holds for long enough to be believed.
func (w *watcher) stuck(holds func(waiting []uint32) bool) (bool, error) {
	for {
		waiting, err := w.waiting()
		if err != nil || !holds(waiting) {
			w.restart()
			return false, err
		}
		if rested := w.rested(); rested || w.rests == 0 {
			return rested, nil
		}
	}
}

func (w *watcher) restart() { w.since, w.rests = time.Time{}, 0 }

// rested notes one more look at an unchanged state, and reports whether that
// state can be believed.
func (w *watcher) rested() bool {
	if w.since.IsZero() {
		w.since = time.Now()
	}
	switch w.Activity() {
	case mysqld.Asleep:
		w.rests++
		return w.rests >= 2
	case mysqld.Busy:
		w.rests = 0
		return time.Since(w.since) > steadyForBusy
	default:
		return time.Since(w.since) > steadyFor
	}
}

// waiting lists the threads that wait for a lock of any kind.
func (n *node) waiting() ([]uint32, error) {
	status, err := n.innodbStatus()
	if err != nil {
		return nil, err
	}
	ids := innodbWaiters(status)
	list, err := n.admin.Query("SHOW PROCESSLIST")
	if err != nil {
		return nil, err
	}
	for i := range list.Rows {
		if isLockWait(list.Field(i, "State")) {
			ids = append(ids, threadID(list.Field(i, "Id")))
		}
	}
	return ids, nil
}

func (n *node) innodbStatus() (string, error) {
	r, err := n.admin.Query("SHOW ENGINE INNODB STATUS")
	if err != nil {
		return "", err
	}
	return r.Field(0, "Status"), nil
}

func threadID(text string) uint32 {
	id, _ := strconv.ParseUint(text, 10, 32)
	return uint32(id)
}

func isLockWait(state string) bool {
	return strings.HasPrefix(state, "Waiting for") && strings.HasSuffix(state, " lock") ||
		state == "Waiting for table flush" || state == "User lock" ||
		state == "Waiting while replication worker thread pool is busy" // MariaDB's second FLUSH TABLES WITH READ LOCK
}

var innodbWaiter = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\A.*\n(?:mysql tables in use.*\n)?LOCK WAIT .*\n\w+ thread id (\d+),`)
})

// innodbWaiters reads the list of transactions in SHOW ENGINE INNODB STATUS.
// The account of the latest deadlock, which comes before it, also says LOCK
// WAIT, but heads its transactions differently.
func innodbWaiters(status string) []uint32 {
	var ids []uint32
	for _, trx := range strings.Split(status, "\n---TRANSACTION ")[1:] {
		if m := innodbWaiter().FindStringSubmatch(trx); m != nil {
			ids = append(ids, threadID(m[1]))
		}
	}
	return ids
}
