package live

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/go-mysql-org/go-mysql/replication"

	"github.com/lockstep/lockstep/internal/scenario"
)

const tagFormat = "/* step %d */ "

// stepTag is the comment that a step is sent with. The server copies it into
// the binlog, in the statement's event or in the annotation before its rows.
func stepTag(index int) string { return fmt.Sprintf(tagFormat, index) }

// readLoggedFormats sets each step's Logged from the primary's binlog.
func (p *player) readLoggedFormats(start position) error {
	dir := p.nodes[primary].DataDir
	parser := replication.NewBinlogParser()
	parser.SetRowsEventDecodeFunc(func(*replication.RowsEvent, []byte) error { return nil })
	if p.script.program.MariaDB {
		parser.SetFlavor("mariadb")
	}
	var annotated *Step
	for next := start; next.file != ""; {
		at := next
		next = position{}
		err := parser.ParseFile(filepath.Join(dir, at.file), at.offset, func(event *replication.BinlogEvent) error {
			switch e := event.Event.(type) {
			case *replication.RotateEvent:
				next.file = string(e.NextLogName)
			case *replication.MariadbAnnotateRowsEvent:
				annotated = p.taggedStep(e.Query)
			case *replication.RowsQueryEvent:
				annotated = p.taggedStep(e.Query)
			case *replication.RowsEvent:
				if annotated != nil {
					annotated.Logged = scenario.LoggedRow
				}
			case *replication.QueryEvent:
				p.noteQuery(e.SlaveProxyID, e.Query)
			case *replication.ExecuteLoadQueryEvent:
				p.noteQuery(e.SlaveProxyID, []byte("LOAD DATA"))
			}
			return nil
		})
		if err != nil {
			return fmt.Errorf("reading the real binlog: %w", err)
		}
	}
	return nil
}

// taggedStep returns the step whose tag starts the text, or nil.
func (p *player) taggedStep(text []byte) *Step {
	var index int
	if _, err := fmt.Fscanf(bytes.NewReader(text), tagFormat, &index); err != nil || index < 0 || index >= len(p.steps) {
		return nil
	}
	return p.steps[index]
}

func (p *player) noteQuery(thread uint32, text []byte) {
	step := p.taggedStep(text)
	if step == nil {
		step = p.rewrittenStep(thread, &scenario.Statement{SQL: string(text)})
	}
	if step != nil && step.Logged == scenario.LoggedNothing {
		step.Logged = scenario.LoggedStatement
	}
}

// rewrittenStep finds the step behind a statement that the server logs in its
// own words, without the tag: the session's first step of that kind since the
// last one that was logged.
func (p *player) rewrittenStep(thread uint32, logged *scenario.Statement) (found *Step) {
	verb := logged.Keywords(1)
	temporary := func(s *scenario.Statement) bool { return s.Keywords(2) == verb+" TEMPORARY" }
	if !slices.Contains([]string{"CREATE", "DROP", "LOAD"}, verb) {
		return nil
	}
	for _, step := range slices.Backward(p.steps) {
		if s := p.sessions[step.Statement.Session]; s == nil || step.Statement.OnReplica() || s.conn.ID() != thread {
			continue
		}
		if step.Logged != scenario.LoggedNothing {
			break
		}
		if step.Error == 0 && step.Statement.Keywords(1) == verb && (temporary(logged) || !temporary(step.Statement)) {
			found = step
		}
	}
	return found
}
