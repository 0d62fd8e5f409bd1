package query

import (
	"slices"

	"github.com/lockstep/lockstep/internal/expr"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/value"
)

// changeRun is the state of one run of a Change.
type changeRun struct {
	*frame
	plan    *Change
	apply   func(table *schema.Table, before, after value.Row) error
	targets []targetRun
	// held has the rows of a single-table change that must all be read first.
	held    rowBuffer
	matched uint64
}

type targetRun struct {
	*target
	writer rowWriter
	// seen has the keys of the rows matched, since a join may meet a row twice.
	seen    distinctRows
	pending []pendingChange
}

// pendingChange is a deferred change, with the value of each assignment.
type pendingChange struct{ before, values value.Row }

// Run calls apply once for each matched row. after is nil for DELETE. For
// UPDATE it is a new row that has passed the CHECK constraints, and is
// slices.Equal to before if nothing changed.
func (c *Change) Run(ctx Context, apply func(table *schema.Table, before, after value.Row) error) (Outcome, error) {
	r := c.start(ctx)
	run := r.scratch.changes.Next()
	run.frame, run.plan, run.apply, run.targets = r.frame(c.pipeline, &r.root), c, apply, r.scratch.targets.Make(len(c.targets))
	for i, t := range c.targets {
		if run.targets[i].target = t; t.rules != nil {
			run.targets[i].writer = r.writer(t.rules)
		}
	}
	err := run.all()
	return Outcome{Impossible: run.impossible, Rows: run.matched}, err
}

func (r *changeRun) all() error {
	if wanted, err := r.startLimit(); !wanted {
		return err
	}
	r.sink = r.take
	if err := r.joinAll(); err != nil {
		return err
	}
	if _, err := r.held.replay(&r.env, r.changeRows); err != nil {
		return err
	}
	return r.applyPending()
}

// take takes a row of the join.
func (r *changeRun) take() (more bool, err error) {
	if r.readsAllFirst() {
		_, err = r.held.add(&r.env, nil)
	} else {
		_, err = r.changeRows()
	}
	r.left--
	return r.left > 0, err
}

// readsAllFirst reports whether a single-table change finds, and so locks, all
// its rows before it changes any.
func (r *changeRun) readsAllFirst() bool {
	if r.plan.Multi {
		return false
	}
	t := r.targets[0].target
	return t.reread || t.set != nil && len(r.want.keys) > 0 || t.movesAnyRecord(r.cursors[0].scanned)
}

// changeRows changes, or notes for later, each target's current row.
func (r *changeRun) changeRows() (more bool, err error) {
	for i := range r.targets {
		t := &r.targets[i]
		before := r.env.Rows[t.slot]
		if before == nil || r.plan.Multi && !t.firstSight(before) {
			continue
		}
		if t.deferred {
			err = t.postpone(before, &r.env)
		} else {
			err = r.changeNow(t, before)
		}
		if err != nil {
			return false, err
		}
	}
	return true, nil
}

func (t *targetRun) firstSight(row value.Row) bool {
	t.seen.key = t.table.Clustered().AppendRecordKey(t.seen.key[:0], row)
	return t.seen.addKey()
}

func (t *targetRun) postpone(before value.Row, env *expr.Env) (err error) {
	values := make(value.Row, len(t.set))
	for i, a := range t.set {
		if a.value != nil {
			if values[i], err = a.value.Eval(env); err != nil {
				return err
			}
		}
	}
	t.pending = append(t.pending, pendingChange{before, values})
	return nil
}

func (r *changeRun) changeNow(t *targetRun, before value.Row) error {
	r.matched++
	if t.set == nil {
		return r.apply(t.table, before, nil)
	}
	t.writer.startRow(int(r.matched))
	after, err := t.writer.updateInOrder(&r.env, t.slot, t.set)
	// The rest of the join, and the other targets' values, see the row as it was.
	r.env.Rows[t.slot] = before
	if err == nil {
		_, err = r.applyUpdate(t, before, after)
	}
	return err
}

// applyUpdate returns the row as it now is.
func (r *changeRun) applyUpdate(t *targetRun, before, after value.Row) (value.Row, error) {
	if t.writer.checks != nil && !slices.Equal(before, after) {
		if ok, err := t.writer.check(after); !ok {
			return before, err
		}
	}
	return after, r.apply(t.table, before, after)
}

func (r *changeRun) applyPending() error {
	// Two aliases of one table may change the same row, and the second must
	// start from what the first left.
	type rowKey struct {
		table *schema.Table
		key   string
	}
	latest := map[rowKey]value.Row{}
	for i := range r.targets {
		t := &r.targets[i]
		for _, change := range t.pending {
			key := rowKey{t.table, string(t.table.Clustered().AppendRecordKey(nil, change.before))}
			if row, changed := latest[key]; changed {
				change.before = row
			}
			if change.before == nil {
				continue
			}
			row, err := r.applyLater(t, change)
			if err != nil {
				return err
			}
			if t.reread {
				latest[key] = row
			}
		}
	}
	return nil
}

func (r *changeRun) applyLater(t *targetRun, change pendingChange) (value.Row, error) {
	r.matched++
	if t.set == nil {
		return nil, r.apply(t.table, change.before, nil)
	}
	t.writer.startRow(int(r.matched))
	after, err := t.writer.update(change.before, t.set, func(i int, _ value.Row) (value.Value, error) { return change.values[i], nil })
	if err != nil {
		return nil, err
	}
	return r.applyUpdate(t, change.before, after)
}
