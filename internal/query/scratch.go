package query

import (
	"github.com/lockstep/lockstep/internal/reuse"
	"github.com/lockstep/lockstep/internal/value"
)

// Scratch is the working memory of runs. Nothing that a run gives its caller to
// keep lies in it. The zero value is ready.
type Scratch struct {
	runs       reuse.Slab[run]
	insertions reuse.Slab[Insertion]
	changes    reuse.Slab[changeRun]
	targets    reuse.Slab[targetRun]
	frames     reuse.Slab[frame]
	frameLists reuse.Slab[*frame]
	cursors    reuse.Slab[cursor]
	slots      reuse.Slab[value.Row]
	values     reuse.Slab[value.Value]
	used       bool
}

// Clear says that the runs so far have ended.
func (s *Scratch) Clear() {
	if !s.used {
		return
	}
	s.used = false
	s.runs.Clear()
	s.insertions.Clear()
	s.changes.Clear()
	s.targets.Clear()
	s.frames.Clear()
	s.frameLists.Clear()
	s.cursors.Clear()
	s.slots.Clear()
	s.values.Clear()
}
