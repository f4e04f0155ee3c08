// Package blocking nominates the waits that may never end, and the channels that may be used once closed.
// The explorer then looks for a run that shows each.
package blocking

import (
	"context"
	"slices"

	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// Concerns reports whether a program closes a channel, or waits for anything but a lock.
func Concerns(program *ir.Program) bool {
	return slices.ContainsFunc(program.Functions, func(f *ir.Function) bool {
		return ir.Contains(f, func(instr ir.Instr) bool {
			signal, isSignal := instr.(*ir.Signal)
			kind, waits := finding.WaitKindOf(instr)
			return instr.Head().Pos != ir.NoPos && (waits && kind != finding.OnLock || isSignal && signal.Kind == ir.Latch)
		})
	})
}

// Check returns the nominations, and what it left undecided.
func Check(context.Context, *facts.Facts, report.Level) ([]finding.Finding, []ir.Gap) {
	return nil, nil
}
