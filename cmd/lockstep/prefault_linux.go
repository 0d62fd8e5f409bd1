package main

import (
	"runtime"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// heapEnd is the first chunk of the heap that prefault has not seen.
var heapEnd struct {
	sync.Mutex
	chunk uintptr
}

// prefault lets an idle core take the page faults of a growing heap, which on some
// virtual machines are half of a large run's time. It returns when growth stops.
//
// The runtime reserves addresses without access, and opens them upwards a chunk at a
// time. Populating fails on those not yet open and changes no byte of the rest, so a
// runtime or kernel that works otherwise loses only the gain. inHeap is any heap object.
func prefault(inHeap *uint64) {
	const (
		hugePage = 2 << 20
		chunk    = 2 * hugePage
		pause    = 200 * time.Microsecond
		patience = 200 * time.Millisecond
	)
	if runtime.GOMAXPROCS(0) == 1 || !heapEnd.TryLock() {
		return
	}
	defer heapEnd.Unlock()
	if heapEnd.chunk == 0 {
		heapEnd.chunk = uintptr(unsafe.Pointer(inHeap)) &^ (chunk - 1)
	}
	advise := func(from, advice uintptr) bool {
		_, _, errno := unix.Syscall(unix.SYS_MADVISE, heapEnd.chunk+from, chunk-from, advice)
		return errno == 0
	}
	for grew := time.Now(); time.Since(grew) < patience; {
		// The run has begun on the lower half already.
		if advise(0, unix.MADV_HUGEPAGE); advise(hugePage, unix.MADV_POPULATE_WRITE) {
			advise(0, unix.MADV_POPULATE_WRITE)
			heapEnd.chunk, grew = heapEnd.chunk+chunk, time.Now()
		} else {
			time.Sleep(pause)
		}
	}
}
