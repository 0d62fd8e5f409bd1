package applier

import (
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/binlog"
	"github.com/lockstep/lockstep/internal/journal"
	"github.com/lockstep/lockstep/internal/reuse"
	"github.com/lockstep/lockstep/internal/sched"
	"github.com/lockstep/lockstep/internal/sqlerr"
)

// maxRetries is replica_transaction_retries.
const maxRetries = 10

const stateAwaitingTurn = "Waiting for preceding transaction to commit"

var (
	errYields  = sqlerr.New(mysql.ER_LOCK_DEADLOCK, "an earlier transaction waits for this one's locks")
	errStopped = sqlerr.New(mysql.ER_QUERY_INTERRUPTED, "the applier was stopped")
)

// worker applies one transaction at a time, in a task of its own, so that it
// can wait for the locks of the replica's clients.
type worker struct {
	Applier
	replica *Replica
	group   *group
	gtid    binlog.GTID
	// yields tells it to roll back and let an earlier transaction pass.
	yields bool
	// decoder is a clone of header, a file's own. It is kept, with the tables that
	// it has met, for as long as the groups come from that file.
	decoder, header *binlog.Decoder
	job             func()
}

// connect sets up a worker that is new, or was one of r before r was restored.
func (w *worker) connect(r *Replica, name string) {
	if w.job == nil {
		w.job, w.beforeCommit = w.run, w.awaitTurn
	}
	*w = worker{replica: r, decoder: w.decoder, header: w.header, job: w.job, Applier: Applier{
		Session: r.server.Connect(name), statements: r.statements, temporaries: r.temporaries,
		beforeCommit: w.beforeCommit, latest: w.latest,
	}}
}

func (w *worker) start(g *group) {
	w.group = g
	w.Session.Task.Start(w.job)
}

func (w *worker) run() {
	r, g := w.replica, w.group
	at, err := w.attempt()
	for retries := 0; err != nil && slices.Contains(passing, err.Code) && retries < maxRetries; retries++ {
		w.Rollback()
		r.tell(false, "the applier tries the transaction at %s again after error %d", g.start, err.Code)
		if w.yields {
			w.yields = false
			if w.awaitTurn() != nil {
				err = errStopped
				break
			}
		}
		at, err = w.attempt()
	}
	r.busy = reuse.Without(r.busy, w)
	if err == nil {
		r.executed = r.executed.Add(w.gtid.Source, w.gtid.Number)
		r.tell(true, "applied up to %s", &g.end)
	} else {
		w.Rollback()
		place, _ := slices.BinarySearchFunc(r.queue, g, func(a, b *group) int { return a.start.Compare(b.start) })
		r.queue = slices.Insert(r.queue, place, g)
		if err.Code != mysql.ER_QUERY_INTERRUPTED {
			r.fail(at, err)
		}
		r.running = false
	}
	r.idle = append(r.idle, w)
	for _, other := range r.busy {
		if other.Session.State() == stateAwaitingTurn {
			other.Session.Task.Wake()
		}
	}
}

// attempt applies the group, and on failure says at which event.
func (w *worker) attempt() (journal.Position, *sqlerr.Error) {
	g := w.group
	if header := w.replica.files[g.start.File].decoder; w.header != header {
		w.decoder, w.header = header.Clone(), header
	}
	w.decoder.Seek(g.start.Offset)
	for _, chunk := range g.chunks {
		for len(chunk) > 0 {
			at := journal.Position{File: g.start.File, Offset: w.decoder.Pos()}
			e, err := w.decoder.Next(chunk)
			if err != nil {
				return at, serverError(err)
			}
			chunk = chunk[e.End-e.Pos:]
			if gtid, ok := e.Body.(*binlog.GTID); ok {
				w.gtid = *gtid
			}
			if err := w.Apply(e, g.origin(e)); err != nil {
				return at, err
			}
		}
	}
	return g.end, nil
}

// awaitTurn keeps commits in the primary's order (replica_preserve_commit_order).
func (w *worker) awaitTurn() error {
	r := w.replica
	for r.server.Globals.PreserveCommitOrder && r.oldest() != w.group {
		switch {
		case w.yields:
			return errYields
		case !r.running:
			return errStopped
		}
		w.Session.Await(stateAwaitingTurn, sched.Forever)
	}
	return nil
}
