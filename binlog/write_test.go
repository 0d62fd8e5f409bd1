package binlog

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/go-mysql-org/go-mysql/replication"
)

const now = 1700000000

var (
	server57 = Server{ID: 1, Version: "5.7.44-log"}
	server84 = Server{ID: 1, Version: "8.4.3"}
	source   = UUID{0x3e, 15: 0x62}
)

func integer(n int64) Value { return Value{Kind: KindInt, Int: n} }
func text(s string) Value   { return Value{Kind: KindString, Text: s} }

func people(id uint64) *TableMap {
	return &TableMap{ID: id, Database: "test", Table: "people", Columns: []Column{
		{Type: TypeInt}, {Type: TypeVarchar, Length: 400, Nullable: true, Collation: 45},
	}}
}

func person(id int64, name string) []Value { return []Value{integer(id), text(name)} }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// readAll returns the events before the end, and the error if it is not a clean one.
func readAll(data []byte) ([]Event, error) {
	var events []Event
	for r := NewReader(bytes.NewReader(data)); ; {
		event, err := r.Next()
		if errors.Is(err, io.EOF) {
			return events, nil
		} else if err != nil {
			return events, err
		}
		events = append(events, event)
	}
}

// committed writes the cache as the only transaction of a file, and reads its events back.
func committed(t testing.TB, server Server, cache *Cache) []Event {
	t.Helper()
	file := NewFile(server, now, GTIDSet{})
	file.Commit(now, GTID{}, cache)
	events, err := readAll(file.Bytes())
	must(t, err)
	return events[3:]
}

func types(events []Event) string {
	var names []string
	for _, e := range events {
		names = append(names, e.Type)
	}
	return strings.Join(names, " ")
}

// statementEvents has every event that a cache takes, with every field in use.
func statementEvents() []Body {
	return []Body{
		&Query{SQL: "BEGIN", Database: "test", NoUse: true},
		&Intvar{Kind: LastInsertID, Value: 1 << 63},
		&Intvar{Kind: InsertID, Value: 4},
		&Rand{Seed1: 11, Seed2: 22},
		&UserVar{Name: "none"},
		&UserVar{Name: "i", Value: integer(-7)},
		&UserVar{Name: "u", Value: Value{Kind: KindUint, Int: -1}},
		&UserVar{Name: "f", Value: Value{Kind: KindFloat, Float: 2.5}},
		&UserVar{Name: "d", Value: Value{Kind: KindDecimal, Text: "-1234567890.250"}},
		&UserVar{Name: "s", Value: text("naïve"), Collation: 45},
		&Query{
			SQL: "INSERT INTO people VALUES (NULL, @s)", Database: "test", ErrorCode: 1062, ThreadID: 9, Duration: 2,
			Microseconds: 999999, Unchecked: Unchecked{ForeignKeys: true, Uniques: true}, AutoIsNull: true, NoAutocommit: true,
			SQLMode: 1<<21 | 1<<30, TimeZone: "+05:30", LocaleNumber: 4, Increment: 10, Offset: 3, UsesTemporary: true,
			ClientCollation: 45, ConnectionCollation: 46, ServerCollation: 8, DatabaseCollation: 33, UTF8MB4Collation: 45, Xid: 5,
			ExplicitTimestamps: new(false),
		},
		&BeginLoadQuery{FileID: 3, Data: []byte("1\tAda\n")},
		&BeginLoadQuery{FileID: 3, Data: []byte("2\tBo\n"), Continues: true},
		&ExecuteLoadQuery{Query: Query{SQL: "LOAD DATA INFILE 'people.tsv' INTO TABLE people", Database: "test"}, FileID: 3},
		&RowsQuery{SQL: strings.Repeat("longer than its length byte can say ", 9)},
		&Xid{ID: 77},
	}
}

// sampleLog has every event that can be written.
func sampleLog(t testing.TB, server Server) []byte {
	file, cache := NewFile(server, now, GTIDSet{}.Add(source, 1).Add(source, 3).Add(UUID{1}, 9)), NewCache(server)
	for _, body := range statementEvents() {
		must(t, cache.Append(now, body))
	}
	file.Commit(now, GTID{Source: source, Number: 4, SequenceNumber: 1}, cache)
	cache.Truncate(0)
	documents := &TableMap{ID: 8, Database: "test", Table: "documents", Columns: []Column{{Type: TypeJSON}}}
	must(t, cache.Append(now, &Query{SQL: "BEGIN"}))
	for _, row := range []Row{{After: person(1, "Ada")}, {Before: person(1, "Ada"), After: person(1, "Bo")}, {Before: person(1, "Bo")}} {
		must(t, cache.AppendRow(now, Unchecked{}, people(7), row))
		cache.EndStatement()
	}
	must(t, cache.AppendRow(now, Unchecked{}, documents, Row{After: []Value{text(`{"a": [1, 2.5, "x", {"b": null}]}`)}}))
	must(t, cache.Append(now, &Xid{ID: 78}))
	file.Commit(now, GTID{LastCommitted: 1, SequenceNumber: 2, RowsOnly: true}, cache)
	file.Rotate(now, "binlog.000002")
	return file.Bytes()
}

