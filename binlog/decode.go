package binlog

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"

	"github.com/go-mysql-org/go-mysql/replication"
)

var errShort = errors.New("its fields run past its end")

// setHeader fills in what an event's header says, other than its place.
func (e *Event) setHeader(raw []byte) {
	e.Type, e.Time, e.ServerID = eventTypes[raw[typeAt]], le.Uint32(raw[timeAt:]), le.Uint32(raw[serverAt:])
	if e.Type == "" {
		e.Type = "Unknown"
	}
}

// decodeEvent decodes a header and a body into e.
func (d *Decoder) decodeEvent(e *Event, raw []byte) (err error) {
	// go-mysql trusts the lengths that it reads, and indexes past the end when
	// they lie. That can be recovered from. Counts that would make it allocate
	// or loop cannot, so each is checked before go-mysql sees it.
	defer func() {
		if r := recover(); r != nil {
			if _, ok := r.(runtime.Error); !ok {
				panic(r)
			}
			err = errShort
		}
		if err != nil {
			err = fmt.Errorf("cannot read %s: %w", describe(replication.EventType(raw[typeAt])), err)
		}
	}()
	e.setHeader(raw)
	e.Body, err = d.decodeBody(raw)
	return err
}

func (d *Decoder) decodeBody(raw []byte) (_ Body, err error) {
	kind, flags, body := replication.EventType(raw[typeAt]), le.Uint16(raw[flagsAt:]), raw[headerSize:]
	if shape, ok := rowsShapeOf(kind); ok {
		return d.decodeRows(shape, body)
	}
	switch kind {
	case replication.FORMAT_DESCRIPTION_EVENT:
		return d.decodeFormat(raw)
	case replication.TABLE_MAP_EVENT:
		return d.decodeTableMap(body)
	case replication.QUERY_EVENT, replication.MARIADB_QUERY_COMPRESSED_EVENT:
		return d.decodeQuery(body, flags, kind != replication.QUERY_EVENT)
	case replication.EXECUTE_LOAD_QUERY_EVENT:
		return d.decodeLoad(body, flags)
	case replication.BEGIN_LOAD_QUERY_EVENT, replication.APPEND_BLOCK_EVENT:
		var e replication.BeginLoadQueryEvent
		err = e.Decode(body)
		return &BeginLoadQuery{FileID: e.FileID, Data: bytes.Clone(e.BlockData), Continues: kind == replication.APPEND_BLOCK_EVENT}, err
	case replication.GTID_EVENT, replication.ANONYMOUS_GTID_EVENT:
		var e replication.GTIDEvent
		err = e.Decode(body)
		return newGTID(&e), err
	case replication.GTID_TAGGED_LOG_EVENT:
		return decodeTaggedGTID(body)
	case replication.MARIADB_GTID_EVENT:
		var e replication.MariadbGTIDEvent
		err = e.Decode(body)
		id := fmt.Sprintf("%d-%d-%d", e.GTID.DomainID, le.Uint32(raw[serverAt:]), e.GTID.SequenceNumber)
		return &GTID{MariaDB: id, Begins: !e.IsStandalone()}, err
	case replication.PREVIOUS_GTIDS_EVENT:
		return decodePreviousGTIDs(body)
	case replication.XID_EVENT:
		var e replication.XIDEvent
		err = e.Decode(body)
		return &Xid{ID: e.XID}, err
	case replication.INTVAR_EVENT:
		return decodeIntvar(body)
	case replication.RAND_EVENT:
		return &Rand{Seed1: le.Uint64(body), Seed2: le.Uint64(body[8:])}, nil
	case replication.USER_VAR_EVENT:
		return decodeUserVar(body)
	case replication.ROWS_QUERY_EVENT:
		var e replication.RowsQueryEvent
		err = e.Decode(body)
		return &RowsQuery{SQL: string(e.Query)}, err
	case replication.MARIADB_ANNOTATE_ROWS_EVENT:
		return &RowsQuery{SQL: string(body), annotates: true}, nil
	case replication.ROTATE_EVENT:
		var e replication.RotateEvent
		err = e.Decode(body)
		return &Rotate{File: string(e.NextLogName), Pos: Pos(e.Position)}, err
	case replication.STOP_EVENT:
		return &Stop{}, nil
	}
	return d.decodeOther(kind, flags, body)
}

