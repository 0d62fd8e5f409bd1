// Package profile says, as data, where the modelled servers differ. The engine
// reads these named behaviours and never a version number.
package profile

import (
	"fmt"
	"strings"

	"github.com/lockstep/lockstep/autoinc"
	"github.com/lockstep/lockstep/lockmgr"
)

// Profile is one server's behaviour. A false field is what MySQL 5.7 does.
type Profile struct {
	Name string
	Dialect
	Defaults
	RowLocks
	Counters
	Logging
	Wording
}

// Defaults are start-up values of variables.
type Defaults struct {
	AutoincLockMode autoinc.Mode
	BinlogFormat    string
	// MetadataLockTimeout is lock_wait_timeout, in seconds.
	MetadataLockTimeout int
	ReplicaWorkers      int
	PreserveCommitOrder bool
	LogReplicaUpdates   bool
	SyncBinlog          int
}

// RowLocks are the differences in what InnoDB locks.
type RowLocks struct {
	Queues lockmgr.Rules
	// RangeEndsInGap: past the end of an ascending range of the clustered
	// index, lock only the gap, or nothing after an exact inclusive bound.
	RangeEndsInGap bool
	// UniqueHitLocksGap: a unique search of a secondary index takes a next-key
	// lock on its match.
	UniqueHitLocksGap bool
	// OwnImplicitLockServes: a writer's own request leaves its implicit lock
	// implicit.
	OwnImplicitLockServes bool
	// UndoLeavesNoGap: undoing one row or statement does not first make its
	// implicit locks explicit, so no gap lock is inherited from them.
	UndoLeavesNoGap bool
	// InheritsAfterChecks: under READ COMMITTED, locks are inherited exactly
	// while a statement that made a duplicate or foreign key check runs.
	// Otherwise S locks are, or X locks during REPLACE and upserts.
	InheritsAfterChecks bool
	// UnlocksSecondaryAlone: READ COMMITTED also frees a secondary record whose
	// row it did not lock.
	UnlocksSecondaryAlone bool
	// UnlocksClusteredOnly: READ COMMITTED frees nothing in a scan of a
	// secondary index.
	UnlocksClusteredOnly bool
	// SkipsCommittedDeletes: READ COMMITTED does not lock a record whose delete
	// is committed.
	SkipsCommittedDeletes bool
	// DuplicateScanEndsInGap: a plain INSERT's check of a unique secondary key
	// locks only the gap after delete-marked equals.
	DuplicateScanEndsInGap bool
	// NoWaitIsTimeout: NOWAIT is a timeout of zero. It fails with 1205 rather than
	// 3572, and for metadata locks too.
	NoWaitIsTimeout bool
	// ForeignKeysLockTables: a write also takes metadata locks on the tables
	// that its foreign keys lead to.
	ForeignKeysLockTables bool
	// DefinitionsLockRelatives: DDL and LOCK TABLES also take metadata locks on
	// the tables at the other end of foreign keys.
	DefinitionsLockRelatives bool
	// SemiConsistentJoins: a multi-table UPDATE reads its first table
	// semi-consistently, as a single-table one does.
	SemiConsistentJoins bool
	// RenamesLockedTables: RENAME TABLE works under LOCK TABLES.
	RenamesLockedTables bool
	// TableBeforeReadLock: a write or DDL takes its table's metadata lock before it
	// looks for a global read lock.
	TableBeforeReadLock bool
	// ReadLockUpgrades: LOCK TABLES READ starts with a reader's metadata lock.
	// For InnoDB it then asks for the stronger one. For MyISAM it takes a table
	// lock instead, and so does not wait for transactions that wrote.
	ReadLockUpgrades bool
	// ReadLockIgnoresReaders: FLUSH TABLES WITH READ LOCK does not wait for
	// running reads.
	ReadLockIgnoresReaders bool
	// SavepointKeepsTables: ROLLBACK TO frees no metadata lock in a session that logs.
	SavepointKeepsTables bool
	// FlushLocksNamedTables: FLUSH TABLES takes an exclusive metadata lock on each
	// table that it names, and if it names none, waits for nobody.
	FlushLocksNamedTables bool
	// ReadLockStopsMore: a global read lock also holds up ANALYZE TABLE, and a
	// statement that writes nothing but the binlog.
	ReadLockStopsMore bool
	// CreateLooksAsAlter: CREATE TABLE looks for its table under the lock that ALTER
	// starts with, and so waits for LOCK TABLES WRITE and for a running ALTER.
	CreateLooksAsAlter bool
}

