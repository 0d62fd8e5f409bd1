package play_test

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lockstep/lockstep/internal/engine"
	"github.com/lockstep/lockstep/internal/play"
	"github.com/lockstep/lockstep/internal/scenario"
)

// stretch is some turns of one session, and who is enabled after them.
type stretch struct {
	session, turns int
	enabled        play.Sessions
}

// playAtRandom takes up to so many stretches, each in one call.
func playAtRandom(m *play.Machine, random *rand.Rand, most int) (schedule []stretch) {
	for m.Reset(); m.Enabled() != 0 && len(schedule) < most; {
		enabled := uint64(m.Enabled())
		for range random.IntN(bits.OnesCount64(enabled)) {
			enabled &= enabled - 1
		}
		session := bits.TrailingZeros64(enabled)
		schedule = append(schedule, stretch{session, m.Turns(session, 1+random.IntN(5)), m.Enabled()})
	}
	return schedule
}

// follow takes the turns one by one, and reports whether the same were enabled.
func follow(m *play.Machine, schedule []stretch) bool {
	m.Reset()
	for _, s := range schedule {
		before := m.Enabled()
		for range s.turns {
			if m.Enabled() != before {
				return false
			}
			m.Step(s.session)
		}
		if m.Enabled() != s.enabled {
			return false
		}
	}
	return true
}

// ending spells all that came of a schedule, if it is over.
func ending(m *play.Machine) string {
	if m.Enabled() != 0 {
		return "unfinished"
	}
	var b strings.Builder
	run, err := m.Finish()
	if err != nil {
		return err.Error()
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

// writeSets has what chaos lacks: transactions that the logical clock can tell apart.
const writeSets = `CREATE TABLE t (id INT PRIMARY KEY, v INT);
INSERT INTO t VALUES (1,1),(2,2);
A: UPDATE t SET v = 3 WHERE id = 1;
B: UPDATE t SET v = 4 WHERE id = 2;
C: UPDATE t SET v = 5 WHERE id = 1;
`

// A machine uses the memory of its earlier schedules, finished or not, and none of
// what they did may show. Nor may it show that turns were taken several at once.
func TestAUsedMachinePlaysAsANewOne(t *testing.T) {
	// Under this seed, the purge that comes before a statement wakes another session.
	seeds := []uint64{843}
	for seed := range uint64(*chaosRuns / 4) {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		random := rand.New(rand.NewPCG(seed, 0))
		text := chaos(random, seed%3 == 0)
		if seed == 0 {
			text = writeSets
		}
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
			most := math.MaxInt
			if round%3 == 1 {
				most = random.IntN(60)
			}
			fresh := newMachine(t, p)
			if schedule := playAtRandom(used, random, most); !follow(fresh, schedule) {
				t.Fatalf("seed %d, schedule %d: a new machine cannot follow %v\n%s", seed, round, schedule, text)
			}
			if got, want := ending(used), ending(fresh); got != want {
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
