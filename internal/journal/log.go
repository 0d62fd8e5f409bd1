// Package journal is what makes a server a primary: the choice of binlog
// format, each session's binlog cache, two-phase commit between redo log and
// binlog, and recovery after a crash.
//
// A [Log] is the server's binlog files. [Log.Attach] gives a session a writer,
// which the engine then tells of every statement and row.
package journal

import (
	"cmp"
	"fmt"
	"time"

	"github.com/lockstep/lockstep/binlog"
	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/reuse"
	"github.com/lockstep/lockstep/internal/rowimage"
	"github.com/lockstep/lockstep/internal/safety"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/trace"
	"github.com/lockstep/lockstep/internal/value"
)

// Position is a place in the binlog. File counts from 0.
type Position struct {
	File   int
	Offset binlog.Pos
}

// FileName is the name of the file with that number.
func FileName(file int) string { return fmt.Sprintf("binlog.%06d", file+1) }

func (p Position) String() string { return fmt.Sprintf("%s:%d", FileName(p.File), p.Offset) }

// Compare orders two positions.
func (p Position) Compare(q Position) int {
	return cmp.Or(cmp.Compare(p.File, q.File), cmp.Compare(p.Offset, q.Offset))
}

// Statement is a statement of a Transaction.
type Statement struct {
	Origin trace.Origin
	// Offset is where its first event is, in the transaction's file.
	Offset binlog.Pos
	Row    bool
	// InsertID is the INSERT_ID that was logged with its text, or 0.
	InsertID uint64
	Unsafe   []safety.Reason
	mark     binlog.Mark
}

// Transaction is a transaction, or DDL, that changed something and reached its commit.
type Transaction struct {
	Session    string
	Statements []Statement
	// Commit is the statement that committed it.
	Commit trace.Origin
	// Logged is set while it stands whole in the binlog, from Start to End.
	Logged     bool
	Start, End Position
	// Committed is set once other sessions could see it, and Acknowledged once
	// its client was told.
	Committed, Acknowledged bool
	// Atomic is set if InnoDB commits it in two phases, unlike DDL and changes to
	// MyISAM tables.
	Atomic bool
	// Undone is set if recovery from a crash took it back, or rolled it back.
	Undone bool

	sequence, gtid int64
	// durable is set once its prepare record is on disk.
	durable bool
	at      time.Duration
	redo    storage.Redo
}

// Stage is a point in two-phase commit.
type Stage uint8

// The stages, in order.
const (
	BeforePrepare Stage = iota
	AfterPrepare
	AfterBinlog
	AfterCommit
)

// Log is a server's binlog.
type Log struct {
	// OnStage, if set, is called in a committing session's task at each stage.
	// It may wait.
	OnStage func(*engine.Session, Stage, *Transaction)
	// Transactions lists those since the log was made, cloned or restored, in the
	// order in which they began to commit. Whoever has no use for them may clear it.
	Transactions []*Transaction
	// MayCrash keeps what Crash needs to take a committed transaction back.
	MayCrash bool

	server *engine.Server
	source binlog.Server
	uuid   binlog.UUID
	// utf8mb4 is the id of the default collation of that character set.
	utf8mb4 uint16
	files   []*binlog.File
	// synced is how much of the last file a power loss would keep.
	synced   binlog.Pos
	unsynced uint32
	// volatile holds the commits that the redo log on disk does not have yet.
	volatile []*Transaction

	executed binlog.GTIDSet
	lastGTID int64
	lastXid  uint64
	lastFile uint32
	clock    logicalClock
	// zoned is set once a session has logged a time zone other than the default.
	zoned  bool
	memory memory
}

// memory is what a log uses again.
type memory struct {
	// caches are empty, and not in use.
	caches []*binlog.Cache
	// file is the one that was current when the log was restored.
	file binlog.File
	// maps remembers how tables are described.
	maps map[*schema.Table]*loggedTable
	// The slabs are rewound when the log is restored.
	writers      reuse.Slab[writer]
	transactions reuse.Slab[Transaction]
}

// New opens the first binlog of a configured server.
func New(server *engine.Server) *Log {
	l := &Log{server: server, source: binlog.Server{ID: server.Globals.ServerID, Version: server.Profile.Version}}
	l.utf8mb4 = uint16(value.CollationByName(server.Profile.UTF8MB4Collation).ID)
	var err error
	if l.uuid, err = binlog.ParseUUID(server.Globals.ServerUUID()); err != nil {
		panic(fmt.Sprintf("journal: the server's own UUID: %v", err))
	}
	l.OpenFile()
	return l
}