// Counters are the differences in AUTO_INCREMENT.
type Counters struct {
	// CounterPassesMax: a full column gives error 167, not a duplicate key.
	CounterPassesMax bool
	// UpdateRaisesCounter: an UPDATE of the column moves the counter.
	UpdateRaisesCounter bool
	// CounterSurvivesRestart: the counter is not recomputed from MAX(id).
	CounterSurvivesRestart bool
	// ForcedIDsUnbounded: INSERT_ID serves a whole VALUES list, however far an
	// explicit id jumps.
	ForcedIDsUnbounded bool
	// ReplaceRemembersID: once a row with a generated id has clashed, no later
	// row of the same REPLACE may clash on the auto-increment key.
	ReplaceRemembersID bool
	// ReservationHidesLockError: a deadlock or timeout on the AUTO-INC lock,
	// while reserving, is reported as error 1467.
	ReservationHidesLockError bool
}

// Logging are the differences in the binlog and the applier.
type Logging struct {
	// InterleavedIsUnsafe: in lock mode 2, every write to a table with an
	// auto-increment column is unsafe for statement logging.
	InterleavedIsUnsafe bool
	// LimitZeroIsSafe: a SELECT's LIMIT 0 does not make a statement unsafe.
	LimitZeroIsSafe bool
	// OmittedKeysDontCount: a unique key with a part that an upsert leaves NULL
	// does not count towards the two that make it unsafe.
	OmittedKeysDontCount bool
	// TemporaryForcesRows: MIXED logs rows for whatever touches a temporary table.
	TemporaryForcesRows bool
	// AtomicDrop: DROP TABLE drops nothing if one of its tables is missing.
	AtomicDrop bool
	// NeedlessCreateUnlogged: CREATE TABLE IF NOT EXISTS is not logged if the table
	// exists, so a replica that lacks it does not get it. Under LOCK TABLES it is.
	NeedlessCreateUnlogged bool
	// IdempotentDDL: a replica's CREATE TABLE replaces a table that exists, and its
	// CREATE DATABASE and DROP pass over what is done already (slave_ddl_exec_mode).
	IdempotentDDL bool
	// AtomicCreateSelect: row format logs CREATE ... SELECT as one transaction.
	AtomicCreateSelect bool
	// OwnGTIDs: the server has GTIDs of another kind, which forbid no statement.
	OwnGTIDs bool
	// RefusesUnsafeDefaults: ADD COLUMN with a default such as UUID() is error
	// 1674, unless the format is STATEMENT.
	RefusesUnsafeDefaults bool
	// WriteSets lowers last_committed to the last writer of the same keys.
	WriteSets bool
	// AppliesRowsAlways: a replica set to STATEMENT still applies row events.
	AppliesRowsAlways bool
	// HashScan: without a key that cannot be NULL, the applier compares whole
	// rows, even where a unique key has no NULL in this row.
	HashScan bool
	// AppliesRowsAtOwnLevel: row events are applied at the replica's isolation
	// level rather than at READ COMMITTED.
	AppliesRowsAtOwnLevel bool
	// ErrorMismatch is the applier's error when a logged error does not recur.
	ErrorMismatch uint16
	// ConversionError replaces 1677 as the applier's error for a column of another type.
	ConversionError uint16
}

// Wording are the differences in errors that mean the same.
type Wording struct {
	// QualifiedKeys: error 1062 names the key with its table.
	QualifiedKeys bool
	// SaysReplica: SHOW REPLICA STATUS has Replica and Source in its column names.
	SaysReplica bool
	// ListsEncryption: SHOW BINARY LOGS has a third column.
	ListsEncryption bool
	// SnapshotAtAnyLevel: WITH CONSISTENT SNAPSHOT is ignored, with a warning,
	// only under READ UNCOMMITTED.
	SnapshotAtAnyLevel bool
	// SilentChecksum: CHECKSUM TABLE gives no warning for a table that it cannot open.
	SilentChecksum bool
	// CascadeTooDeep is the error of a cascade through more than 15 levels.
	CascadeTooDeep uint16
	// ParentDropped is the error of dropping a table that another refers to.
	ParentDropped uint16
}

const (
	day  = 24 * 60 * 60
	year = 365 * day
)

