package value

import "testing"

// Each value differs from another in one field alone.
func TestIdenticalLooksAtAllOfAValue(t *testing.T) {
	values := []Value{Null, Int(0), Int(1), String(""), String("a"), String("A"), Bytes("a"), Timestamp(0, 0), Timestamp(0, 3)}
	for _, a := range values {
		for _, b := range values {
			if got := Identical(Row{Null, a}, Row{Null, b}); got != (a == b) {
				t.Errorf("Identical(%v, %v) = %v", a, b, got)
			}
		}
	}
}
