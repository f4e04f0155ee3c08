package checks

import (
	"cmp"
	"go/token"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/directive"
	"github.com/heddle/heddle/passes/internal/fix"
)

// Reporter returns an analyzer with settings of its own that runs one check, and yields a
// *report.Report. Its help text is what follows "name: " in the source of a package comment.
func Reporter(name, doc string) *analysis.Analyzer {
	s := NewSuite()
	s.settings.Checks = []string{name}
	return s.reporter(name, helpText(name, doc))
}

func helpText(name, doc string) string {
	_, text, _ := strings.Cut(strings.ReplaceAll(doc, "\r", ""), "// "+name+": ")
	text, _, _ = strings.Cut(text, "\npackage ")
	return strings.NewReplacer("\n// ", "\n", "\n//", "\n").Replace(text)
}

// Join returns the suite's own counterparts of some reporters.
func (s *Suite) Join(reporters ...*analysis.Analyzer) []*analysis.Analyzer {
	var joined []*analysis.Analyzer
	for _, model := range reporters {
		analyzer := s.reporter(model.Name, model.Doc)
		s.settings.RegisterChecks(&analyzer.Flags)
		joined = append(joined, analyzer)
	}
	return joined
}

// Whole returns one analyzer for all the suite's checks. Its diagnostics have no related
// positions, for a driver that would make an issue of each.
func (s *Suite) Whole(name, doc string) *analysis.Analyzer {
	analyzer := s.analyzer(name, doc, func(pass *analysis.Pass) *report.Report {
		found := s.outcome(pass)
		for _, d := range s.diagnostics(pass, found) {
			d.Related = nil
			pass.Report(d)
		}
		return found
	})
	s.settings.RegisterChecks(&analyzer.Flags)
	return analyzer
}

func (s *Suite) reporter(name, doc string) *analysis.Analyzer {
	return s.analyzer(name, doc, func(pass *analysis.Pass) *report.Report {
		if !slices.Contains(s.settings.Checks, name) {
			return &report.Report{}
		}
		found := shareOf(s.outcome(pass), name, name == s.settings.Checks[0])
		for _, d := range s.diagnostics(pass, found) {
			pass.Report(d)
		}
		return found
	})
}

func (s *Suite) analyzer(name, doc string, run func(*analysis.Pass) *report.Report) *analysis.Analyzer {
	analyzer := &analysis.Analyzer{
		Name:       name,
		Doc:        doc,
		Requires:   required,
		Run:        func(pass *analysis.Pass) (any, error) { return run(pass), nil },
		ResultType: reflect.TypeFor[*report.Report](),
	}
	s.register(&analyzer.Flags)
	return analyzer
}

// shareOf returns one check's part of a report. The first check also has what belongs to none.
func shareOf(all *report.Report, name string, isFirst bool) *report.Report {
	own := &report.Report{Version: report.Version}
	if isFirst {
		*own = *all
	}
	own.Findings = slices.DeleteFunc(slices.Clone(all.Findings), func(f report.Finding) bool {
		return f.Check != name && !(isFirst && f.Check == directive.Name)
	})
	if own.Assertions = nil; name == check.Assertion {
		own.Assertions = all.Assertions
	}
	return own
}

func (s *Suite) diagnostics(pass *analysis.Pass, found *report.Report) []analysis.Diagnostic {
	var list []analysis.Diagnostic
	for _, finding := range found.Findings {
		d := analysis.Diagnostic{
			Pos: token.Pos(finding.Position.Pos), Category: string(finding.Level), Message: finding.Message,
			SuggestedFixes: fix.ForDiagnostic(pass, finding.Fix),
		}
		for _, related := range finding.Related {
			d.Related = append(d.Related, analysis.RelatedInformation{Pos: token.Pos(related.Position.Pos), Message: related.Message})
		}
		list = append(list, d)
	}
	if s.incomplete || found.TimedOut || found.Fault() != nil {
		for _, gap := range found.Incomplete {
			pos := cmp.Or(token.Pos(gap.Position.Pos), pass.Files[0].Package)
			list = append(list, analysis.Diagnostic{Pos: pos, Category: "incomplete", Message: "incomplete: " + gap.Reason})
		}
	}
	return list
}