func (d *Decoder) decodeOther(kind replication.EventType, flags uint16, body []byte) (Body, error) {
	c := cursor{rest: body}
	other := &Other{Ignorable: true}
	switch kind {
	case replication.MARIADB_GTID_LIST_EVENT:
		var ids []string
		for n := c.uint(4) & (1<<28 - 1); n > 0 && !c.short; n-- {
			ids = append(ids, fmt.Sprintf("%d-%d-%d", c.uint(4), c.uint(4), c.uint(8)))
		}
		other.Description = "[" + strings.Join(ids, ",") + "]"
	case replication.MARIADB_BINLOG_CHECKPOINT_EVENT:
		other.Description = string(c.take(c.uint(4)))
	case replication.MARIADB_START_ENCRYPTION_EVENT:
		// A server that sends its log decrypted marks this event as ignorable.
		d.encrypted = flags&replication.LOG_EVENT_IGNORABLE_F == 0
	case replication.DELETE_FILE_EVENT:
		other.Description = fmt.Sprintf(";file_id=%d", c.uint(4))
	case replication.INCIDENT_EVENT:
		other = &Other{Description: fmt.Sprintf("#%d (LOST_EVENTS): %s", c.uint(2), c.name())}
	case replication.XA_PREPARE_LOG_EVENT:
		other = &Other{Description: "XA PREPARE"}
	case replication.PARTIAL_UPDATE_ROWS_EVENT:
		other = &Other{Description: tableIDInfo(c.uint(tableIDSize)) + ": a partial JSON update, which is not decoded"}
	case replication.HEARTBEAT_EVENT, replication.HEARTBEAT_LOG_EVENT_V2, replication.IGNORABLE_EVENT,
		replication.TRANSACTION_CONTEXT_EVENT, replication.VIEW_CHANGE_EVENT:
	default:
		other = &Other{Description: fmt.Sprintf("type %d", byte(kind)), Ignorable: flags&replication.LOG_EVENT_IGNORABLE_F != 0}
		if !d.checksums && !other.Ignorable {
			return nil, errors.New("the log has no checksums, and is probably corrupt")
		}
	}
	if c.short {
		return nil, errShort
	}
	return other, nil
}

func (d *Decoder) decodeFormat(raw []byte) (Body, error) {
	var e replication.FormatDescriptionEvent
	if err := e.Decode(raw[headerSize:]); err != nil {
		return nil, err
	}
	// The event gives the length of its own fixed part, which is all of it up to
	// the checksum algorithm. A damaged version, which decides whether go-mysql
	// looks for that algorithm, shows as a mismatch here.
	const beforeLengths = 57
	lengths := e.EventTypeHeaderLengths
	if e.Version != replication.MinBinlogVersion || int(lengths[replication.FORMAT_DESCRIPTION_EVENT-1]) != beforeLengths+len(lengths) {
		return nil, errors.New("it is corrupt, or older than MySQL 5.1")
	}
	switch e.ChecksumAlgorithm {
	case replication.BINLOG_CHECKSUM_ALG_OFF, replication.BINLOG_CHECKSUM_ALG_UNDEF:
	case replication.BINLOG_CHECKSUM_ALG_CRC32:
		// The server clears the in-use flag on closing the file, and so computes
		// the checksum without it.
		closed := bytes.Clone(raw)
		closed[flagsAt] &^= byte(replication.LOG_EVENT_BINLOG_IN_USE_F)
		if verify(closed) != nil {
			return nil, errors.New("its checksum does not match: the log is corrupt")
		}
	default:
		return nil, fmt.Errorf("unknown checksum algorithm %d", byte(e.ChecksumAlgorithm))
	}
	d.described, d.mariaDB = true, isMariaDB(e.ServerVersion)
	d.setTables(nil)
	d.checksums = e.ChecksumAlgorithm == replication.BINLOG_CHECKSUM_ALG_CRC32
	return &FormatDescription{ServerVersion: e.ServerVersion, Checksums: d.checksums}, nil
}

func newGTID(e *replication.GTIDEvent) *GTID {
	return &GTID{
		Source: UUID(e.SID), Number: e.GNO, Tag: e.Tag.String(),
		LastCommitted: e.LastCommitted, SequenceNumber: e.SequenceNumber,
		RowsOnly:   e.CommitFlag&gtidMayHaveStatements == 0,
		CommitTime: int64(e.ImmediateCommitTimestamp),
	}
}

func decodeTaggedGTID(body []byte) (Body, error) {
	var e replication.GtidTaggedLogEvent
	if err := e.Decode(body); err != nil {
		return nil, errors.New("its fields are malformed")
	}
	return newGTID(&e.GTIDEvent), nil
}

func decodePreviousGTIDs(body []byte) (Body, error) {
	var e replication.PreviousGTIDsEvent
	if err := e.Decode(body); err != nil {
		return nil, err
	}
	set, err := ParseGTIDSet(e.GTIDSets)
	return &PreviousGTIDs{Set: set}, err
}

func decodeIntvar(body []byte) (Body, error) {
	var e replication.IntVarEvent
	err := e.Decode(body)
	kind := IntvarKind(e.Type)
	if kind != LastInsertID && kind != InsertID {
		return nil, fmt.Errorf("unknown variable %d", kind)
	}
	return &Intvar{Kind: kind, Value: e.Value}, err
}

