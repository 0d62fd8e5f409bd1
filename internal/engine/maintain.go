package engine

import (
	"errors"
	"hash/crc32"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/value"
)

// maintain runs ANALYZE, OPTIMIZE and CHECKSUM TABLE.
func (s *Session) maintain(stmt *sql.Maintain) error {
	l := schema.Listing{Columns: []string{"Table", "Op", "Msg_type", "Msg_text"}}
	if stmt.Kind == sql.Checksum {
		l.Columns = []string{"Table", "Checksum"}
	}
	for _, name := range stmt.Tables {
		name = name.In(s.Schema)
		rows, err := s.maintainTable(stmt.Kind, name)
		if err != nil {
			if rows = s.failureRows(stmt.Kind, name, err); rows == nil {
				return err
			}
		} else if stmt.Kind == sql.Analyze && s.Server.Profile.ReadLockStopsMore && (s.Temporaries[name] == nil || s.readLock != nil) {
			if err := s.protectFromReadLock(globalScope); err != nil {
				return err
			}
		}
		l.Rows = append(l.Rows, rows...)
	}
	s.run.result.Affected = 0
	if stmt.Kind == sql.Checksum || stmt.Local {
		return s.list(l, nil)
	}
	return s.list(l, s.logDefinition(Definition{}))
}

func (s *Session) maintainTable(kind sql.MaintainKind, name sql.TableName) (rows []value.Row, err error) {
	use := boundTable{sql.TableUse{Table: name, Alias: name.Name}, tableLockName(name)}
	held := len(s.owner.Tickets())
	t, err := s.openOne(use)
	if err == nil && kind == sql.Checksum {
		// It reads as a SELECT does, but is done with a table before it asks for the next.
		defer s.releaseStatementLocks()
		defer s.endPlainWrites()
		err = s.lockForStatement(t, use)
	}
	switch {
	case err != nil:
		s.releaseMetadata(held)
		return nil, err
	case t.stored == nil:
		return nil, noSuchTable(name)
	case kind == sql.Checksum:
		return []value.Row{{value.String(name.String()), s.checksum(t.stored)}}, nil
	case kind == sql.Analyze:
		return []value.Row{texts(name.String(), "analyze", "status", "OK")}, nil
	}
	if _, err := s.alter(&sql.AlterTable{Table: name, Force: true}); err != nil {
		return nil, err
	}
	if t.def.Engine == schema.InnoDB {
		rows = append(rows, texts(name.String(), "optimize", "note", "Table does not support optimize, doing recreate + analyze instead"))
	}
	return append(rows, texts(name.String(), "optimize", "status", "OK")), nil
}

// failureRows reports a table that cannot be opened, after which the others still
// have their turn. It returns nil for an error that ends the statement.
func (s *Session) failureRows(kind sql.MaintainKind, name sql.TableName, err error) []value.Row {
	level, text := "status", "Operation failed"
	switch {
	case errors.Is(err, errReadLockHeld):
		level, text = "error", "Corrupt" // as the servers put it
	case errors.Is(err, errLockTimeout):
	case !sqlerr.Is(err, mysql.ER_NO_SUCH_TABLE) && !sqlerr.Is(err, mysql.ER_TABLE_NOT_LOCKED) && !sqlerr.Is(err, mysql.ER_TABLE_NOT_LOCKED_FOR_WRITE):
		return nil
	}
	if kind == sql.Checksum {
		if !s.Server.Profile.SilentChecksum {
			s.Warn(sqlerr.As(err))
		}
		return []value.Row{{value.String(name.String()), value.Null}}
	}
	op := map[sql.MaintainKind]string{sql.Analyze: "analyze", sql.Optimize: "optimize"}[kind]
	return []value.Row{texts(name.String(), op, "Error", sqlerr.As(err).Message), texts(name.String(), op, level, text)}
}

// checksum is equal for tables with equal rows. It is not the number that a
// real server gives, which depends on its row format.
func (s *Session) checksum(t *storage.Table) value.Value {
	var sum uint32
	for r := range t.Rows(s.viewFor(t.Def)) {
		var crc uint32
		for _, v := range r.Row[:len(t.Def.Columns)] {
			crc = crc32.Update(crc, crc32.IEEETable, []byte(v.Literal()+","))
		}
		sum += crc
	}
	return value.Uint(uint64(sum))
}
