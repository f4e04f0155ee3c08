package datarace

import (
	"context"
	_ "embed"
	"go/token"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/cli"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/passes/internal/facts"
)

//go:embed doc.go
var doc string

// Analyzer reports data races. Its result is for heddle's own command.
var Analyzer = newAnalyzer()

func newAnalyzer() *analysis.Analyzer {
	c := &checker{Settings: cli.NewSettings(report.Likely), started: sync.OnceValue(time.Now)}
	c.Checks = []string{check.DataRace}
	analyzer := &analysis.Analyzer{
		Name:       check.DataRace,
		Doc:        helpText(),
		Requires:   []*analysis.Analyzer{facts.Analyzer},
		Run:        func(pass *analysis.Pass) (any, error) { return c.run(pass), nil },
		ResultType: reflect.TypeFor[*report.Report](),
	}
	c.RegisterAnalysis(&analyzer.Flags)
	return analyzer
}

func helpText() string {
	_, text, _ := strings.Cut(doc, "// "+check.DataRace+": ")
	text, _, _ = strings.Cut(text, "\npackage ")
	return strings.NewReplacer("\n// ", "\n", "\n//", "\n").Replace(text)
}

type checker struct {
	*cli.Settings
	started func() time.Time // all the packages of one process share the timeout
}

func (c *checker) run(pass *analysis.Pass) *report.Report {
	result := &report.Report{Version: report.Version}
	program, err := pass.ResultOf[facts.Analyzer].(*facts.Result).Program()
	if err == nil && (len(program.Gaps) > 0 || slices.ContainsFunc(program.Functions, startsThread)) {
		err = facts.Protect(func() { result = c.check(program) })
	}
	if err != nil && len(pass.Files) > 0 {
		at := pass.Fset.Position(pass.Files[0].Package)
		place := report.Place{Position: ir.Position{File: at.Filename, Line: at.Line, Column: at.Column}}
		result.Incomplete = append(result.Incomplete, report.Incomplete{Position: place, Reason: err.Error()})
	}
	result.Findings = onePerAccess(result.Findings)
	for _, finding := range result.Findings {
		pass.Report(diagnostic(finding))
	}
	return result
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

func startsThread(f *ir.Function) bool {
	for _, block := range f.Blocks {
		for _, instr := range block.Instrs {
			if _, ok := instr.(*ir.Spawn); ok {
				return true
			}
		}
	}
	return false
}

func (c *checker) check(program *ir.Program) *report.Report {
	ctx := context.Background()
	if c.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, c.started().Add(c.Timeout))
		defer cancel()
	}
	return check.Run(ctx, program, c.Options())
}

func diagnostic(finding report.Finding) analysis.Diagnostic {
	d := analysis.Diagnostic{Pos: token.Pos(finding.Position.Pos), Category: string(finding.Level), Message: finding.Message}
	for _, related := range finding.Related {
		d.Related = append(d.Related, analysis.RelatedInformation{Pos: token.Pos(related.Position.Pos), Message: related.Message})
	}
	return d
}