// Clone returns a log for the server's clone that is restored from l.
func (l *Log) Clone(server *engine.Server) *Log {
	twin := &Log{server: server}
	twin.Restore(l)
	return twin
}

// Restore makes l a copy of the log that it was cloned from, in which all is on
// disk. Its Transactions, its bytes and its sessions' writers must not be used again.
func (l *Log) Restore(from *Log) {
	*l = Log{
		source: from.source, uuid: from.uuid, utf8mb4: from.utf8mb4, files: append(l.files[:0], from.files...), synced: from.End().Offset,
		executed: from.executed, lastGTID: from.lastGTID, lastXid: from.lastXid, lastFile: from.lastFile, zoned: from.zoned,
		clock:  logicalClock{sequence: from.clock.sequence, committed: from.clock.committed, writers: l.clock.writers},
		server: l.server, OnStage: l.OnStage, Transactions: l.Transactions[:0], memory: l.memory,
	}
	l.memory.file.Restore(from.current())
	l.files[len(l.files)-1] = &l.memory.file
	l.clock.forget()
	l.memory.writers.Rewind()
	l.memory.transactions.Rewind()
}

func (l *Log) current() *binlog.File { return l.files[len(l.files)-1] }

func (l *Log) now() uint32 { return uint32(l.server.Time().Unix()) }

// Files lists the binlog files, oldest first. The caller must not change them.
func (l *Log) Files() []*binlog.File { return l.files }

// End is the position of the next event.
func (l *Log) End() Position { return Position{len(l.files) - 1, l.current().Size()} }

// Executed is the GTIDs in the log.
func (l *Log) Executed() binlog.GTIDSet { return l.executed }

// OpenFile starts the next file, as a server does when it starts.
func (l *Log) OpenFile() {
	l.files = append(l.files, binlog.NewFile(l.source, l.now(), l.executed))
	l.clock = logicalClock{}
	l.sync()
}

// Rotate is FLUSH LOGS.
func (l *Log) Rotate() {
	l.flushRedo()
	l.current().Rotate(l.now(), FileName(len(l.files)))
	l.OpenFile()
}

// Stop ends the file and puts all on disk, as a clean shutdown does.
func (l *Log) Stop() {
	l.flushRedo()
	l.current().Stop(l.now())
	l.sync()
}

func (l *Log) sync() { l.synced, l.unsynced = l.current().Size(), 0 }

// write appends a cache to the file as the transaction t.
func (l *Log) write(t *Transaction, c *cache) {
	gtid := binlog.GTID{RowsOnly: !c.hasText, CommitTime: l.server.Time().UnixMicro()}
	gtid.LastCommitted, gtid.SequenceNumber = l.clock.stamp(&c.dependencies)
	if l.server.Globals.GTIDMode {
		l.lastGTID++
		gtid.Source, gtid.Number = l.uuid, l.lastGTID
		l.executed = l.executed.Add(l.uuid, l.lastGTID)
	}
	file := len(l.files) - 1
	at := l.current().Commit(l.now(), gtid, c.events)
	t.Logged, t.Start, t.End = true, Position{file, at.Start}, Position{file, at.End}
	t.sequence, t.gtid = gtid.SequenceNumber, gtid.Number
	for i := range t.Statements {
		t.Statements[i].Offset = at.Of(t.Statements[i].mark)
	}
	l.unsynced++
	if every := l.server.Globals.SyncBinlog; every > 0 && l.unsynced >= every {
		l.sync()
	}
}

// maxTableMaps bounds the descriptions that are kept, since each run's DDL makes
// definitions of its own.
const maxTableMaps = 1024

// loggedTable is what logging a table's rows takes from its definition.
type loggedTable struct {
	*binlog.TableMap
	def   *schema.Table
	seeds []uint64
}

// describe maps a table under an id that lasts as long as its indexes.
func (l *Log) describe(def *schema.Table) *loggedTable {
	const firstTableID = 100
	id := firstTableID + uint64(l.server.Store.Table(def.FullName()).Clustered().ID)
	t := l.memory.maps[def]
	if t == nil || t.ID != id {
		if l.memory.maps == nil || len(l.memory.maps) == maxTableMaps {
			l.memory.maps = map[*schema.Table]*loggedTable{}
		}
		t = &loggedTable{rowimage.TableMap(def, id, &l.server.Profile.Dialect), def, keySeeds(def)}
		l.memory.maps[def] = t
	}
	return t
}
