package race

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// isIgnored reports whether the user has silenced either access of a race, or its memory.
// Only the pair is dropped, so that other races on the location are still found.
func (c *checker) isIgnored(a, b side) bool {
	if c.Program.Ignored == nil {
		return false
	}
	var places []ir.Pos
	for _, s := range []side{a, b} {
		places = slices.Concat(places, []ir.Pos{s.Pos}, naming.Declarations(s.Instr), naming.DeclarationsAt(s.Object.Global, s.Object.Type, s.Span))
	}
	return c.Program.Ignored(report.CheckDataRace, places)
}
