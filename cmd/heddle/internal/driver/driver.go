// Package driver runs analyzers over packages in one process. Unlike the
// general drivers, it keeps only the types and facts of a package that is done,
// checks only the packages that were asked for, and reuses the results of earlier runs.
package driver

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/cmd/heddle/internal/cache"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
	"github.com/heddle/heddle/internal/system/interrupt"
	"github.com/heddle/heddle/internal/system/progress"
)

// Config says what to run on what.
type Config struct {
	// Analyzers each yield a *report.Report. Those that they require use package facts only.
	Analyzers []*analysis.Analyzer
	Patterns  []string
	Tests     bool
	Tags      string
	Prepare   func() error // called before Analyzers run on a package

	Cache    *cache.Cache
	Settings string // all that the reports depend on, and the facts do not
}

// maxErrors bounds the errors shown.
const maxErrors = 10

// Run loads and analyses the packages. If ctx ends first the report has timed out, and lists the rest as incomplete.
func Run(ctx context.Context, config Config) (*report.Report, error) {
	overdue, cancel := interrupt.Overdue(ctx)
	defer cancel()
	units, err := load(overdue, config)
	if overdue.Err() != nil {
		return message.OutOfTime(report.Place{}, "before the packages were listed"), nil
	} else if err != nil {
		return nil, err
	}
	finished := newRunner(config).doAll(ctx, overdue, units)
	var reports []*report.Report
	var errs []error
	for _, u := range units {
		if !finished[u] {
			reports = append(reports, u.unfinished())
		} else if errs = append(errs, u.errs...); u.report != nil {
			reports = append(reports, u.report)
		}
	}
	if len(errs) > 0 {
		return nil, withVersionHint(joinErrors(errs))
	}
	return report.Merge(reports...), nil
}

// doAll begins no unit after ctx has ended, and returns those that finish before overdue does.
func (r *runner) doAll(ctx, overdue context.Context, units []*unit) map[*unit]bool {
	progress.Expect(len(units), "packages")
	done := make(chan *unit, len(units))
	go func() {
		defer close(done)
		schedule(units, func(u *unit) {
			defer progress.Advance()
			switch {
			case slices.ContainsFunc(u.needs, func(needed *unit) bool { return needed.failed }):
				u.failed = true
			case ctx.Err() != nil:
				return
			default:
				u.errs = r.do(u)
				u.failed = len(u.errs) > 0
			}
			done <- u
		})
	}()
	finished := map[*unit]bool{}
	for {
		select {
		case u, more := <-done:
			if !more {
				return finished
			}
			finished[u] = true
		case <-overdue.Done():
			return finished
		}
	}
}

func (u *unit) unfinished() *report.Report {
	if !u.wanted || len(u.GoFiles) == 0 {
		return &report.Report{}
	}
	place := report.Place{Position: ir.Position{File: u.GoFiles[0], Line: 1, Column: 1}}
	return message.OutOfTime(place, "before package "+u.PkgPath+" was analysed")
}

// joinErrors lists each error once, though a package and its test variant both have it.
func joinErrors(errs []error) error {
	var lines []string
	for _, err := range errs {
		if line := err.Error(); !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	if len(lines) > maxErrors {
		lines = append(lines[:maxErrors], fmt.Sprintf("and %d more errors", len(lines)-maxErrors))
	}
	return errors.New(strings.Join(lines, "\n"))
}

// schedule does work on each unit once its imports are done, on all cores. It
// prefers the earliest unit that is ready, so that few are alive at a time.
func schedule(units []*unit, work func(*unit)) {
	var mu sync.Mutex
	change := sync.NewCond(&mu)
	waiting := slices.Clone(units)
	next := func() *unit {
		mu.Lock()
		defer mu.Unlock()
		for ; len(waiting) > 0; change.Wait() {
			if i := slices.IndexFunc(waiting, (*unit).isReady); i >= 0 {
				u := waiting[i]
				waiting = slices.Delete(waiting, i, i+1)
				return u
			}
		}
		return nil
	}
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for u := next(); u != nil; u = next() {
				work(u)
				mu.Lock()
				u.finish()
				mu.Unlock()
				change.Broadcast()
			}
		})
	}
	workers.Wait()
}
