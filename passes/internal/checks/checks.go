// Package checks runs the engine once on a package, for all of heddle's analyzers.
package checks

import (
	"context"
	"reflect"
	"slices"
	"sync"
	"time"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/cli"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/passes/internal/facts"
)

// An outcome checks the package at its first call, so that a dependency costs nothing.
type outcome func() *report.Report

var shared = &analysis.Analyzer{
	Name:     "heddlechecks",
	Doc:      "run heddle's engine and checks on a package",
	Requires: []*analysis.Analyzer{facts.Analyzer},
	Run: func(pass *analysis.Pass) (any, error) {
		return outcome(sync.OnceValue(func() *report.Report { return run(pass) })), nil
	},
	ResultType: reflect.TypeFor[outcome](),
}

var (
	// settings are set by the flags of any of the analyzers, since one run serves all.
	settings = cli.NewSettings(report.Likely)
	// started lets all the packages of one process share the timeout.
	started = sync.OnceValue(time.Now)
)

func run(pass *analysis.Pass) *report.Report {
	result, options := &report.Report{}, settings.Options()
	program, err := pass.ResultOf[facts.Analyzer].(*facts.Result).Program()
	if err == nil {
		options.Checks = slices.DeleteFunc(slices.Clone(options.Checks), func(name string) bool { return !concerns(name, program) })
		if len(options.Checks) > 0 || len(program.Gaps) > 0 {
			err = facts.Protect(func() { result = checkInTime(program, options) })
		}
	}
	if err != nil && len(pass.Files) > 0 {
		at := pass.Fset.Position(pass.Files[0].Package)
		place := report.Place{Position: ir.Position{File: at.Filename, Line: at.Line, Column: at.Column}}
		result.Incomplete = append(result.Incomplete, report.Incomplete{Position: place, Reason: err.Error()})
	}
	return result
}

// concerns reports whether a check can find anything in a program.
func concerns(name string, program *ir.Program) bool {
	switch name {
	case check.DataRace:
		return has[*ir.Spawn](program)
	case check.LockUse:
		return has[*ir.Lock](program) || has[*ir.Unlock](program)
	case check.Assertion:
		return len(program.Assertions) > 0
	}
	return false
}

func has[T ir.Instr](program *ir.Program) bool {
	for _, function := range program.Functions {
		for _, block := range function.Blocks {
			for _, instr := range block.Instrs {
				if _, ok := instr.(T); ok {
					return true
				}
			}
		}
	}
	return false
}

func checkInTime(program *ir.Program, options check.Options) *report.Report {
	ctx := context.Background()
	if settings.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, started().Add(settings.Timeout))
		defer cancel()
	}
	return check.Run(ctx, program, options)
}