func TestEventsSurvive(t *testing.T) {
	events, err := readAll(sampleLog(t, server84))
	must(t, err)
	want := slices.Concat([]Body{
		&FormatDescription{ServerVersion: "8.4.3", Checksums: true},
		&PreviousGTIDs{Set: GTIDSet{}.Add(source, 1).Add(source, 3).Add(UUID{1}, 9)},
		&GTID{Source: source, Number: 4, SequenceNumber: 1},
	}, statementEvents(), []Body{&GTID{LastCommitted: 1, SequenceNumber: 2, RowsOnly: true}})
	for i, body := range want {
		if !reflect.DeepEqual(events[i].Body, body) {
			t.Errorf("event %d is %+v, want %+v", i, events[i].Body, body)
		}
	}
	if got := events[len(events)-1].Info(); got != "binlog.000002;pos=4" {
		t.Errorf("the last event is %q", got)
	}
}

// go-mysql's own parser checks sizes, checksums and the format description.
func TestGoMySQLReadsOurLogs(t *testing.T) {
	for _, version := range []string{"5.7.44-log", "8.0.40", "8.4.3", "10.11.19-MariaDB-log", "", "nonsense"} {
		data := sampleLog(t, Server{ID: 1, Version: version})
		parser := replication.NewBinlogParser()
		parser.SetVerifyChecksum(true)
		pos, claimedEnd := uint32(len(magic)), uint32(0)
		must(t, parser.ParseReader(bytes.NewReader(data[pos:]), func(e *replication.BinlogEvent) error {
			switch body := e.Event.(type) {
			case *replication.FormatDescriptionEvent:
				if body.ChecksumAlgorithm != replication.BINLOG_CHECKSUM_ALG_CRC32 {
					t.Errorf("%q: checksums are %v", version, body.ChecksumAlgorithm)
				}
			case *replication.GTIDEvent:
				claimedEnd = pos + uint32(body.TransactionLength)
			case *replication.XIDEvent:
				if (Server{Version: version}).layout() >= layout80 && claimedEnd != e.Header.LogPos {
					t.Errorf("%q: a transaction claims to end at %d, and ends at %d", version, claimedEnd, e.Header.LogPos)
				}
			}
			if pos += e.Header.EventSize; e.Header.LogPos != pos {
				t.Errorf("%q: %v ends at %d and says %d", version, e.Header.EventType, pos, e.Header.LogPos)
			}
			return nil
		}))
		if int(pos) != len(data) {
			t.Errorf("%q: go-mysql read %d of %d bytes", version, pos, len(data))
		}
	}
}

func TestMariaDBBinlogReadsOurLogs(t *testing.T) {
	if os.Getenv("LOCKSTEP_TEST_MARIADB") == "" {
		t.Skip("set LOCKSTEP_TEST_MARIADB=1 to run mariadb-binlog")
	}
	for _, server := range []Server{server57, server84} {
		dir := t.TempDir()
		path := filepath.Join(dir, "binlog.000001")
		must(t, os.WriteFile(path, sampleLog(t, server), 0o600))
		// It cannot print the rows of MySQL's JSON type, so it is asked for one table.
		out, err := exec.Command("mariadb-binlog", "--no-defaults", "--verify-binlog-checksum", "--local-load="+dir, "--verbose", "--table=people", path).CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", server.Version, err, out)
		}
		for _, want := range []string{
			"SET INSERT_ID=4", "@@RAND_SEED1=11, @@RAND_SEED2=22", "@`d`:=-1234567890.250", "@`u`:=18446744073709551615",
			"auto_increment_increment=10, @@session.auto_increment_offset=3", "time_zone='+05:30'", "foreign_key_checks=0",
			"LOAD DATA LOCAL INFILE '" + dir, "' INTO TABLE people", "### UPDATE `test`.`people`", "@2='Bo'", "Rotate to binlog.000002",
		} {
			if !bytes.Contains(out, []byte(want)) {
				t.Errorf("%s: no %q in\n%s", server.Version, want, out)
			}
		}
	}
}

