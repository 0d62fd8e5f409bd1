package engine

import (
	"errors"
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/query"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/value"
)

// inserter writes the rows of an INSERT, REPLACE, LOAD DATA or CREATE TABLE ...
// SELECT, and resolves their duplicates (write_record in sql_insert.cc).
type inserter struct {
	*Session
	table   *storage.Table
	rows    *query.Insertion
	upserts bool
	// passesDuplicates moves the counter past the id of a rejected row, so that
	// a replica which is given that id does not fall behind.
	passesDuplicates bool
	// clashedID is set if the row that hit a duplicate has a generated id.
	clashedID bool
}

func (s *Session) insert(p *query.Insert) error {
	in := &s.inserter
	*in = inserter{Session: s, table: s.stored(p.Table), rows: p.Start(s.context())}
	s.startIDs(in.table, p.ValuesRows)
	switch ast := s.run.statement.AST.(type) {
	case *sql.LoadData:
		in.passesDuplicates = s.run.overwrites
		data, err := s.readFile(ast.File)
		if err != nil {
			return err
		}
		return in.rows.Load(data, s.insertStep)
	case *sql.Insert:
		in.upserts, in.passesDuplicates = ast.OnDuplicate != nil, ast.Replace || ast.Query != nil
	}
	return in.rows.Run(s.insertStep)
}

func (s *Session) readFile(name string) (data []byte, err error) {
	switch {
	case s.run.Replay != nil:
		return s.run.Replay.File, nil
	case s.Server.ReadFile == nil:
		return nil, sqlerr.New(mysql.ER_OPTION_PREVENTS_STATEMENT,
			"The MySQL server is running with the --secure-file-priv option so it cannot execute this statement")
	}
	if data, err = s.Server.ReadFile(name); err != nil {
		return nil, &sqlerr.Error{Code: mysql.ER_FILE_NOT_FOUND, Message: err.Error(), Refusal: true}
	}
	s.run.write.Context.File = data
	return data, nil
}

func (in *inserter) write(row value.Row) error {
	if ok, err := in.rows.Check(row); !ok || err != nil {
		return err
	}
	generated, err := in.assignID(row)
	if err != nil {
		return err
	}
	for done := false; !done; {
		if done, err = in.attempt(row, generated); err != nil {
			return err
		}
	}
	return in.rowDone()
}

// attempt tries to write a row. It reports false if REPLACE has deleted a row
// that was in the way and must try again.
func (in *inserter) attempt(row value.Row, generated uint64) (done bool, err error) {
	err = in.insertRow(in.table, row)
	var clash *duplicate
	isDuplicate := false
	if err != nil {
		clash, isDuplicate = errors.AsType[*duplicate](err)
	} else {
		// The row is in place even if the counter's lock cannot be had.
		in.noteRow(row, generated)
		in.run.result.Affected++
	}
	if err := in.attemptedRow(row, err == nil, isDuplicate && in.passesDuplicates); err != nil {
		return false, err
	}
	in.clashedID = isDuplicate && generated != 0 || in.clashedID && in.Server.Profile.ReplaceRemembersID
	switch {
	case err == nil:
		return true, nil
	case !isDuplicate || !in.run.overwrites:
		in.run.ids.Skip()
		in.run.ids.ignored++
		return true, in.forgive(err)
	case !in.upserts && in.clashedID && clash.index == in.counterIndex():
		// REPLACE will not destroy a row for an id that nobody asked for.
		return false, err
	}
	existing, err := in.lockByKey(clash.index, row)
	switch {
	case err != nil || existing == nil:
		return false, err
	case in.upserts:
		return true, in.upsert(existing, row, generated)
	default:
		return in.replace(clash.index, existing, row, generated)
	}
}

// counterIndex is the first index that starts with the auto-increment column.
func (in *inserter) counterIndex() *storage.Index {
	for _, x := range in.table.Indexes {
		if x.Def.Parts[0].Column == in.table.Def.AutoIncrement {
			return x
		}
	}
	return nil
}

// keyRange is the search for the rows that equal row in an index's declared parts.
func keyRange(x *storage.Index, row value.Row) query.Range {
	n := len(x.Def.Parts)
	key := x.Prefix(row, n)
	values := make(value.Row, n)
	for i, p := range x.Def.Parts {
		values[i] = row[p.Column]
	}
	return query.Range{
		Low: key, High: key, LowParts: n, HighParts: n, Equal: true, HasNull: x.Def.HasNull(row),
		LowValues: values, HighValues: values,
	}
}

// lockFirst locks for update, and returns, the first row in the ranges that
// matches, or nil.
func (s *Session) lockFirst(x *storage.Index, ranges []query.Range, matches func(value.Row) bool) (found value.Row, err error) {
	err = reader{s}.Scan(&query.Scan{
		Table: x.Table.Def, Index: x.Def.Ordinal, Ranges: ranges, Role: query.Target,
		Filter: func(row value.Row) (bool, error) { return matches == nil || matches(row), nil },
		Visit: func(row value.Row) (bool, error) {
			found = row
			return false, nil
		},
	})
	return found, err
}

func (s *Session) lockByKey(x *storage.Index, row value.Row) (value.Row, error) {
	return s.lockFirst(x, []query.Range{keyRange(x, row)}, nil)
}

func (in *inserter) upsert(existing, proposed value.Row, generated uint64) error {
	updated, err := in.rows.Upsert(existing, proposed)
	if err != nil {
		return err
	}
	if err := in.settleUpsertID(existing, updated, generated); err != nil {
		return err
	}
	if slices.Equal(existing, updated) {
		in.run.result.Matched++
		return nil
	}
	if ok, err := in.rows.Check(updated); !ok || err != nil {
		return err
	}
	if err := in.updateRow(in.table, existing, updated); err != nil {
		return in.forgive(err)
	}
	in.noteRow(updated, 0)
	in.run.result.Affected += 2
	return nil
}

// settleUpsertID gives back the id of a row that became an update, unless the
// update itself stores that id.
func (in *inserter) settleUpsertID(existing, updated value.Row, generated uint64) error {
	u := &in.run.ids
	if u.table == nil {
		return nil
	}
	id, reserved := idOf(u.table.Def, updated), u.Reserved()
	if generated != 0 && id != idOf(u.table.Def, existing) {
		if id == generated {
			return nil
		}
		if id >= reserved.First && id <= reserved.Last() {
			return sqlerr.New(codeAutoIncConflict, "Auto-increment value in UPDATE conflicts with internally generated values")
		}
	}
	u.Retry()
	u.upserted++
	return nil
}

// replace turns the old row into the new one if no other key can clash, and
// otherwise deletes it.
func (in *inserter) replace(clash *storage.Index, existing, row value.Row, generated uint64) (done bool, err error) {
	def, r := in.table.Def, &in.run.result
	laterKey := slices.ContainsFunc(def.Indexes[clash.Def.Ordinal+1:], func(x *schema.Index) bool { return x.Unique })
	if laterKey || len(in.Server.foreignKeys()[def].children) > 0 {
		r.Affected++
		return false, in.deleteRow(in.table, existing)
	}
	if def.HasRowID() {
		row[len(row)-1] = existing[len(row)-1]
	}
	if !slices.Equal(existing, row) {
		if err := in.updateRow(in.table, existing, row); err != nil {
			return false, err
		}
		r.Affected++
	}
	in.noteRow(row, generated)
	r.Affected++
	return true, nil
}
