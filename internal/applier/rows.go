package applier

import (
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/autoinc"
	"github.com/lockstep/lockstep/binlog"
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/rowimage"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
)

var errCannotLogRows = sqlerr.New(mysql.ER_BINLOG_ROW_INJECTION_AND_STMT_MODE,
	"Cannot execute statement: impossible to write to binary log since statement is in row format and BINLOG_FORMAT = STATEMENT.")

// tolerated lists the errors that replica_exec_mode = IDEMPOTENT passes over.
var tolerated = []sqlerr.Code{mysql.ER_KEY_NOT_FOUND, mysql.ER_DUP_ENTRY, mysql.ER_NO_REFERENCED_ROW_2, mysql.ER_ROW_IS_REFERENCED_2}

func (a *Applier) rows(e *binlog.Rows, opts engine.Options) *sqlerr.Error {
	s := a.Session
	server := s.Server
	if g := &server.Globals; g.BinlogFormat == engine.FormatStatement && g.LogReplicaUpdates && !server.Profile.AppliesRowsAlways {
		return errCannotLogRows
	}
	if err := a.aimAt(e.Table); err != nil {
		return serverError(err)
	}
	s.Vars.ForeignKeyChecks, s.Vars.Stride = !e.Unchecked.ForeignKeys, autoinc.Stride{Increment: 1, Offset: 1}
	failure := s.ApplyRows(a.latest.opener, opts, func(table *engine.Rows) error { return a.applyRows(table, e) })
	switch renumbered := server.Profile.ConversionError; {
	case failure == nil:
	case failure.Code == mysql.ER_NO_SUCH_TABLE:
		return rowimage.UnknownTable(e.Table)
	case failure.Code == mysql.ER_SLAVE_CONVERSION_FAILED && renumbered != 0:
		return sqlerr.New(sqlerr.Code(renumbered), "%s", failure.Message)
	}
	return failure
}

// rowTarget is what was worked out for the table of the latest Rows event, and
// mostly serves the next.
type rowTarget struct {
	mapped *binlog.TableMap
	// opener is the statement that opens the table.
	opener *engine.Statement
	// decoder has checked the mapping against def, if that is not nil.
	def     *schema.Table
	decoder rowimage.Decoder
}

func (a *Applier) aimAt(m *binlog.TableMap) error {
	if a.latest.mapped == m {
		return nil
	}
	opener, err := a.statements.forRows(sql.TableName{Database: m.Database, Name: m.Table})
	if err == nil {
		a.latest = rowTarget{mapped: m, opener: opener}
	}
	return err
}

func (a *Applier) applyRows(table *engine.Rows, e *binlog.Rows) error {
	server := a.Session.Server
	if a.latest.def != table.Def() {
		decoder, err := rowimage.NewDecoder(e.Table, table.Def(), &server.Profile.Dialect)
		if err != nil {
			return err
		}
		a.latest.def, a.latest.decoder = table.Def(), decoder
	}
	for i := range e.Rows {
		err := a.row(table, a.latest.decoder, &e.Rows[i])
		if err == nil {
			continue
		}
		if failure := sqlerr.As(err); failure == nil || !server.Globals.Idempotent || !slices.Contains(tolerated, failure.Code) {
			return err
		}
	}
	return nil
}

func (a *Applier) row(table *engine.Rows, decoder rowimage.Decoder, change *binlog.Row) error {
	if change.Before == nil {
		row := table.NewRow()
		if err := decoder.FillNew(row, change.After, a.context.Start.UnixMicro()); err != nil {
			return err
		}
		return table.Insert(row, a.Session.Server.Globals.Idempotent)
	}
	image := table.NewRow()
	decoder.Fill(image, change.Before)
	found, err := table.Find(image, func(column int) bool { return rowimage.Has(change.Before, column) })
	switch {
	case err != nil:
		return err
	case change.After == nil:
		return table.Delete(found)
	}
	after := append(image[:0], found...)
	decoder.Fill(after, change.After)
	return table.Update(found, after)
}
