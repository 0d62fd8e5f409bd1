package main

import (
	"embed"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"strings"

	"github.com/lockstep/lockstep/internal/differ"
	"github.com/lockstep/lockstep/internal/play"
	"github.com/lockstep/lockstep/internal/scenario"
	"github.com/lockstep/lockstep/sim"
)

//go:embed scenarios
var files embed.FS

const (
	twoInserts   = "two-inserts"
	threeWriters = "three-writers"
	millionRows  = "million-rows"
)

var formats = []string{"STATEMENT", "ROW", "MIXED"}

func source(name string) ([]byte, error) { return files.ReadFile("scenarios/" + name + ".sql") }

func load(name string) (*scenario.Scenario, error) {
	text, err := source(name)
	if err != nil {
		return nil, err
	}
	return scenario.Parse(name, text, scenario.Options{})
}

// sampler plays random schedules. It skips nothing: every one starts from the
// setup, is replayed on the replica, and is diffed.
type sampler struct {
	*play.Machine
	random *rand.Rand
}

func newSampler(p *play.Prepared, seed uint64) (*sampler, error) {
	m, err := p.NewMachine()
	return &sampler{m, rand.New(rand.NewPCG(seed, 0))}, err
}

// pick draws one of the enabled sessions.
func (s *sampler) pick() int {
	enabled := uint64(s.Enabled())
	for range s.random.IntN(bits.OnesCount64(enabled)) {
		enabled &= enabled - 1
	}
	return bits.TrailingZeros64(enabled)
}

// play draws a session for each turn. As in a search, turns in a row that fall to
// one session are given at once.
func (s *sampler) play() {
	for session := -1; s.Enabled() != 0; {
		enabled := s.Enabled()
		if session < 0 {
			session = s.pick()
		}
		turns, next := math.MaxInt, -1
		if enabled != 1<<session {
			for turns, next = 1, s.pick(); next == session; next = s.pick() {
				turns++
			}
		}
		for turns > 0 && s.Enabled() == enabled {
			turns -= s.Turns(session, turns)
		}
		if s.Enabled() != enabled {
			next = -1
		}
		session = next
	}
}

func (s *sampler) schedule() (consistent bool, err error) {
	s.Reset()
	s.play()
	run, err := s.Finish()
	if err != nil {
		return false, err
	}
	return differ.Equal(run.Stores()) && run.Failure() == nil, nil
}

// consistentSchedule is for settings under which no schedule breaks the replica.
func (s *sampler) consistentSchedule() error {
	consistent, err := s.schedule()
	if err == nil && !consistent {
		err = errors.New("a schedule breaks the replica")
	}
	return err
}

// playText does all that the run command does, short of printing.
func playText(name, text string) error {
	s, err := sim.Parse(name, text)
	if err != nil {
		return err
	}
	result, err := sim.Run(s, sim.Options{})
	if err == nil && result.Verdict != sim.Consistent {
		err = fmt.Errorf("%s ends %s", name, result.Verdict)
	}
	return err
}

// workload is a scenario that grows in one direction.
type workload struct {
	name string
	size int
	text func(n int) string
}

const table = "CREATE TABLE t (id INT NOT NULL AUTO_INCREMENT PRIMARY KEY, k INT, v INT, KEY k (k));\n"

// rows inserts n rows, a thousand to a statement.
func rows(session string, n int) string {
	var b strings.Builder
	for i := range n {
		if i%1000 == 0 {
			b.WriteString(";\n" + session + "INSERT INTO t (k, v) VALUES ")
		} else {
			b.WriteByte(',')
		}
		fmt.Fprintf(&b, "(%d,0)", i*7919%100003)
	}
	return b.String()[2:] + ";\n"
}

var workloads = []workload{
	{"rows", 10_000, func(n int) string { return table + rows("A: ", n) + "A: UPDATE t SET v = v + 1;\n" }},
	{"statements", 2_000, func(n int) string {
		var b strings.Builder
		for i := range n / 2 {
			fmt.Fprintf(&b, "A: INSERT INTO t (k, v) VALUES (%d,0);\nB: UPDATE t SET k = k + 1 WHERE id = %d;\n", i, i+1)
		}
		return table + b.String()
	}},
	{"held locks", 10_000, func(n int) string {
		const share = "BEGIN;\nSELECT COUNT(v) FROM t FORCE INDEX (k) WHERE k >= 0 FOR SHARE;\n"
		return table + rows("", n) + "A: " + share + "B: " + share + strings.Repeat("C: SELECT v FROM t WHERE id = 1 FOR SHARE;\n", n/10)
	}},
	{"row versions", 2_000, func(n int) string {
		return table + rows("", 1) + "A: START TRANSACTION WITH CONSISTENT SNAPSHOT;\n" +
			strings.Repeat("B: UPDATE t SET v = v + 1 WHERE id = 1;\nA: SELECT v FROM t WHERE id = 1;\n", n/2)
	}},
}