// These are the positions that every DBA knows from a fresh log.
func TestSizeOfAnEmptyLog(t *testing.T) {
	for version, want := range map[string]Pos{"5.7.44-log": 154, "8.0.40": 157, "8.4.3": 158} {
		if got := NewFile(Server{Version: version}, now, GTIDSet{}).Size(); got != want {
			t.Errorf("%s: %d bytes, want %d", version, got, want)
		}
	}
}

func TestRowsAreSplit(t *testing.T) {
	cache, table := NewCache(server84), people(1)
	for id := range int64(500) {
		must(t, cache.AppendRow(now, Unchecked{}, table, Row{After: person(id, strings.Repeat("x", 93))}))
	}
	events := committed(t, server84, cache)[1:]
	var next int64
	for i, event := range events {
		rows, last := event.Body.(*Rows), i == len(events)-1
		if rows.EndsStatement != last || !last && len(rows.Rows) != maxRowsSize/100 {
			t.Errorf("event %d of %d has %d rows, and EndsStatement is %v", i, len(events), len(rows.Rows), rows.EndsStatement)
		}
		for _, row := range rows.Rows {
			if row.After[0].Int != next {
				t.Fatalf("row %d has id %d", next, row.After[0].Int)
			}
			next++
		}
	}
	if next != 500 {
		t.Errorf("read %d rows", next)
	}
}

