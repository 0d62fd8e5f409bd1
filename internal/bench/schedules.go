package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	"github.com/lockstep/lockstep/internal/explore"
	"github.com/lockstep/lockstep/internal/play"
)

// Each side plays schedules for so many periods, in turns, so that a machine whose
// speed drifts treats both alike.
const (
	periods = 15
	period  = time.Second
)

// pace is how many schedules were played, and in what time.
type pace struct {
	schedules int
	took      time.Duration
}

func (p pace) perSecond() float64 { return float64(p.schedules) / p.took.Seconds() }

// add plays schedules for one period, with each player on a goroutine of its own.
func (p *pace) add(players ...func() error) error {
	counts, errs := make([]int, len(players)), make([]error, len(players))
	began := time.Now()
	var running sync.WaitGroup
	for i, play := range players {
		running.Go(func() {
			var err error
			n := 0
			for ; err == nil && time.Since(began) < period; n++ {
				err = play()
			}
			counts[i], errs[i] = n, err
		})
	}
	running.Wait()
	p.took += time.Since(began)
	for _, n := range counts {
		p.schedules += n
	}
	return errors.Join(errs...)
}

// schedules returns the real pair's time for one.
func (b *bench) schedules(ctx context.Context) (time.Duration, error) {
	s, err := load(twoInserts)
	if err != nil {
		return 0, err
	}
	p, err := play.Prepare(s, play.Settings{})
	if err != nil {
		return 0, err
	}
	defer explore.RelaxCollector()()
	var simulated []func() error
	for core := range runtime.GOMAXPROCS(0) {
		sampler, err := newSampler(p, uint64(core))
		if err != nil {
			return 0, err
		}
		defer sampler.Close()
		simulated = append(simulated, sampler.consistentSchedule)
	}
	onServers := func() error { return playReal(ctx, b.lab, twoInserts) }
	// The first period starts and warms the servers, and does not count.
	var theirs, ours pace
	err = new(pace).add(onServers)
	for i := 0; i < periods && err == nil; i++ {
		err = errors.Join(theirs.add(onServers), ours.add(simulated...))
	}
	if err != nil {
		return 0, err
	}
	fmt.Printf("| Schedules of `%s.sql` | %.1f a second | %.0f a second | %.0f times |\n",
		twoInserts, theirs.perSecond(), ours.perSecond(), ours.perSecond()/theirs.perSecond())
	return theirs.took / time.Duration(theirs.schedules), nil
}
