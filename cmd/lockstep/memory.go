package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// A run keeps most of what it builds, so collecting often finds little. The heap
// may grow fourfold between cycles, as long as that stays within a budget. A run
// that outgrows the budget gets a tight pace instead.
const (
	memoryBudget = 1400 << 20
	smallHeap    = 16 << 20
	bigHeap      = 1024 << 20
	looseGrowth  = 300 // percent
	tightGrowth  = 50
)

// paceCollector sets that pace, unless the user has set one.
func paceCollector() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(looseGrowth)
		debug.SetMemoryLimit(memoryBudget)
		watchHeap()
	}
}

// watchHeap looks at the heap now, and again after each cycle. Past smallHeap it
// prefaults, and past bigHeap it tightens the pace for good.
func watchHeap() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	size := live[0].Value.Uint64()
	if size > smallHeap {
		go prefault(&size)
	}
	if size > bigHeap {
		debug.SetGCPercent(tightGrowth)
		debug.SetMemoryLimit(math.MaxInt64)
		return
	}
	runtime.AddCleanup(new(*int), func(struct{}) { watchHeap() }, struct{}{})
}
