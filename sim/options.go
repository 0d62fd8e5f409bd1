package sim

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/autoinc"
	"github.com/lockstep/lockstep/internal/english"
	"github.com/lockstep/lockstep/internal/play"
	"github.com/lockstep/lockstep/internal/profile"
)

// Options changes how a scenario is run. Each setting overrides the scenario's
// own @server line or SET GLOBAL; the zero Options runs it as written.
type Options struct {
	// Server is one of Servers.
	Server string
	// AutoincLockMode is 0, 1 or 2, as in new(2).
	AutoincLockMode *int
	// BinlogFormat is "statement", "row" or "mixed", in any letter case.
	BinlogFormat string
	// Isolation is a level such as "read-committed" or "READ COMMITTED".
	Isolation string
	// Frames records the locks, rows and counters after each step.
	Frames bool
}

// Validate reports the first setting that has no such value.
func (o Options) Validate() error {
	_, err := o.settings()
	return err
}

func (o Options) settings() (play.Settings, error) {
	spelled := o.over(Settings{})
	settings := play.Settings{Server: spelled.Server, BinlogFormat: spelled.BinlogFormat, Isolation: spelled.Isolation}
	if o.Server != "" {
		if _, err := profile.Lookup(o.Server); err != nil {
			return settings, err
		}
	}
	if mode := o.AutoincLockMode; mode != nil {
		if !slices.Contains(lockModes, *mode) {
			return settings, fmt.Errorf("unknown auto-increment lock mode %d; the modes are 0, 1 and 2", *mode)
		}
		settings.AutoincLockMode = new(autoinc.Mode(*mode))
	}
	if o.BinlogFormat != "" && !slices.Contains(binlogFormats, spelled.BinlogFormat) {
		return settings, fmt.Errorf("unknown binlog format %q; the formats are %s", o.BinlogFormat, strings.ToLower(english.List(binlogFormats, "and")))
	}
	if o.Isolation != "" && !slices.Contains(isolationLevels, spelled.Isolation) {
		return settings, fmt.Errorf("unknown isolation level %q; the levels are %s", o.Isolation, strings.ToLower(english.List(isolationLevels, "and")))
	}
	return settings, nil
}

// over returns s with the settings that o gives, spelled as Settings has them.
func (o Options) over(s Settings) Settings {
	if o.AutoincLockMode != nil {
		s.AutoincLockMode = *o.AutoincLockMode
	}
	s.Server = cmp.Or(strings.ToLower(o.Server), s.Server)
	s.BinlogFormat = cmp.Or(strings.ToUpper(o.BinlogFormat), s.BinlogFormat)
	s.Isolation = cmp.Or(play.SpellIsolation(o.Isolation), s.Isolation)
	return s
}
