package engine

import (
	"slices"

	"github.com/lockstep/lockstep/internal/footprint"
	"github.com/lockstep/lockstep/internal/query"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/value"
)

// manipulate runs a statement that has a plan.
func (s *Session) manipulate(st *Statement) error {
	return s.withTables(st, func() error {
		p, err := s.planFor(st)
		if err != nil {
			return err
		}
		if _, ok := st.AST.(*sql.Explain); ok {
			return s.list(p.Explain(s.context()))
		}
		s.classify(st.AST)
		if err := s.openJournal(p.Facts(), nil); err != nil {
			return err
		}
		switch p := p.(type) {
		case *query.Select:
			return s.query(p)
		case *query.Insert:
			return s.insert(p)
		default:
			return s.change(p.(*query.Change))
		}
	})
}

// classify notes what kind of statement is running.
func (s *Session) classify(ast sql.Statement) {
	r := &s.run
	r.writes = true
	switch ast := ast.(type) {
	case *sql.Insert:
		r.ignore, r.overwrites = ast.Ignore, ast.Replace || ast.OnDuplicate != nil
	case *sql.LoadData:
		r.overwrites = ast.Duplicates == sql.DuplicatesReplace
		r.ignore = ast.Duplicates == sql.DuplicatesIgnore || ast.Local && !r.overwrites
	case *sql.CreateTable:
		r.ignore, r.overwrites = ast.Duplicates == sql.DuplicatesIgnore, ast.Duplicates == sql.DuplicatesReplace
	case *sql.Update:
		r.ignore = ast.Ignore
	case *sql.Delete:
		r.ignore = ast.Ignore
	default:
		r.writes = false
	}
	if r.overwrites && s.trx.started {
		s.setInheritance(false)
	}
}

func (s *Session) openJournal(facts *query.Facts, creates *schema.Table) error {
	forUpdate := func(t query.TableUse) bool { return t.Lock.Mode == sql.LockUpdate }
	if s.Journal == nil || !s.run.writes && !slices.ContainsFunc(facts.Tables, forUpdate) {
		return nil
	}
	s.run.write = Write{Statement: s.run.statement, Facts: facts, Creates: creates, Context: Context{Start: s.StatementTime()}}
	err := s.Journal.Open(&s.run.write)
	s.run.journaled = err == nil
	return err
}

// withTables opens a statement's tables, runs body, and ends the statement: it
// undoes a failure, and under autocommit ends the transaction too.
func (s *Session) withTables(st *Statement, body func() error) error {
	if len(st.tables) == 0 {
		return body()
	}
	mark := s.trx.data.Mark()
	err := s.open(st.bind(s.Schema))
	if err == nil {
		err = body()
	}
	return s.endStatement(mark, err)
}

func (s *Session) endStatement(mark storage.Mark, err error) error {
	whole := err != nil && (s.run.doomed || !s.MultiStatement())
	s.finishIDs(err)
	if err != nil && !whole && s.trx.started {
		s.undoTo(mark)
	}
	s.endPlainWrites()
	if s.run.journaled {
		if closeErr := s.Journal.Close(&s.run.write, sqlerr.As(err)); err == nil && closeErr != nil {
			err, whole = closeErr, true
		}
	}
	if err == nil && (s.run.triedWrite || s.run.write.Logged) {
		s.trx.wrote = true
	}
	switch {
	case whole:
		s.rollback()
	case !s.MultiStatement():
		// The AUTO-INC lock of an autocommit statement lasts until it commits.
		return s.commit()
	case s.trx.started:
		s.releaseAutoInc()
		s.run.overwrites = false
		s.setInheritance(false)
		if !s.locksGaps() {
			s.closeView(&s.trx.view)
		}
	}
	return err
}

func (s *Session) endPlainWrites() {
	if s.run.plain.ID == 0 {
		return
	}
	if s.run.plain.Mark() > 0 {
		s.Server.Footprint.Write(footprint.CommitOrder)
	}
	s.closeView(&s.run.plainView)
	s.Server.endChanges(&s.run.plain)
	s.run.plain.ID = 0
}

func (s *Session) query(p *query.Select) error {
	r := &s.run.result
	outcome, err := p.Run(s.context(), func(row value.Row) error {
		if len(r.Rows) == maxTableRows {
			return sqlerr.Unsupported("a result of more than %d rows", maxTableRows)
		}
		r.Rows = append(r.Rows, row)
		return s.rowDone()
	})
	s.foundRows = int64(outcome.Found)
	if p.Into {
		r.Affected = min(outcome.Rows, 1)
	} else {
		r.Columns = p.Columns
	}
	return err
}

func (s *Session) do(stmt *sql.Do) error {
	for _, e := range stmt.Exprs {
		if _, err := s.evaluate(e); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) change(p *query.Change) error {
	r := &s.run.result
	outcome, err := p.Run(s.context(), func(def *schema.Table, before, after value.Row) error {
		var err error
		switch t := s.stored(def); {
		case after == nil:
			err = s.deleteRow(t, before)
		case slices.Equal(before, after):
			return s.rowDone()
		default:
			err = s.updateRow(t, before, after)
		}
		if err != nil {
			return s.forgive(err)
		}
		r.Affected++
		return s.rowDone()
	})
	r.Matched, s.run.write.Impossible = outcome.Rows, outcome.Impossible || s.run.emptyRange && !p.Multi && r.Affected == 0
	if s.run.newLastInsertID != nil {
		r.InsertID = *s.run.newLastInsertID
	}
	return err
}

// forgive turns a row's failure into a warning, if IGNORE covers it.
func (s *Session) forgive(err error) error {
	if !s.run.ignore || !ignorable(err) {
		return err
	}
	s.Warn(sqlerr.As(err))
	return nil
}
