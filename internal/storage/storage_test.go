package storage_test

import (
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/lockstep/lockstep/internal/profile"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/value"
)

type contents map[int64]int64

func newStore(t *testing.T) (*storage.Store, *storage.Table) {
	t.Helper()
	stmt, err := sql.Parse("CREATE TABLE t (id INT PRIMARY KEY, v INT)", sql.Options{})
	if err != nil {
		t.Fatal(err)
	}
	def, err := schema.Create(stmt.(*sql.CreateTable), nil, &schema.Env{Dialect: &profile.Default().Dialect, Database: "test"})
	if err != nil {
		t.Fatal(err)
	}
	store := &storage.Store{}
	table := store.NewTable(def)
	store.Put(table)
	return store, table
}

func read(table *storage.Table, view *storage.View) contents {
	rows := contents{}
	for r := range table.Rows(view) {
		rows[r.Row[0].Int()] = r.Row[1].Int()
	}
	return rows
}

// change commits or rolls back a few random writes, and returns what is then committed.
func change(random *rand.Rand, store *storage.Store, table *storage.Table, committed contents) contents {
	var trx storage.Trx
	store.Begin(&trx)
	next, x := maps.Clone(committed), table.Clustered()
	for range 1 + random.IntN(3) {
		id, v := random.Int64N(4), random.Int64N(100)
		_, exists := next[id]
		row, deletes := value.Row{value.Int(id), value.Int(v)}, exists && random.IntN(3) == 0
		trx.Write(x, x.Key(row), store.NewVersion(&trx, row, deletes, 0))
		if next[id] = v; deletes {
			delete(next, id)
		}
	}
	if random.IntN(4) == 0 {
		store.RollbackTo(&trx, 0)
		next = committed
	}
	store.End(&trx)
	return next
}

func TestAViewKeepsSeeingWhatItSawThroughWritesRollbacksAndPurge(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	store, table := newStore(t)
	committed := contents{}
	var views [3]*storage.View
	var saw [3]contents
	for range 5000 {
		committed = change(random, store, table, committed)
		if i := random.IntN(60); i < len(views) {
			store.CloseView(views[i])
			views[i], saw[i] = store.OpenView(0), committed
		}
		store.Purge(nil)
		for i, view := range views {
			if view != nil && !maps.Equal(read(table, view), saw[i]) {
				t.Fatalf("a view sees %v, and saw %v", read(table, view), saw[i])
			}
		}
	}
	for _, view := range views {
		store.CloseView(view)
	}
	if store.Purge(nil); table.Clustered().Len() != len(committed) {
		t.Errorf("%d records after purge, for the rows %v", table.Clustered().Len(), committed)
	}
}

func TestClonesDoNotSeeEachOthersWrites(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	store, table := newStore(t)
	committed := contents{}
	for range 200 {
		committed = change(random, store, table, committed)
		twin := store.Clone()
		theirs := change(random, twin, twin.Tables()[0], committed)
		twin.Purge(nil)
		if !maps.Equal(read(table, nil), committed) || !maps.Equal(read(twin.Tables()[0], nil), theirs) {
			t.Fatalf("original %v, want %v; clone %v, want %v", read(table, nil), committed, read(twin.Tables()[0], nil), theirs)
		}
	}
}

// Any version that a row has had may still stand in a secondary index.
func TestEveryVersionLeadsToTheNewest(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	store, table := newStore(t)
	var entries []storage.Record
	check := func(table *storage.Table) {
		for _, entry := range entries[max(len(entries)-50, 0):] {
			if got, want := table.Newest(entry).Version, table.Clustered().Get(entry.Key); got != want {
				t.Fatalf("%v leads to %v, want %v", entry.Row, got, want)
			}
		}
	}
	for range 500 {
		var trx storage.Trx
		store.Begin(&trx)
		row := value.Row{value.Int(random.Int64N(10)), value.Int(0)}
		entry := storage.Record{Key: table.Clustered().Key(row), Version: store.NewVersion(&trx, row, random.IntN(3) == 0, 0)}
		trx.Write(table.Clustered(), entry.Key, entry.Version)
		entries = append(entries, entry)
		check(table)
		if random.IntN(3) == 0 {
			store.RollbackTo(&trx, 0)
		}
		store.End(&trx)
		twin := store.Clone() // which purges
		change(random, twin, twin.Tables()[0], read(table, nil))
		check(twin.Tables()[0])
		check(table)
	}
}