func decodeUserVar(body []byte) (_ Body, err error) {
	c := cursor{rest: body}
	e := &UserVar{Name: string(c.take(c.uint(4)))}
	if isNull := c.uint(1) != 0; isNull {
		return e, nil
	}
	kind, collation := c.uint(1), uint16(c.uint(4))
	data := c.take(c.uint(4))
	if c.short {
		return nil, errShort
	}
	switch kind {
	case userVarString:
		e.Value, e.Collation = Value{Kind: KindString, Text: string(data)}, collation
	case userVarReal:
		e.Value = Value{Kind: KindFloat, Float: math.Float64frombits(le.Uint64(data))}
	case userVarInt:
		e.Value = Value{Kind: KindInt, Int: int64(le.Uint64(data))}
		if unsigned := c.uint(1)&1 != 0; unsigned {
			e.Value.Kind = KindUint
		}
	case userVarDecimal:
		e.Value, err = decodeSizedDecimal(data)
	default:
		err = fmt.Errorf("unknown type of value %d", kind)
	}
	return e, err
}

func (d *Decoder) decodeQuery(body []byte, flags uint16, compressed bool) (_ *Query, err error) {
	var e replication.QueryEvent
	if err := e.Decode(body); err != nil {
		return nil, err
	}
	if compressed {
		if e.Query, err = inflate(e.Query); err != nil {
			return nil, err
		}
	}
	q := &Query{
		SQL: string(e.Query), Database: string(e.Schema),
		ErrorCode: e.ErrorCode, ThreadID: e.SlaveProxyID, Duration: e.ExecutionTime,
		NoUse:         flags&replication.LOG_EVENT_SUPPRESS_USE_F != 0,
		UsesTemporary: flags&replication.LOG_EVENT_THREAD_SPECIFIC_F != 0,
	}
	return q, d.decodeStatus(q, e.StatusVars)
}

// decodeLoad reads a Query whose fixed part has four more fields.
func (d *Decoder) decodeLoad(body []byte, flags uint16) (Body, error) {
	const queryPart, wholePart = 13, 26
	var e replication.ExecuteLoadQueryEvent
	if err := e.Decode(body); err != nil {
		return nil, err
	}
	q, err := d.decodeQuery(slices.Clip(slices.Concat(body[:queryPart], body[wholePart:])), flags, false)
	if err != nil {
		return nil, err
	}
	return &ExecuteLoadQuery{Query: *q, FileID: e.FileID}, nil
}

// decodeStatus reads status variables up to the first that it does not know, as
// a server does: they carry no length, and the newest come last.
func (d *Decoder) decodeStatus(q *Query, status []byte) error {
	c := cursor{rest: status}
	for len(c.rest) > 0 {
		switch c.uint8() {
		case statusFlags2:
			flags := c.uint(4)
			q.AutoIsNull, q.NoAutocommit = flags&flagAutoIsNull != 0, flags&flagNoAutocommit != 0
			q.Unchecked = Unchecked{ForeignKeys: flags&flagNoForeignKeyChecks != 0, Uniques: flags&flagNoUniqueChecks != 0}
			if d.mariaDB {
				q.ExplicitTimestamps = new(flags&flagMariaExplicit != 0)
			}
		case statusExplicitDefaults:
			q.ExplicitTimestamps = new(c.uint(1) != 0)
		case statusSQLMode:
			if q.SQLMode = SQLMode(c.uint(8)); d.mariaDB {
				q.SQLMode = mariaSQLMode(uint64(q.SQLMode))
			}
		case statusAutoIncrement:
			q.Increment, q.Offset = c.uint16(), c.uint16()
		case statusCharsets:
			q.ClientCollation, q.ConnectionCollation, q.ServerCollation = c.uint16(), c.uint16(), c.uint16()
		case statusTimeZone:
			q.TimeZone = string(c.name())
		case statusLocale:
			q.LocaleNumber = c.uint16()
		case statusDatabaseCollation:
			q.DatabaseCollation = c.uint16()
		case statusMicroseconds, statusMariaMicroseconds:
			q.Microseconds = uint32(c.uint(3))
		case statusXid:
			q.Xid = c.uint(8)
		case statusUTF8MB4Collation:
			q.UTF8MB4Collation = c.uint16()
		case statusCatalog:
			c.name()
		case statusInvoker:
			c.name()
			c.name()
		case statusDatabases:
			c.skipDatabases()
		case statusTablesForUpdate:
			c.take(8)
		case statusDataWritten:
			c.take(4)
		case statusRequirePrimaryKey, statusTableEncryption:
			c.take(1)
		default:
			return nil
		}
	}
	if c.short {
		return errShort
	}
	return nil
}

func (c *cursor) skipDatabases() {
	const tooManyToList = 254
	count := c.uint(1)
	if count == tooManyToList {
		return
	}
	for range count {
		c.take(uint64(bytes.IndexByte(c.rest, 0)))
		c.take(1)
	}
}
