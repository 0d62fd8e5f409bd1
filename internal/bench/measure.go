package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/lockstep/lockstep/internal/scenario"
	"github.com/lockstep/lockstep/internal/verify/live"
	"github.com/lockstep/lockstep/internal/verify/mysqld"
	"github.com/lockstep/lockstep/sim"
)

// realSchedules is the budget of one exhaustive search, in the real pair's schedules.
const realSchedules = 35

// median times work n times.
func median(n int, work func() error) (time.Duration, error) {
	times := make([]time.Duration, n)
	for i := range times {
		began := time.Now()
		if err := work(); err != nil {
			return 0, err
		}
		times[i] = time.Since(began)
	}
	slices.Sort(times)
	return times[n/2], nil
}

func playReal(ctx context.Context, lab *live.Lab, name string) error {
	s, err := load(name)
	if err != nil {
		return err
	}
	run, err := lab.Play(ctx, s, live.Options{})
	if err == nil && run.Ending.Verdict != scenario.Consistent {
		err = fmt.Errorf("%s ends %s on the real pair", name, run.Ending.Verdict)
	}
	return err
}

// lockstep runs the built command. Exit status 1, a finding, is no failure.
func (b *bench) lockstep(ctx context.Context, args ...string) (output []byte, peakBytes int64, err error) {
	cmd := exec.CommandContext(ctx, filepath.Join(b.dir, "lockstep"), args...)
	cmd.Dir = b.dir
	if output, err = cmd.Output(); err != nil && cmd.ProcessState.ExitCode() != 1 {
		return nil, 0, fmt.Errorf("lockstep %v: %w", args, err)
	}
	return output, peakMemory(cmd.ProcessState), nil
}

func (b *bench) coldStart(ctx context.Context) error {
	theirs, err := median(3, func() error {
		farm, err := mysqld.NewFarm(ctx, b.program)
		if err != nil {
			return err
		}
		return errors.Join(playReal(ctx, live.NewLab(farm), twoInserts), farm.Close())
	})
	if err != nil {
		return err
	}
	ours, err := median(21, func() error {
		_, _, err := b.lockstep(ctx, "run", twoInserts+".sql")
		return err
	})
	if err != nil {
		return err
	}
	fmt.Printf("| `run` of `%s.sql` from a cold start | %.2f s | %.1f ms | %.0f times |\n",
		twoInserts, theirs.Seconds(), ours.Seconds()*1000, theirs.Seconds()/ours.Seconds())
	return nil
}

func (b *bench) exhaustive(ctx context.Context, perSchedule time.Duration) error {
	var slowest time.Duration
	var schedules int
	for _, mode := range []string{"0", "1", "2"} {
		for _, format := range formats {
			var found sim.Coverage
			took, err := median(3, func() error {
				output, _, err := b.lockstep(ctx, "explore", threeWriters+".sql", "--json", "--autoinc-lock-mode", mode, "--binlog-format", format)
				if err != nil {
					return err
				}
				return json.Unmarshal(output, &found)
			})
			if err != nil {
				return err
			}
			if !found.Exhaustive {
				return fmt.Errorf("the search of %s in mode %s with %s did not finish", threeWriters, mode, format)
			}
			if took > slowest {
				slowest, schedules = took, found.Schedules
			}
		}
	}
	budget := realSchedules * perSchedule
	fmt.Printf("| `%s.sql`, exhaustive, slowest of nine cells | %.2f s for %d schedules | %.2f s for all %d | %.1f times |\n",
		threeWriters, budget.Seconds(), realSchedules, slowest.Seconds(), schedules, budget.Seconds()/slowest.Seconds())
	return nil
}

// inTurns times two pieces of work n times each, alternately, so that a machine
// whose speed drifts treats both alike. It returns the medians.
func inTurns(n int, first, second func() error) (medians [2]time.Duration, err error) {
	var times [2][]time.Duration
	for range n {
		for i, work := range []func() error{first, second} {
			// Each starts as a new process does, without the other's garbage or its pages.
			debug.FreeOSMemory()
			took, err := median(1, work)
			if err != nil {
				return medians, err
			}
			times[i] = append(times[i], took)
		}
	}
	for i := range times {
		slices.Sort(times[i])
		medians[i] = times[i][n/2]
	}
	return medians, nil
}

func (b *bench) millionRows(ctx context.Context) error {
	var peak int64
	took, err := inTurns(3, func() error { return playReal(ctx, b.lab, millionRows) }, func() error {
		_, bytes, err := b.lockstep(ctx, "run", millionRows+".sql")
		peak = max(peak, bytes)
		return err
	})
	if err != nil {
		return err
	}
	theirs, ours := took[0].Seconds(), took[1].Seconds()
	fmt.Printf("| `%s.sql` | %.1f s | %.1f s, %.2f GiB | %.1f times |\n", millionRows, theirs, ours, float64(peak)/(1<<30), theirs/ours)
	return nil
}

// growth sets each workload against itself at ten times the size.
func (*bench) growth(context.Context) error {
	fmt.Println("\n| Ten times the | From | Time | Memory allocated |\n| --- | --- | --- | --- |")
	for _, w := range workloads {
		var smallBytes, bigBytes uint64
		took, err := inTurns(15, w.runner(w.size, &smallBytes), w.runner(10*w.size, &bigBytes))
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %d | %.1f times | %.1f times |\n", w.name, w.size, took[1].Seconds()/took[0].Seconds(), float64(bigBytes)/float64(smallBytes))
	}
	return nil
}

// runner returns work that plays the workload, and adds up what that allocates.
func (w workload) runner(size int, allocated *uint64) func() error {
	text := w.text(size)
	return func() error {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := playText(w.name, text)
		runtime.ReadMemStats(&after)
		*allocated += after.TotalAlloc - before.TotalAlloc
		return err
	}
}
