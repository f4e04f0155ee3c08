package assertion

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/assertion/flow"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// How much of an assertion's dependences a finding shows.
const (
	maxNames  = 4
	maxWrites = 8
)

func (c *checker) finding(pos ir.Pos, complete bool) report.Finding {
	f := report.Finding{Check: Name, Kind: Name, Level: report.Possible, Position: c.place(pos), Message: "assertion may fail"}
	if !complete {
		f.Message = "assertion is not proved, since part of the program was not analysed"
	}
	if !complete || c.prover == nil {
		return f
	}
	var names []string
	for _, subject := range c.prover.Subjects(c.open[pos][0]) {
		if !slices.Contains(names, subject.Name) && len(names) < maxNames {
			names = append(names, subject.Name)
			f.Related = c.addWrites(f.Related, subject)
		}
	}
	if len(names) > 0 {
		f.Subject, f.Message = strings.Join(names, ", "), f.Message+": it depends on "+listed(names)
	}
	if len(f.Related) > 0 {
		first := f.Related[0]
		f.Message += fmt.Sprintf("; see the %s at %s:%d", first.Message, filepath.Base(first.Position.File), first.Position.Line)
	}
	return f
}

// addWrites lists the writes to a shared variable that are made once threads run.
func (c *checker) addWrites(related []report.Related, subject flow.Variable) []report.Related {
	if subject.Cell == nil || !subject.Cell.IsShared() {
		return related
	}
	for _, w := range subject.Cell.Writes {
		write := report.Related{Role: report.RoleAccess, Position: c.place(w.Pos), Message: "write to " + subject.Name}
		if !w.Early && w.Pos != ir.NoPos && len(related) < maxWrites && !slices.Contains(related, write) {
			related = append(related, write)
		}
	}
	return related
}

func listed(names []string) string {
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " and " + names[last]
}
