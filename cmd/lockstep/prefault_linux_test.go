package main

import (
	"runtime"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

func TestPrefaultMapsPagesAndChangesNoByte(t *testing.T) {
	const size = 32 << 20
	words := make([]uint64, size/8)
	block := unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), size)
	page := uintptr(unix.Getpagesize())
	start := size/2 - uintptr(unsafe.Pointer(&block[0]))%page
	middle := block[start : start+page]
	if runtime.GOMAXPROCS(0) == 1 || unix.Madvise(middle, unix.MADV_POPULATE_WRITE) != nil {
		t.Skip("this needs two cores and Linux 5.14")
	}
	resident := func() bool {
		var state byte
		_, _, errno := unix.Syscall(unix.SYS_MINCORE, uintptr(unsafe.Pointer(&middle[0])), page, uintptr(unsafe.Pointer(&state)))
		return errno == 0 && state&1 != 0
	}
	words[0], words[len(words)-1] = 7, 9
	if err := unix.Madvise(middle, unix.MADV_DONTNEED); err != nil || resident() {
		t.Fatalf("the page cannot be given back: %v", err)
	}
	heapEnd.chunk = 0
	prefault(&words[0])
	if !resident() || words[0] != 7 || words[len(words)-1] != 9 {
		t.Errorf("resident: %v; the ends hold %d and %d", resident(), words[0], words[len(words)-1])
	}
}
