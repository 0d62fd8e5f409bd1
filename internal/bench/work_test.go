package main

import (
	"math"
	"testing"

	"github.com/lockstep/lockstep/internal/play"
	"github.com/lockstep/lockstep/internal/scenario"
)

// A gets the first id only if it keeps its turn across the end of a statement.
func TestSamplerIsAsOneDrawForEachTurn(t *testing.T) {
	const text = `CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, v INT);
A: DO 0;
A: INSERT INTO t (v) VALUES (1);
B: INSERT INTO t (v) VALUES (2);
`
	p := must(play.Prepare(must(scenario.Parse("first", []byte(text), scenario.Options{})), play.Settings{}))
	s := must(newSampler(p, 1))
	defer s.Close()
	share := func(play func()) float64 {
		const runs = 5000
		first := 0
		for range runs {
			s.Reset()
			play()
			if must(s.Finish()).Steps[1].InsertID == 1 {
				first++
			}
		}
		return float64(first) / runs
	}
	want := share(func() {
		for s.Enabled() != 0 {
			s.Step(s.pick())
		}
	})
	if got := share(s.play); want < 0.1 || math.Abs(got-want) > 0.03 {
		t.Errorf("A is first in %.3f of the schedules, want %.3f", got, want)
	}
}
