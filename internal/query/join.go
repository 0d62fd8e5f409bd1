package query

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/expr"
	"github.com/lockstep/lockstep/internal/value"
)

// frame is the state of one pipeline in one run.
//
// Its methods that pass rows along return whether more are wanted. A false
// unwinds every loop at once, which is how LIMIT keeps later rows unlocked.
type frame struct {
	*pipeline
	run     *run
	env     expr.Env
	cursors []cursor
	// sink, if set, takes each joined row in place of the block's own output.
	sink func() (bool, error)
	// ordered is set once it is known that rows come in the order wanted.
	ordered bool
	// impossible is set when the conditions are found to be false before any scan.
	impossible bool
	output
}

// frame returns the frame of a pipeline, ready to run inside the given Env.
func (r *run) frame(p *pipeline, outer *expr.Env) *frame {
	f := r.frames[p.id]
	if f == nil {
		f = r.scratch.frames.Next()
		f.pipeline, f.run, f.env, f.cursors = p, r, r.env(p.block.slots()), r.scratch.cursors.Make(len(p.steps))
		for i := range f.cursors {
			f.cursors[i].frame, f.cursors[i].at, f.cursors[i].step = f, i, &p.steps[i]
		}
		r.frames[p.id] = f
	}
	f.env.Outer = outer
	return f
}

// joinAll runs the nested loops.
func (f *frame) joinAll() error {
	f.ordered = len(f.want.keys) == 0 || f.lead == len(f.steps)
	for i := range f.cursors {
		f.cursors[i].waiting = nil
		if src := f.steps[i].source; src != nil && src.derived != nil && src.derived.correlated {
			f.cursors[i].kept = nil
		}
	}
	ok, err := testAll(f.before, &f.env)
	if f.impossible = !ok; !ok {
		return err
	}
	more, err := f.join(0)
	for i := 0; i < len(f.cursors) && more && err == nil; i++ {
		more, err = f.cursors[i].flush()
	}
	return err
}

// join runs the loops from step i inwards, for the current rows of the earlier steps.
func (f *frame) join(i int) (more bool, err error) {
	if i == f.lead {
		if possible, err := f.openTables(); !possible {
			return false, err
		}
	}
	if i == len(f.steps) {
		return f.joined()
	}
	switch s := &f.steps[i]; s.kind {
	case enterOuterJoin:
		f.cursors[i].matched = false
		if more, err := f.joinIf(s.conditions, i+1); !more || err != nil || f.cursors[i].matched {
			return more || f.cursors[i].matched && f.steps[s.partner].wantsNoMatch, err
		}
		for slot := range f.block.sources {
			if s.tables&(1<<slot) != 0 {
				f.env.Rows[slot] = nil
			}
		}
		return f.joinIf(f.steps[s.partner].conditions, s.partner+1)
	case leaveOuterJoin:
		f.cursors[s.partner].matched = true
		if s.wantsNoMatch {
			return false, nil
		}
		return f.joinIf(s.conditions, i+1)
	}
	return f.cursors[i].read()
}

func (f *frame) joinIf(conditions []*condition, i int) (more bool, err error) {
	if ok, err := testAll(conditions, &f.env); !ok {
		return true, err
	}
	return f.join(i)
}

// openTables settles the paths of the tables that follow the constant ones. If
// one of them can have no row, none is scanned.
func (f *frame) openTables() (possible bool, err error) {
	for i := f.lead; i < len(f.steps); i++ {
		c := &f.cursors[i]
		if err := c.open(); err != nil {
			return false, err
		}
		if c.empty && !c.step.optional {
			f.impossible = true
			return false, nil
		}
	}
	return true, nil
}

// rowBuffer holds joined rows back, to be gone through later, perhaps sorted.
type rowBuffer struct {
	// rows has each entry's copy of Env.Rows, one after another.
	rows    []value.Row
	entries []bufferEntry
	key     []byte
}

type bufferEntry struct {
	key   string
	start int
}

func appendSortKey(dst []byte, keys []sortKey, env *expr.Env) ([]byte, error) {
	for i := range keys {
		v, err := keys[i].Eval(env)
		if err != nil {
			return dst, err
		}
		dst = value.AppendKey(dst, v, &keys[i].Type, 0, keys[i].desc)
	}
	return dst, nil
}

func (b *rowBuffer) add(env *expr.Env, keys []sortKey) (more bool, err error) {
	b.key, err = appendSortKey(b.key[:0], keys, env)
	b.entries = append(b.entries, bufferEntry{string(b.key), len(b.rows)})
	b.rows = append(b.rows, env.Rows...)
	if len(b.entries) > maxHeldRows {
		return false, errTooManyRows()
	}
	return true, err
}

// replay makes each entry the current rows in turn. Level ones keep their order.
func (b *rowBuffer) replay(env *expr.Env, next func() (bool, error)) (more bool, err error) {
	slices.SortFunc(b.entries, func(x, y bufferEntry) int {
		return cmp.Or(strings.Compare(x.key, y.key), cmp.Compare(x.start, y.start))
	})
	for _, e := range b.entries {
		copy(env.Rows, b.rows[e.start:])
		if more, err := next(); !more || err != nil {
			return false, err
		}
	}
	return true, nil
}
