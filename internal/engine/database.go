package engine

import (
	"maps"
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/lockmgr"
)

func (s *Session) createDatabase(stmt *sql.CreateDatabase) error {
	if s.tableLocks != nil {
		return errTablesLocked
	}
	if err := s.mayWrite(); err != nil {
		return err
	}
	if s.Server.hasDatabase(stmt.Name) || isVirtualDatabase(stmt.Name) {
		exists := sqlerr.New(mysql.ER_DB_CREATE_EXISTS, "Can't create database '%s'; database exists", stmt.Name)
		if !stmt.IfNotExists {
			return exists
		}
		s.Warn(exists.At(sqlerr.LevelNote))
	} else {
		collation, err := schema.DatabaseCollation(stmt, &s.Server.Profile.Dialect)
		if err != nil {
			return err
		}
		if stmt.Charset == "" && stmt.Collation == "" {
			collation = s.Vars.ServerCollation
		}
		s.Server.databases = maps.Clone(s.Server.databases)
		s.Server.databases[stmt.Name] = collation
		s.run.result.Affected = 1
	}
	return s.logDefinition(Definition{Database: stmt.Name})
}

func (s *Session) dropDatabase(stmt *sql.DropDatabase) error {
	if s.tableLocks != nil {
		return errTablesLocked
	}
	if err := s.mayWrite(); err != nil {
		return err
	}
	if !s.Server.hasDatabase(stmt.Name) {
		missing := sqlerr.New(mysql.ER_DB_DROP_EXISTS, "Can't drop database '%s'; database doesn't exist", stmt.Name)
		if !stmt.IfExists {
			return missing
		}
		s.Warn(missing.At(sqlerr.LevelNote))
	}
	for _, t := range s.tablesIn(stmt.Name) {
		if err := s.lockName(lockmgr.Exclusive, t.Def.FullName()); err != nil {
			return err
		}
	}
	for _, t := range s.tablesIn(stmt.Name) {
		s.remove(t)
		s.run.result.Affected++
	}
	s.Server.databases = maps.Clone(s.Server.databases)
	delete(s.Server.databases, stmt.Name)
	if s.Schema == stmt.Name {
		s.Schema = ""
	}
	return s.logDefinition(Definition{Database: stmt.Name})
}

func (s *Session) tablesIn(database string) []*storage.Table {
	return slices.DeleteFunc(slices.Clone(s.Server.Store.Tables()), func(t *storage.Table) bool { return t.Def.Database != database })
}
