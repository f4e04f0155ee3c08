package race

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/ir"
)

// isIgnored reports whether the user has silenced either access of a race, or its memory.
// Only the pair is dropped, so that other races on the location are still found.
func (c *checker) isIgnored(m meeting) bool {
	if c.Program.Ignored == nil {
		return false
	}
	var places []ir.Pos
	for _, s := range []side{m.a, m.b} {
		places = slices.Concat(places, []ir.Pos{s.pos}, naming.Declarations(s.Instr), naming.DeclarationsAt(s.object.Global, s.object.Type, s.span))
	}
	return c.Program.Ignored(Name, places)
}