var mysql57 = Profile{
	Name:     "mysql-5.7",
	Dialect:  dialect57,
	Defaults: Defaults{AutoincLockMode: autoinc.Consecutive, BinlogFormat: "ROW", MetadataLockTimeout: year, SyncBinlog: 1},
	Logging:  Logging{ErrorMismatch: 3002},
	Wording:  Wording{CascadeTooDeep: 3008, ParentDropped: 1217},
}

var mysql80 = Profile{
	Name:    "mysql-8.0",
	Dialect: dialect80,
	Defaults: Defaults{
		AutoincLockMode: autoinc.Interleaved, BinlogFormat: "ROW", MetadataLockTimeout: year,
		ReplicaWorkers: 4, LogReplicaUpdates: true, PreserveCommitOrder: true, SyncBinlog: 1,
	},
	RowLocks: RowLocks{
		Queues: lockmgr.Rules{
			Victim: lockmgr.LightestThenNewest, ByContention: true, SplitNextKey: true, PassBlockedWaiters: true,
		},
		RangeEndsInGap:           true,
		InheritsAfterChecks:      true,
		UnlocksSecondaryAlone:    true,
		DuplicateScanEndsInGap:   true,
		RenamesLockedTables:      true,
		SemiConsistentJoins:      true,
		DefinitionsLockRelatives: true,
		ForeignKeysLockTables:    true,
	},
	Counters: Counters{UpdateRaisesCounter: true, CounterSurvivesRestart: true},
	Logging: Logging{TemporaryForcesRows: true, RefusesUnsafeDefaults: true,
		HashScan: true, AtomicDrop: true, AtomicCreateSelect: true, ErrorMismatch: 13113, ConversionError: 13146},
	Wording: Wording{QualifiedKeys: true, SaysReplica: true, ListsEncryption: true, CascadeTooDeep: 3008, ParentDropped: 3730},
}

var mysql84 = func() Profile {
	p := mysql80
	p.Name, p.Dialect, p.WriteSets = "mysql-8.4", dialect84, true
	return p
}()

var maria = Profile{
	Name:     "mariadb-10.11",
	Dialect:  dialectMaria,
	Defaults: Defaults{AutoincLockMode: autoinc.Consecutive, BinlogFormat: "MIXED", MetadataLockTimeout: day, PreserveCommitOrder: true},
	RowLocks: RowLocks{
		Queues:                 lockmgr.Rules{Victim: lockmgr.LightestThenRequester, SplitNextKey: true},
		UniqueHitLocksGap:      true,
		OwnImplicitLockServes:  true,
		UndoLeavesNoGap:        true,
		SkipsCommittedDeletes:  true,
		UnlocksClusteredOnly:   true,
		NoWaitIsTimeout:        true,
		ForeignKeysLockTables:  true,
		ReadLockIgnoresReaders: true,
		TableBeforeReadLock:    true,
		ReadLockUpgrades:       true,
		ReadLockStopsMore:      true,
		FlushLocksNamedTables:  true,
		SavepointKeepsTables:   true,
		CreateLooksAsAlter:     true,
	},
	Counters: Counters{
		CounterPassesMax: true, UpdateRaisesCounter: true, CounterSurvivesRestart: true,
		ForcedIDsUnbounded: true, ReplaceRemembersID: true, ReservationHidesLockError: true,
	},
	Logging: Logging{
		OwnGTIDs: true, InterleavedIsUnsafe: true, LimitZeroIsSafe: true, OmittedKeysDontCount: true, AppliesRowsAlways: true,
		AppliesRowsAtOwnLevel: true, NeedlessCreateUnlogged: true, IdempotentDDL: true, ErrorMismatch: 1590,
	},
	Wording: Wording{SnapshotAtAnyLevel: true, SilentChecksum: true, CascadeTooDeep: 1296, ParentDropped: 1451},
}

var all = []*Profile{&mysql84, &mysql80, &mysql57, &maria}

// Default is the profile of a scenario that names none.
func Default() *Profile { return all[0] }

// Names lists the profiles, the default first.
func Names() []string {
	names := make([]string, len(all))
	for i, p := range all {
		names[i] = p.Name
	}
	return names
}

// Lookup finds a profile by name, in any letter case.
func Lookup(name string) (*Profile, error) {
	for _, p := range all {
		if strings.EqualFold(p.Name, name) {
			return p, nil
		}
	}
	return nil, fmt.Errorf("unknown server %q; the servers are %s", name, strings.Join(Names(), ", "))
}
