package check

import (
	"slices"

	"github.com/heddle/heddle/internal/check/assertion"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/memmodel"
)

// Names lists the checks that [Options] can ask for.
var Names = report.Checks

// Interference says how finely a proof tells other threads' stores apart.
type Interference = assertion.Interference

// Feasible is the finest Interference, and the default.
const Feasible = assertion.Feasible

// Interferences lists the values of Interference, coarsest first.
var Interferences = []Interference{assertion.Joined, assertion.Combined, Feasible}

// models returns those that were asked for, or else the processors' and the program's own.
func (o Options) models(program *ir.Program) []*memmodel.Model {
	return slices.DeleteFunc(memmodel.All(), func(m *memmodel.Model) bool {
		if o.Models == nil {
			return !m.IsHardware() && m != program.Model
		}
		return !slices.Contains(o.Models, m.String())
	})
}
