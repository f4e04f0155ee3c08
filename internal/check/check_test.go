package check

import (
	"testing"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report/finding"
)

func TestAPanicInACheckIsListedAsAFault(t *testing.T) {
	program := &ir.Program{Main: &ir.Function{}, Locate: func(ir.Pos) ir.Position { return ir.Position{} }}
	r := &results{program: program}
	r.run(Reorder, func() ([]finding.Finding, []ir.Gap) { panic("broken") })
	fault := r.report().Fault()
	if want := "internal error in the reorder check: broken"; fault == nil || fault.Reason != want {
		t.Errorf("the fault is %v, want %q", fault, want)
	}
}
