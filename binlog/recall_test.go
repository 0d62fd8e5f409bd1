package binlog

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// checkReused compares a decoder that reuses bodies with a Reader, which does not.
// The second pass meets what the first has left.
func checkReused(t *testing.T, log []byte) *Decoder {
	t.Helper()
	want, err := readAll(log)
	must(t, err)
	d := &Decoder{ReuseBodies: true}
	for _, events := range [][]Event{want, want[1:]} {
		for _, e := range events {
			got, err := d.Next(log[d.Pos():])
			must(t, err)
			if !reflect.DeepEqual(got, e) {
				t.Fatalf("at %d: %s, want %s", e.Pos, got.Info(), e.Info())
			}
		}
		d.Seek(want[1].Pos)
	}
	return d
}

func TestReusedBodiesAreTheSame(t *testing.T) {
	for _, name := range mariaLogs {
		checkReused(t, mariaFile(t, name+".bin"))
	}
	checkReused(t, sampleLog(t, server84))
}

// The same bytes are an insert or a delete, of one table or another under the same
// id, and come between events that are too large to be remembered.
func TestRememberedEventsFollowTheirTables(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	file, cache := NewFile(server84, now, GTIDSet{}), NewCache(server84)
	for i := range uint32(3000) {
		table := people(uint64(random.IntN(2)))
		if random.IntN(20) == 0 {
			table.Columns[0].Unsigned = true
		}
		if i > 2000 {
			table.ID = uint64(random.IntN(2 * keptTables))
		}
		for range 1 + random.IntN(2)*random.IntN(8) {
			row := Row{After: person(-1, strings.Repeat("x", 200*random.IntN(2)))}
			if i%3 == 0 {
				row = Row{Before: row.After}
			}
			must(t, cache.AppendRow(now+i, Unchecked{}, table, row))
		}
		file.Commit(now+i, GTID{}, cache)
		cache.Truncate(0)
	}
	checkReused(t, file.Bytes())
}

func TestRememberedEventsAreStillChecked(t *testing.T) {
	log := sampleLog(t, server84)
	d := checkReused(t, log)
	_, err := d.Next(log[d.Pos():])
	must(t, err)
	log[d.Pos()+timeAt]++
	if _, err := d.Next(log[d.Pos():]); err == nil || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("a damaged header gives %v", err)
	}
}

func TestTheSameMariaDBGTIDFromTwoServers(t *testing.T) {
	log := mariaFile(t, "compressed.bin")
	events, err := readAll(log)
	must(t, err)
	e := events[slices.IndexFunc(events, func(e Event) bool { return e.Type == "Gtid" })]
	d, raw := checkReused(t, log), bytes.Clone(log[e.Pos:e.End])
	for _, server := range []uint32{7, 8} {
		le.PutUint32(raw[serverAt:], server)
		le.PutUint32(raw[len(raw)-checksumSize:], crc32.ChecksumIEEE(raw[:len(raw)-checksumSize]))
		got, err := d.Next(raw)
		must(t, err)
		if want := fmt.Sprintf("0-%d-", server); !strings.Contains(got.Info(), want) {
			t.Errorf("server %d has %s", server, got.Info())
		}
	}
}

func TestFewEventsAreRemembered(t *testing.T) {
	file, cache := NewFile(server84, now, GTIDSet{}), NewCache(server84)
	const events = 10_000
	for i := range uint64(events) {
		must(t, cache.Append(now, &Xid{ID: i}))
	}
	file.Commit(now, GTID{}, cache)
	if kept := len(checkReused(t, file.Bytes()).spare.recall.events); kept == 0 || kept > events/4 {
		t.Errorf("%d of %d events are remembered", kept, events)
	}
}
