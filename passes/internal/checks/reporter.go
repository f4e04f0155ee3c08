package checks

import (
	"go/token"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/report"
)

// Reporter returns the analyzer that reports one check's findings, and yields them as a
// *report.Report. Its help text is what follows "name: " in the source of a package comment.
func Reporter(name, doc string) *analysis.Analyzer {
	analyzer := &analysis.Analyzer{
		Name:       name,
		Doc:        helpText(name, doc),
		Requires:   []*analysis.Analyzer{shared},
		Run:        func(pass *analysis.Pass) (any, error) { return reportOwn(pass, name), nil },
		ResultType: reflect.TypeFor[*report.Report](),
	}
	settings.RegisterAnalysis(&analyzer.Flags)
	settings.RegisterChecks(&analyzer.Flags)
	return analyzer
}

func helpText(name, doc string) string {
	_, text, _ := strings.Cut(doc, "// "+name+": ")
	text, _, _ = strings.Cut(text, "\npackage ")
	return strings.NewReplacer("\n// ", "\n", "\n//", "\n").Replace(text)
}

func reportOwn(pass *analysis.Pass, name string) *report.Report {
	all := pass.ResultOf[shared].(outcome)()
	own := &report.Report{Version: report.Version, Incomplete: all.Incomplete}
	own.Findings = slices.DeleteFunc(slices.Clone(all.Findings), func(f report.Finding) bool { return f.Check != name })
	if name == check.DataRace {
		own.Findings, own.Locations = onePerAccess(own.Findings), all.Locations
	}
	if name == check.Assertion {
		own.Assertions = all.Assertions
	}
	for _, finding := range own.Findings {
		pass.Report(diagnostic(finding))
	}
	return own
}

// onePerAccess folds the findings of one level at one place. A call of an imported
// function may race on many of its fields, and one repair serves for all.
func onePerAccess(findings []report.Finding) []report.Finding {
	type access struct {
		report.Place
		report.Level
	}
	first := map[access]int{}
	var folded []report.Finding
	for _, finding := range findings {
		i, known := first[access{finding.Position, finding.Level}]
		if !known {
			first[access{finding.Position, finding.Level}] = len(folded)
			folded = append(folded, finding)
			continue
		}
		for _, related := range finding.Related {
			if !slices.Contains(folded[i].Related, related) {
				folded[i].Related = append(folded[i].Related, related)
			}
		}
	}
	return folded
}

func diagnostic(finding report.Finding) analysis.Diagnostic {
	d := analysis.Diagnostic{Pos: token.Pos(finding.Position.Pos), Category: string(finding.Level), Message: finding.Message}
	for _, related := range finding.Related {
		d.Related = append(d.Related, analysis.RelatedInformation{Pos: token.Pos(related.Position.Pos), Message: related.Message})
	}
	return d
}
