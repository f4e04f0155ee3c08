package check

import (
	"testing"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

func TestAPanicInACheckIsListedAsAFault(t *testing.T) {
	program := &ir.Program{Main: &ir.Function{}, Locate: func(ir.Pos) ir.Position { return ir.Position{} }}
	fault := runCheck(program, Reorder, func() *report.Report { panic("broken") }).Fault()
	if want := "internal error in the reorder check: broken"; fault == nil || fault.Reason != want {
		t.Errorf("the fault is %v, want %q", fault, want)
	}
}
