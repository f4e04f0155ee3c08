// Package passes gathers heddle's analyzers, for a driver that runs more than one.
package passes

import (
	"golang.org/x/tools/go/analysis"

	"github.com/heddle/heddle/passes/assertion"
	"github.com/heddle/heddle/passes/blocking"
	"github.com/heddle/heddle/passes/datarace"
	"github.com/heddle/heddle/passes/internal/checks"
	"github.com/heddle/heddle/passes/lockuse"
	"github.com/heddle/heddle/passes/reorder"
)

// Analyzers returns a new analyzer for each check. They share one run of the engine on each
// package, and one set of flags, of which -checks says which of them report.
func Analyzers() []*analysis.Analyzer {
	return checks.NewSuite().Join(datarace.Analyzer, lockuse.Analyzer, blocking.Analyzer, assertion.Analyzer, reorder.Analyzer)
}