func TestAllTablesAreMappedBeforeAnyRows(t *testing.T) {
	cache := NewCache(server57)
	for _, id := range []uint64{1, 2, 1} {
		must(t, cache.AppendRow(now, Unchecked{}, people(id), Row{Before: person(1, "a")}))
	}
	must(t, cache.AppendRow(now, Unchecked{}, people(1), Row{After: person(1, "a")}))
	if got, want := types(committed(t, server57, cache)), "Table_map Table_map Delete_rows Delete_rows Delete_rows Write_rows"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestATableThatChangesIsMappedAnew(t *testing.T) {
	cache, table := NewCache(Server{}), people(1)
	for _, change := range []func(){func() {}, func() { table.Table = "others" }, func() { table.Columns[1].Length++ }} {
		change()
		cache.Truncate(0)
		must(t, cache.AppendRow(0, Unchecked{}, table, Row{After: person(1, "ann")}))
		events := committed(t, Server{}, cache)
		got := events[len(events)-1].Body.(*Rows).Table
		if got.Table != table.Table || got.Columns[1].Length != table.Columns[1].Length {
			t.Errorf("the log has %+v, want %+v", got, table)
		}
	}
}

func TestMinimalImages(t *testing.T) {
	absent := Value{Kind: KindAbsent}
	want := &Rows{Table: people(1), Unchecked: Unchecked{ForeignKeys: true}, EndsStatement: true, Rows: []Row{
		{Before: []Value{integer(1), absent}, After: []Value{absent, text("Ada")}},
		{Before: []Value{integer(2), absent}, After: []Value{absent, {}}},
	}}
	cache := NewCache(server84)
	for _, row := range want.Rows {
		must(t, cache.AppendRow(now, want.Unchecked, want.Table, row))
	}
	if got := committed(t, server84, cache)[1].Body; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestMarks(t *testing.T) {
	cache := NewCache(server84)
	must(t, cache.Append(now, &Query{SQL: "BEGIN"}))
	savepoint := cache.Mark()
	must(t, cache.Append(now, &Query{SQL: "undone"}))
	must(t, cache.AppendRow(now, Unchecked{}, people(1), Row{After: person(1, "undone")}))
	cache.Truncate(savepoint)
	must(t, cache.AppendRow(now, Unchecked{}, people(1), Row{After: person(2, "kept")}))
	rows := cache.Mark()
	cache.EndStatement()
	end := cache.Mark()
	must(t, cache.Append(now, &Xid{}))

	file := NewFile(server84, now, GTIDSet{})
	at := file.Commit(now, GTID{}, cache)
	events, err := readAll(file.Bytes())
	must(t, err)
	if got, want := types(events[2:]), "Anonymous_Gtid Query Table_map Write_rows Xid"; got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
	got := []Pos{at.Start, at.Of(0), at.Of(rows), at.Of(end), at.End}
	if want := []Pos{events[2].Pos, events[3].Pos, events[4].Pos, events[6].Pos, file.Size()}; !slices.Equal(got, want) {
		t.Errorf("marks are at %v, want %v", got, want)
	}
}

func TestBadEventsAddNothing(t *testing.T) {
	cache := NewCache(server84)
	must(t, cache.AppendRow(now, Unchecked{}, people(1), Row{After: person(1, "kept")}))
	one := func(c Column, v Value) error {
		return cache.AppendRow(now, Unchecked{}, &TableMap{ID: 2, Columns: []Column{c}}, Row{After: []Value{v}})
	}
	for name, err := range map[string]error{
		"no image":      cache.AppendRow(now, Unchecked{}, people(1), Row{}),
		"narrow row":    cache.AppendRow(now, Unchecked{}, people(1), Row{After: []Value{{}}}),
		"all absent":    one(Column{Type: TypeInt}, Value{Kind: KindAbsent}),
		"bad column":    one(Column{Type: TypeBlob, Length: 9}, text("")),
		"wrong kind":    one(Column{Type: TypeInt}, text("1")),
		"big integer":   one(Column{Type: TypeTinyInt}, integer(256)),
		"small integer": one(Column{Type: TypeTinyInt}, integer(-129)),
		"long string":   one(Column{Type: TypeChar, Length: 1}, text("ab")),
		"wide decimal":  one(Column{Type: TypeDecimal, Length: 3, Scale: 1}, Value{Kind: KindDecimal, Text: "100.0"}),
		"bad date":      one(Column{Type: TypeDate}, Value{Kind: KindTemporal, Text: "2024-13-01"}),
		"bad JSON":      one(Column{Type: TypeJSON}, text("{")),
		"not a load":    cache.Append(now, &ExecuteLoadQuery{Query: Query{SQL: "SELECT 1"}}),
		"not cacheable": cache.Append(now, &Stop{}),
	} {
		if err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	if events := committed(t, server84, cache); len(events) != 2 || len(events[1].Body.(*Rows).Rows) != 1 {
		t.Errorf("the cache holds %s", types(events))
	}
}

func TestFileClause(t *testing.T) {
	for sql, want := range map[string]string{
		"LOAD DATA INFILE 'a' INTO TABLE t":                                  " INFILE 'a' INTO",
		"load data low_priority\nlocal infile 'it''s \\' INTO' into table t": "\nlocal infile 'it''s \\' INTO' into",
		`/* nightly */ LOAD DATA INFILE "a" REPLACE INTO TABLE t`:            ` INFILE "a" REPLACE INTO`,
	} {
		if got := fileClause().FindStringSubmatch(sql); got == nil || got[1] != want {
			t.Errorf("%q: found %q, want %q", sql, got, want)
		}
	}
}

// A file of several chunks, a clone and a truncated original must not disturb each other.
func TestCloneAndTruncate(t *testing.T) {
	commit := func(f *File, sql string) Placement {
		cache := NewCache(server57)
		must(t, cache.Append(now, &Query{SQL: sql}))
		return f.Commit(now, GTID{}, cache)
	}
	statements := func(f *File) (all string) {
		var d Decoder
		for {
			event, err := d.Next(f.From(d.Pos()))
			if errors.Is(err, io.EOF) {
				return all
			}
			must(t, err)
			if q, ok := event.Body.(*Query); ok {
				all += q.SQL[:1]
			}
		}
	}
	file := NewFile(server57, now, GTIDSet{})
	commit(file, "a")
	b := commit(file, "b")
	commit(file, strings.Repeat("c", chunkSize))
	d := commit(file, "d")
	clone := file.Clone()
	commit(clone, "e")
	file.Truncate(d.Start)
	commit(file, "f")
	if got := statements(file); got != "abcf" {
		t.Errorf("the file has %s", got)
	}
	file.Truncate(b.Start)
	commit(file, "g")
	file.Stop(now)
	if got := statements(file) + " " + statements(clone); got != "ag abcde" {
		t.Errorf("file and clone have %s", got)
	}
}

func TestAppendRowDoesNotAllocate(t *testing.T) {
	cache, table, row := NewCache(server84), people(1), Row{After: person(1, "Ada")}
	fill := func() {
		cache.Truncate(0)
		for range 5000 {
			must(t, cache.AppendRow(now, Unchecked{}, table, row))
		}
	}
	if allocations := testing.AllocsPerRun(1, fill); allocations > 50 {
		t.Errorf("5000 rows took %v allocations", allocations)
	}
}

func BenchmarkAppendRow(b *testing.B) {
	cache, table, row := NewCache(server84), people(1), Row{After: person(1, "Ada Lovelace")}
	b.ReportAllocs()
	for b.Loop() {
		if cache.Len() > 1<<20 {
			cache.Truncate(0)
		}
		if err := cache.AppendRow(now, Unchecked{}, table, row); err != nil {
			b.Fatal(err)
		}
	}
}
