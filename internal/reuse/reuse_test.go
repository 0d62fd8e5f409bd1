package reuse

import (
	"slices"
	"strings"
	"testing"
)

func TestValuesComeBackOnlyAfterARewind(t *testing.T) {
	var s Slab[int]
	var rounds [3][]*int
	for i := range rounds {
		for n := range 10 {
			p := s.Next()
			if slices.Contains(rounds[i], p) {
				t.Fatalf("round %d got one value twice", i)
			}
			*p, rounds[i] = n, append(rounds[i], p)
		}
		s.Rewind()
	}
	if !slices.Equal(rounds[1], rounds[2]) {
		t.Error("a round that asked for as much as the last did not get the same memory")
	}
	if s.Next(); *s.Next() != 1 {
		t.Error("Next did not leave a value as its last user had")
	}
	s.Clear()
	if s.Next(); *s.Next() != 0 {
		t.Error("Clear did not zero what had been handed out")
	}
}

func TestMadeSlicesAreZeroAndApart(t *testing.T) {
	var s Slab[int]
	for range 3 {
		first, second := s.Make(2), s.Make(2)
		if _ = append(first, 7); !slices.Equal(slices.Concat(first, second), make([]int, 4)) {
			t.Fatalf("got %v and %v, want zeros", first, second)
		}
		first[0], second[1] = 1, 1
		s.Rewind()
	}
}

func TestASlabStaysSmall(t *testing.T) {
	var s Slab[byte]
	for range 2 {
		if got := len(s.Make(10 * maxBytes)); got != 10*maxBytes {
			t.Fatalf("got %d bytes", got)
		}
		s.Rewind()
	}
	if len(s.block) > maxBytes {
		t.Errorf("it keeps %d bytes", len(s.block))
	}
}

func TestKeptStringsDoNotChange(t *testing.T) {
	var s Strings
	var kept, want []string
	var b []byte
	for size := range 700 {
		b = append(b[:0], strings.Repeat(string(rune('a'+size%26)), size)...)
		kept, want = append(kept, s.Keep(b)), append(want, string(b))
	}
	if !slices.Equal(kept, want) {
		t.Error("a string differs from the bytes that it was made from")
	}
}
