package play_test

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/play"
	"github.com/lockstep/lockstep/internal/scenario"
)

// playAtRandom takes up to so many turns, and spells them and all that came of them.
func playAtRandom(m *play.Machine, seed uint64, turns int) string {
	var b strings.Builder
	random := rand.New(rand.NewPCG(seed, 1))
	m.Reset()
	m.RecordFootprints()
	for ; m.Enabled() != 0; turns-- {
		if turns == 0 {
			return b.String()
		}
		enabled := uint64(m.Enabled())
		for range random.IntN(bits.OnesCount64(enabled)) {
			enabled &= enabled - 1
		}
		turn := m.Step(bits.TrailingZeros64(enabled))
		fmt.Fprintln(&b, m.Enabled(), *turn.Footprint)
	}
	run, err := m.Finish()
	if err != nil {
		return b.String() + err.Error()
	}
	for _, step := range run.Steps {
		fmt.Fprintln(&b, step.Line, step.Observed(), step.Err, step.IDs, step.IDsSplit, step.InsertID)
	}
	for _, t := range run.Transactions() {
		fmt.Fprintln(&b, t.Session, t.Statements, t.Start, t.End, t.Logged, t.Committed, t.Acknowledged, t.Undone)
	}
	for _, file := range run.Pair.Log.Files() {
		fmt.Fprintf(&b, "%x\n", file.Bytes())
	}
	if f := run.Failure(); f != nil {
		fmt.Fprintln(&b, f.At, f.Err, f.Time)
	}
	fmt.Fprintln(&b, run.Deadlocks(), run.Lost(), run.Pair.Applier.Applied(), run.Pair.Applier.Executed())
	for _, server := range []*engine.Server{run.Pair.Primary, run.Pair.Replica} {
		for _, table := range server.Store.Tables() {
			fmt.Fprintln(&b, table.Def.Name, table.Counter, table.RowEstimate)
			for _, x := range table.Indexes {
				for r := range x.Records() {
					fmt.Fprintf(&b, "%q %v %v %v %v\n", r.Key, r.Row, r.Trx, r.Origin, r.Deleted)
				}
			}
		}
	}
	return b.String()
}

// A machine uses the memory of its earlier schedules, finished or not, and none of
// what they did may show.
func TestAUsedMachinePlaysAsANewOne(t *testing.T) {
	for seed := range uint64(*chaosRuns / 4) {
		random := rand.New(rand.NewPCG(seed, 0))
		text := chaos(random, seed%3 == 0)
		s, err := scenario.Parse("chaos", []byte(text), scenario.Options{})
		if err != nil {
			t.Fatal(err)
		}
		p, err := play.Prepare(s, play.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		used := newMachine(t, p)
		for round := range 10 {
			order, turns := random.Uint64(), random.IntN(300)
			if round%2 == 0 {
				turns = -1
			}
			fresh := newMachine(t, p)
			if got, want := playAtRandom(used, order, turns), playAtRandom(fresh, order, turns); got != want {
				t.Fatalf("seed %d, schedule %d: %s\n%s", seed, round, firstDifference(got, want), text)
			}
			fresh.Close()
		}
		used.Close()
	}
}

func newMachine(t *testing.T, p *play.Prepared) *play.Machine {
	m, err := p.NewMachine()
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func firstDifference(got, want string) string {
	gotLines, wantLines := strings.Split(got+"\nthe end", "\n"), strings.Split(want+"\nthe end", "\n")
	i := 0
	for gotLines[i] == wantLines[i] {
		i++
	}
	return fmt.Sprintf("got\n%s\nwant\n%s", gotLines[i], wantLines[i])
}
