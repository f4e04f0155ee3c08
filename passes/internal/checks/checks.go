// Package checks runs the engine once on a package, for all the analyzers of a suite.
package checks

import (
	"context"
	"errors"
	"flag"
	"reflect"
	"slices"
	"sync"
	"time"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/check/blocking"
	"github.com/heddle/heddle/internal/cli"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/directive"
	"github.com/heddle/heddle/internal/system/memo"
	"github.com/heddle/heddle/passes/internal/comments"
	"github.com/heddle/heddle/passes/internal/facts"
	"github.com/heddle/heddle/passes/internal/fix"
)

// A Suite is the settings that some analyzers share.
type Suite struct {
	settings   *cli.Settings
	show       directive.Show
	incomplete bool
	started    func() time.Time // all the packages of one process share the timeout
}

// NewSuite returns a suite with the default settings.
func NewSuite() *Suite {
	return &Suite{settings: cli.NewSettings(report.Likely), started: sync.OnceValue(time.Now)}
}

func (s *Suite) register(flags *flag.FlagSet) {
	s.settings.RegisterAnalysis(flags)
	s.show.Register(flags)
	flags.BoolVar(&s.incomplete, "incomplete", s.incomplete, "report all that was not fully analysed, and not only what a timeout or a fault left out")
}

// outcomes checks a package once for each suite that asks, so that a dependency costs nothing.
type outcomes struct {
	mu      sync.Mutex
	bySuite memo.Map[*Suite, *report.Report]
}

var shared = &analysis.Analyzer{
	Name:       "heddlechecks",
	Doc:        "keep the outcome of heddle's checks on a package",
	Run:        func(*analysis.Pass) (any, error) { return &outcomes{}, nil },
	ResultType: reflect.TypeFor[*outcomes](),
}

var required = []*analysis.Analyzer{shared, facts.Analyzer, comments.Analyzer}

func (s *Suite) outcome(pass *analysis.Pass) *report.Report {
	known := pass.ResultOf[shared].(*outcomes)
	known.mu.Lock()
	defer known.mu.Unlock()
	return known.bySuite.Get(s, func() *report.Report { return s.run(pass) })
}

func (s *Suite) run(pass *analysis.Pass) *report.Report {
	ctx, cancel := s.context()
	defer cancel()
	result := &report.Report{}
	program, err := pass.ResultOf[facts.Analyzer].(*facts.Result).Program()
	if err == nil {
		err = facts.Protect(func() {
			source := pass.ResultOf[comments.Analyzer].(*directive.Source)
			result = check.Obey(*source, s.show, program, s.settings.Options(), func(options check.Options) *report.Report {
				return runConcerned(ctx, program, options)
			})
			if !result.TimedOut {
				fix.Suggest(pass, result.Findings)
			}
		})
	}
	if err != nil && len(pass.Files) > 0 {
		pos := pass.Files[0].Package
		at := pass.Fset.Position(pos)
		place := report.Place{Position: ir.Position{File: at.Filename, Line: at.Line, Column: at.Column}, Pos: ir.Pos(pos)}
		gap := report.Incomplete{Position: place, Reason: err.Error()}
		if _, crashed := errors.AsType[facts.CrashError](err); crashed {
			gap.Kind = ir.InternalError
		}
		result.Incomplete = append(result.Incomplete, gap)
	}
	return result
}

func (s *Suite) context() (context.Context, context.CancelFunc) {
	if s.settings.Timeout == 0 {
		return context.WithCancel(context.Background())
	}
	return context.WithDeadline(context.Background(), s.started().Add(s.settings.Timeout))
}

// runConcerned runs the checks that can find anything in a program.
func runConcerned(ctx context.Context, program *ir.Program, options check.Options) *report.Report {
	options.Checks = slices.DeleteFunc(slices.Clone(options.Checks), func(name string) bool { return !concerns(name, program) })
	if len(options.Checks) == 0 && len(program.Gaps) == 0 {
		return &report.Report{}
	}
	options.Brief, options.Panics = true, true
	result := check.Run(ctx, program, options)
	result.Findings = onePerAccess(result.Findings)
	return result
}

func concerns(name string, program *ir.Program) bool {
	switch name {
	case check.LockUse:
		return ir.Uses[*ir.Lock](program) || ir.Uses[*ir.Unlock](program)
	case check.Blocking:
		return blocking.Concerns(program)
	case check.Assertion:
		return len(program.Assertions) > 0
	}
	return ir.Uses[*ir.Spawn](program) || slices.ContainsFunc(program.Functions, func(f *ir.Function) bool { return f.Contract != "" })
}

// onePerAccess folds the races of one level at one place. A call of an imported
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
		switch {
		case finding.Check != check.DataRace:
			folded = append(folded, finding)
		case !known:
			first[access{finding.Position, finding.Level}] = len(folded)
			folded = append(folded, finding)
		default:
			for _, related := range finding.Related {
				if !slices.ContainsFunc(folded[i].Related, related.Equal) {
					folded[i].Related = append(folded[i].Related, related)
				}
			}
		}
	}
	return folded
}
