package lockmgr

import (
	"math/rand/v2"
	"testing"
)

// The keys are short and long, and of zeros and ones, which packing could confuse.
func TestHeadsAgreeWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var h heads
	want := map[string]*Lock{}
	for range 5000 {
		key := make([]byte, 1+random.IntN(11))
		for i := range key {
			key[i] = byte(random.IntN(2))
		}
		if got := h.get(string(key)); got != want[string(key)] {
			t.Fatalf("%q has head %p, want %p", key, got, want[string(key)])
		}
		if random.IntN(4) == 0 {
			h.delete(string(key))
			delete(want, string(key))
		} else {
			want[string(key)] = &Lock{}
			h.set(string(key), want[string(key)])
		}
	}
	if h.hashed == nil {
		t.Fatalf("%d scattered keys are not hashed", len(want))
	}
	for key := range want {
		if h.empty() {
			t.Fatalf("it is empty, but should have %q", key)
		}
		h.delete(key)
	}
	if !h.empty() {
		t.Error("it is not empty after every key was deleted")
	}
}
