package ordered

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomKey is of zeros and ones, and about as long as a head, since padding is
// where a head could mislead.
func randomKey(random *rand.Rand) string {
	key := make([]byte, 5+random.IntN(8))
	for i := range key {
		key[i] = byte(random.IntN(2))
	}
	return string(key)
}

func TestAgreesWithASortedList(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var m Map[int]
	want := map[string]int{}
	for step := 1; step <= 20_000; step++ {
		key := randomKey(random)
		switch old, had := want[key]; {
		case !had && step%50 != 0:
			m.Add(key, step)
			want[key] = step
		case step%40 == 0:
			if delete(want, key); m.Delete(key) != old {
				t.Fatalf("Delete(%q) is not %v", key, old)
			}
		case step%41 == 0:
			if want[key] = step; m.Set(key, step) != old {
				t.Fatalf("Set(%q) did not replace %d", key, old)
			}
		}
	}
	var twin Map[int]
	twin.Restore(&m)
	keys := slices.Sorted(maps.Keys(want))
	m.Delete(keys[0])
	if twin.Len() != len(keys) || len(keys) < 2*smallTree {
		t.Fatalf("%d entries, want %d, which should be well over %d", twin.Len(), len(keys), smallTree)
	}
	cursor := twin.Cursor()
	var entries []Entry[int]
	for run := cursor.Next(); len(run) > 0; run = cursor.Next() {
		entries = append(entries, run...)
	}
	if len(entries) != len(keys) {
		t.Fatalf("the cursor gives %d entries, want %d", len(entries), len(keys))
	}
	for i, key := range keys {
		e := entries[i]
		above, _ := twin.Above(key, false)
		below, _ := twin.Below(key)
		if e.Key != key || twin.Get(key) != want[key] || i > 0 && below.Key != keys[i-1] || i+1 < len(keys) && above.Key != keys[i+1] {
			t.Fatalf("entry %d is %q between %q and %q, want %q", i, e.Key, below.Key, above.Key, key)
		}
	}
}

// A small map crosses from list to tree and is restored from either.
func TestASmallMapAgreesWithASortedList(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var m, twin Map[int]
	for range 100 {
		m.Clear()
		want := map[string]int{}
		for step := range random.IntN(3 * maxList) {
			key := randomKey(random)
			if step%5 == 4 {
				e, _ := m.At(random.IntN(m.Len()))
				delete(want, e.Key)
				m.Delete(e.Key)
			} else if old := m.Set(key, step+1); old != want[key] {
				t.Fatalf("Set(%q) replaced %d, want %d", key, old, want[key])
			} else {
				want[key] = step + 1
			}
		}
		twin.Restore(&m)
		m.Set("", 1)
		keys, probe := slices.Sorted(maps.Keys(want)), randomKey(random)
		var got []string
		for e := range twin.All() {
			got = append(got, e.Key)
		}
		if !slices.Equal(got, keys) {
			t.Fatalf("the copy has %q, want %q", got, keys)
		}
		at, _ := slices.BinarySearch(keys, probe)
		above, hasAbove := twin.Above(probe, true)
		below, hasBelow := twin.Below(probe)
		if hasAbove != (at < len(keys)) || hasAbove && above.Key != keys[at] || hasBelow != (at > 0) || hasBelow && below.Key != keys[at-1] {
			t.Fatalf("%q lies between %q and %q in %q", probe, below.Key, above.Key, keys)
		}
	}
}

func TestAScanSeesChangesAheadOfIt(t *testing.T) {
	var m Map[int]
	key := func(i int) string { return fmt.Sprintf("%05d", i) }
	for i := 0; i < 4*smallTree; i += 2 {
		m.Set(key(i), i)
	}
	for at := 0; at < 4*smallTree-10; {
		want := at + 2 - at%2
		switch at % 100 {
		case 10:
			m.Add(key(at+1), at+1)
			want = at + 1
		case 50:
			m.Delete(key(at + 2))
			want = at + 4
		}
		if e, _ := m.Above(key(at), false); e.Value != want {
			t.Fatalf("after %d comes %d, want %d", at, e.Value, want)
		}
		at = want
	}
}
