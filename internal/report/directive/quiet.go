package directive

import (
	"flag"
	"slices"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
)

// Show says which kinds of file have their findings shown, although the user did not write them.
type Show struct{ Generated, Vendored bool }

// Register defines a flag for each kind.
func (s *Show) Register(flags *flag.FlagSet) {
	flags.BoolVar(&s.Generated, "generated", s.Generated, "show findings in generated files")
	flags.BoolVar(&s.Vendored, "vendored", s.Vendored, "show findings in vendored code")
}

// quieten hides the findings that lie wholly in quiet files. One in which the user's own
// code takes part moves there, where it can be mended or silenced.
func quieten(result *report.Report, isQuiet func(file string) bool) {
	var kept []report.Finding
	for _, f := range result.Findings {
		own := slices.IndexFunc(f.Related, func(r report.Related) bool { return r.Role.TakesPart() && !isQuiet(r.Position.File) })
		switch {
		case !isQuiet(f.Position.File):
			kept = append(kept, f)
		case own >= 0:
			kept = append(kept, message.Moved(f, own))
		default:
			result.Quiet++
		}
	}
	result.Findings = kept
}
