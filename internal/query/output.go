package query

import (
	"math"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/expr"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/value"
)

// output is the state of the stages that follow the join: grouping, HAVING,
// DISTINCT, the sort, LIMIT and the select list.
type output struct {
	// emit's row is reused once it returns.
	emit func(value.Row) (bool, error)
	// skip rows are dropped, and then left are wanted.
	skip, left uint64
	// found counts the rows that reached the LIMIT, and emitted those let through.
	found, emitted uint64
	row            value.Row
	seen           distinctRows
	unsorted       rowBuffer
	groups         *groups
}

// query runs the frame's block, and calls emit with each of its rows.
func (f *frame) query(emit func(value.Row) (bool, error)) error {
	f.output = output{emit: emit, row: f.row}
	if wanted, err := f.startLimit(); !wanted {
		return err
	}
	if f.block.grouped() {
		f.groups = &groups{}
	}
	var err error
	if f.extremes != nil {
		err = f.readExtremes()
	} else {
		err = f.joinAll()
	}
	if err == nil && f.block.grouped() {
		err = f.finishGroups()
	}
	if err == nil && f.unsorted.entries != nil {
		_, err = f.unsorted.replay(&f.env, f.limited)
	}
	return err
}

// startLimit evaluates LIMIT, and reports whether any row is wanted.
func (f *frame) startLimit() (wanted bool, err error) {
	if f.left, err = f.count(f.block.limit, math.MaxUint64); err != nil {
		return false, err
	}
	if f.skip, err = f.count(f.block.offset, 0); err != nil {
		return false, err
	}
	f.impossible = f.left == 0 && !f.block.countsAll
	return !f.impossible, nil
}

func (f *frame) count(e *expr.Expr, absent uint64) (uint64, error) {
	if e == nil {
		return absent, nil
	}
	v, err := e.Eval(&f.env)
	if err == nil && (v.IsNull() || v.Float() < 0) {
		err = sqlerr.New(mysql.ER_WRONG_ARGUMENTS, "Incorrect arguments to LIMIT")
	}
	return v.Uint(), err
}

// joined takes a row of the join.
func (f *frame) joined() (more bool, err error) {
	switch {
	case f.sink != nil:
		return f.sink()
	case f.block.grouped():
		return f.addToGroup()
	}
	return f.candidate()
}

// candidate takes a joined row, or a group, that has yet to pass HAVING.
func (f *frame) candidate() (more bool, err error) {
	k := f.block
	sorts := len(k.orderBy) > 0 && (!f.ordered || k.grouped() && !f.groupsGiveOrder)
	if k.projectsEarly {
		if sorts {
			f.row = nil // the sort keeps it
		}
		if err := f.project(); err != nil {
			return false, err
		}
	}
	if k.having != nil {
		if ok, err := k.having.Test(&f.env); !ok {
			return true, err
		}
	}
	switch {
	case k.distinct != nil && !f.seen.add(f.row, k.distinct):
		return true, nil
	case sorts:
		return f.unsorted.add(&f.env, k.orderBy)
	}
	return f.limited()
}

// limited takes the rows of the result in their final order.
func (f *frame) limited() (more bool, err error) {
	k := f.block
	if f.found++; f.found <= f.skip || f.left == 0 {
		return true, nil
	}
	if !k.projectsEarly {
		if err := f.project(); err != nil {
			return false, err
		}
	}
	f.left--
	if f.emitted++; f.emitted > maxHeldRows {
		return false, errTooManyRows()
	}
	more, err = f.emit(f.env.Rows[k.outputSlot()])
	return more && (f.left > 0 || k.countsAll), err
}

func (f *frame) project() (err error) {
	items := f.block.items
	if f.row == nil {
		f.row = f.run.scratch.values.Make(len(items))
	}
	for i := range items {
		if f.row[i], err = items[i].Eval(&f.env); err != nil {
			return err
		}
	}
	f.env.Rows[f.block.outputSlot()] = f.row
	return nil
}

// distinctRows remembers rows as their collations see them.
type distinctRows struct {
	keys map[string]struct{}
	key  []byte
}

// add reports whether the row is new.
func (d *distinctRows) add(row value.Row, columns []Column) bool {
	d.key = d.key[:0]
	for i := range columns {
		d.key = value.AppendKey(d.key, row[i], &columns[i].Type, 0, false)
	}
	return d.addKey()
}

func (d *distinctRows) addKey() bool {
	if _, seen := d.keys[string(d.key)]; seen {
		return false
	}
	if d.keys == nil {
		d.keys = map[string]struct{}{}
	}
	d.keys[string(d.key)] = struct{}{}
	return true
}
