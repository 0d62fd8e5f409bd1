package main

import (
	"fmt"
	"testing"

	"github.com/lockstep/lockstep/internal/explore"
	"github.com/lockstep/lockstep/internal/play"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// One random schedule, with reset, replay and diff.
func BenchmarkSchedule(b *testing.B) {
	defer explore.RelaxCollector()()
	for _, name := range []string{twoInserts, threeWriters} {
		for _, format := range formats {
			b.Run(name+"/"+format, func(b *testing.B) {
				s := must(newSampler(must(play.Prepare(must(load(name)), play.Settings{BinlogFormat: format})), 1))
				defer s.Close()
				b.ReportAllocs()
				for b.Loop() {
					must(s.schedule())
				}
			})
		}
	}
}

// The same on every core.
func BenchmarkParallel(b *testing.B) {
	defer explore.RelaxCollector()()
	p := must(play.Prepare(must(load(twoInserts)), play.Settings{}))
	b.RunParallel(func(pb *testing.PB) {
		s := must(newSampler(p, 1))
		defer s.Close()
		for pb.Next() {
			must(s.schedule())
		}
	})
}

func benchmarkText(b *testing.B, name, text string) {
	b.ReportAllocs()
	for b.Loop() {
		if err := playText(name, text); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkMillionRows(b *testing.B) {
	benchmarkText(b, millionRows, string(must(source(millionRows))))
}

// Each workload at two sizes, ten times apart.
func BenchmarkScaling(b *testing.B) {
	for _, w := range workloads {
		for _, n := range []int{w.size, 10 * w.size} {
			b.Run(fmt.Sprintf("%s/%d", w.name, n), func(b *testing.B) { benchmarkText(b, w.name, w.text(n)) })
		}
	}
}
