package engine

import (
	"hash/maphash"
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/query"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/value"
)

// Rows changes the rows of one table without SQL, as a row event does.
type Rows struct {
	session *Session
	table   *storage.Table
	// resume is the clustered key at which the last table scan found its row.
	resume string
	// hashed lists clustered keys by a hash of their rows, as they were when it
	// was first needed.
	hashed map[uint64][]string
}

// RowStatement returns a statement for ApplyRows that writes to one table.
func RowStatement(table sql.TableName) *Statement {
	return &Statement{AST: &sql.Empty{}, tables: []sql.TableUse{{Table: table, Alias: table.Name, Access: sql.Write}}}
}

// ApplyRows runs change as one statement. It must be called in the session's task.
func (s *Session) ApplyRows(st *Statement, opts Options, change func(*Rows) error) *sqlerr.Error {
	s.begin(st, &opts)
	s.finish(s.withTables(st, func() error {
		s.rows = Rows{session: s, table: s.run.tables[0].stored}
		s.run.writes = true
		s.startIDs(s.rows.table, 1)
		return change(&s.rows)
	}))
	return s.run.result.Err
}

// Def is the table's definition on this server.
func (r *Rows) Def() *schema.Table { return r.table.Def }

// NewRow returns a row of NULLs for Insert or Update.
func (r *Rows) NewRow() value.Row { return r.session.Server.Store.NewRow(r.table.Def.Width()) }

// Insert adds a row, in place of any with the same keys if replace is set. Its
// id moves the counter, and 0 stays 0.
func (r *Rows) Insert(row value.Row, replace bool) (err error) {
	in := inserter{Session: r.session, table: r.table}
	in.run.overwrites = replace
	_, err = in.assignID(row)
	for done := false; !done && err == nil; {
		done, err = in.attempt(row, 0)
	}
	return err
}

// Update changes a row that Find returned.
func (r *Rows) Update(before, after value.Row) error {
	if slices.Equal(before, after) {
		return nil
	}
	return r.session.updateRow(r.table, before, after)
}

// Delete removes a row that Find returned.
func (r *Rows) Delete(row value.Row) error { return r.session.deleteRow(r.table, row) }

// Find locks the row that a before-image stands for, or fails with error 1032.
// has says which of the image's columns are known. Where there is a primary
// key, or a unique key without NULLs, no other column is compared: a row that
// has drifted is overwritten without a word.
func (r *Rows) Find(image value.Row, has func(column int) bool) (found value.Row, err error) {
	def := r.table.Def
	same := func(row value.Row) bool {
		for i := range def.Columns {
			if has(i) && row[i] != image[i] {
				return false
			}
		}
		return true
	}
	usable := slices.IndexFunc(def.Indexes, func(x *schema.Index) bool {
		return !x.Hidden && !slices.ContainsFunc(x.Parts, func(p schema.Part) bool { return !has(p.Column) })
	})
	if usable < 0 {
		found, err = r.scanFor(image, same)
	} else {
		x := r.table.Indexes[usable]
		nullable := slices.ContainsFunc(x.Def.Parts, func(p schema.Part) bool { return p.Nullable })
		if x.Def.Unique && !x.Def.HasNull(image) && (!nullable || !r.session.Server.Profile.HashScan) {
			same = nil
		}
		found, err = r.session.lockFirst(x, []query.Range{keyRange(x, image)}, same)
	}
	if err == nil && found == nil {
		err = sqlerr.New(mysql.ER_KEY_NOT_FOUND, "Can't find record in '%s'", def.Name)
	}
	return found, err
}

// scanFor searches the whole table, from where the last search ended and round
// again. The rows of an event are mostly in table order, so that is one pass.
func (r *Rows) scanFor(image value.Row, same func(value.Row) bool) (value.Row, error) {
	x := r.table.Clustered()
	ranges := []query.Range{{}}
	if r.resume != "" {
		ranges = []query.Range{{Low: r.resume, LowParts: len(x.Def.Parts), LowOpen: true}, {}}
	}
	if row := r.shortcut(image, same); row != nil {
		ranges = []query.Range{keyRange(x, row)}
	}
	found, err := r.session.lockFirst(x, ranges, same)
	if found != nil {
		r.resume = x.Key(found)
	}
	return found, err
}

// shortcut finds a row without passing over the others, or returns nil. It does
// so only in a big table, and while no other session could meet the locks that a
// scan would take.
func (r *Rows) shortcut(image value.Row, same func(value.Row) bool) value.Row {
	const bigTable = 100
	s, x, width := r.session, r.table.Clustered(), len(r.table.Def.Columns)
	if x.Len() < bigTable || slices.ContainsFunc(s.Server.sessions, func(other *Session) bool { return other != s && other.HasWork() }) {
		return nil
	}
	if next := x.After(r.resume); !next.IsSupremum() && !next.Deleted && same(next.Row) {
		return next.Row
	}
	if r.hashed == nil {
		r.hashed = map[uint64][]string{}
		for rec := range r.table.Rows(nil) {
			sum := hashRow(rec.Row[:width])
			r.hashed[sum] = append(r.hashed[sum], rec.Key)
		}
	}
	for _, key := range r.hashed[hashRow(image[:width])] {
		if v := x.Get(key); v != nil && !v.Deleted && same(v.Row) {
			return v.Row
		}
	}
	return nil
}

var rowSeed = maphash.MakeSeed()

func hashRow(row value.Row) (sum uint64) {
	for _, v := range row {
		sum = sum*31 + maphash.Comparable(rowSeed, v)
	}
	return sum
}
