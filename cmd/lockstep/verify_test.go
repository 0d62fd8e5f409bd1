package main

import (
	"errors"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/lockstep/lockstep/internal/verify/mysqld/mysqldtest"
)

// brokenPipe raises SIGPIPE at each write, as a write to any closed socket does.
type brokenPipe struct {
	written strings.Builder
	err     error
}

func (w *brokenPipe) Write(b []byte) (int, error) {
	self, err := os.FindProcess(os.Getpid())
	if err == nil {
		err = self.Signal(syscall.SIGPIPE)
	}
	w.written.Write(b)
	return len(b), errors.Join(err, w.err)
}

func TestVerifyStopsForItsOwnOutputAlone(t *testing.T) {
	mysqldtest.Farm(t) // skips the test where there is no server
	verify := func(out *brokenPipe) (status int, stderr string) {
		var errs strings.Builder
		root := newRootCommand()
		root.SetOut(out)
		root.SetErr(&errs)
		return execute(root, []string{"verify", "--jobs", "1", "gap-lock", "gap-lock", "gap-lock"}), errs.String()
	}
	open := &brokenPipe{}
	if status, stderr := verify(open); status != exitClean || !strings.Contains(open.written.String(), "3 agreed") {
		t.Errorf("another pipe broke: status %d\n%s%s", status, &open.written, stderr)
	}
	if status, stderr := verify(&brokenPipe{err: syscall.EPIPE}); status != exitTrouble || !strings.Contains(stderr, "interrupted") {
		t.Errorf("the output broke: status %d\n%s", status, stderr)
	}
}
