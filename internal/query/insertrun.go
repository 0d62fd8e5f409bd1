package query

import (
	"slices"

	"github.com/lockstep/lockstep/internal/expr"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/value"
)

// Insertion is one run of an Insert.
type Insertion struct {
	plan   *Insert
	run    *run
	writer rowWriter
	env    expr.Env
	rows   [insertSlots]value.Row
}

// Start begins a run.
func (p *Insert) Start(ctx Context) *Insertion {
	in := ctx.Scratch.insertions.Next()
	in.plan, in.run = p, p.start(ctx)
	in.env = in.run.env(0)
	in.env.Rows = in.rows[:]
	in.writer = in.run.writer(p.rules)
	in.writer.nullFails = p.ValuesRows == 1
	return in
}

// Run calls write with each new row, which is write's to keep and has the
// table's Width. The row id, and an auto-increment value that has to be
// generated, are left NULL.
func (in *Insertion) Run(write func(value.Row) error) error {
	if err := in.checkOmitted(); err != nil {
		return err
	}
	if in.plan.source != nil {
		return in.runSelect(write)
	}
	if !in.plan.readsTarget {
		return in.runValues(write)
	}
	var rows []value.Row
	err := in.runValues(func(row value.Row) error {
		rows = append(rows, row)
		return nil
	})
	for i := 0; i < len(rows) && err == nil; i++ {
		in.writer.at.Row = i + 1
		err = write(rows[i])
	}
	return err
}

func (in *Insertion) runValues(write func(value.Row) error) error {
	for i := range in.plan.values {
		row, err := in.valuesRow(i)
		if err == nil {
			err = write(row)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// checkOmitted raises 1364, once for the statement.
func (in *Insertion) checkOmitted() error {
	w := &in.writer
	for _, c := range in.plan.omitted {
		if lacksDefault(c) {
			if err := w.complain(errNoDefault(c.Name), w.at.Strict); err != nil {
				return err
			}
		}
	}
	return nil
}

// nextRow starts a row, which the statement's expressions can see as it grows.
func (in *Insertion) nextRow() value.Row {
	in.writer.startRow(in.writer.at.Row + 1)
	row := in.run.rows.NewRow(len(in.writer.blank))
	copy(row, in.writer.blank)
	in.rows[rowSlot] = row
	return row
}

// assign carries out an assignment to a new row.
func (in *Insertion) assign(row value.Row, a assignment) error {
	if a.value == nil {
		return in.writer.assignDefault(row, a.column)
	}
	v, err := a.value.Eval(&in.env)
	if err != nil {
		return err
	}
	return in.writer.setNew(row, a.column, v)
}

func (in *Insertion) valuesRow(i int) (_ value.Row, err error) {
	p, row := in.plan, in.nextRow()
	for j, e := range p.values[i] {
		a := assignment{p.columns[j], p.compiled[i*len(p.columns)+j]}
		if literal, ok := e.(*sql.Literal); ok && a.value == nil {
			err = in.writer.setNew(row, a.column, literal.Value)
		} else {
			err = in.assign(row, a)
		}
		if err != nil {
			return nil, err
		}
	}
	return row, in.writer.complete(row, p.omitted)
}

func (in *Insertion) runSelect(write func(value.Row) error) error {
	p := in.plan
	insert := func(selected value.Row) (bool, error) {
		row := in.nextRow()
		for j, c := range p.columns {
			if err := in.writer.setNew(row, c, selected[j]); err != nil {
				return false, err
			}
		}
		if err := in.writer.complete(row, p.omitted); err != nil {
			return false, err
		}
		in.rows[selectedSlot] = selected
		return true, write(row)
	}
	f := in.run.frame(p.source, &in.run.root)
	if !p.readsTarget {
		return f.query(insert)
	}
	var held heldRows
	if err := f.query(held.add); err != nil {
		return err
	}
	for _, chunk := range held {
		for selected := range slices.Chunk(chunk, len(p.source.block.items)) {
			if _, err := insert(selected); err != nil {
				return err
			}
		}
	}
	return nil
}

// heldRows keeps rows end to end, in chunks that grow but are never copied.
type heldRows []value.Row

func (h *heldRows) add(row value.Row) (bool, error) {
	last := len(*h) - 1
	if last < 0 || len((*h)[last]) == cap((*h)[last]) {
		last++
		*h = append(*h, make(value.Row, 0, len(row)<<min(last+2, 12)))
	}
	(*h)[last] = append((*h)[last], row...)
	return true, nil
}

// Check tests the CHECK constraints on a finished row. Under IGNORE a failure
// is a warning and false: skip the row.
func (in *Insertion) Check(row value.Row) (bool, error) { return in.writer.check(row) }

// Upsert, called from write, applies ON DUPLICATE KEY UPDATE to the row that
// the proposed one ran into. The result is a new row, slices.Equal to existing
// if nothing changed. It still has to pass Check.
func (in *Insertion) Upsert(existing, proposed value.Row) (value.Row, error) {
	in.rows[rowSlot], in.rows[proposedSlot] = existing, proposed
	return in.writer.updateInOrder(&in.env, rowSlot, in.plan.onDuplicate)
}
