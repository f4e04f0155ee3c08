package lower

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
	"github.com/heddle/heddle/passes/internal/models"
)

func (h *harness) cases() []*ir.Function {
	if h.main == nil {
		return slices.Clone(h.tests)
	}
	return append(slices.Clone(h.tests), h.main)
}

// scenario makes an entry that runs a few tests, as go test -run does, or else main.
func (h *harness) scenario(cases ...*ir.Function) *ir.Function {
	name := "$scenario"
	tests := slices.DeleteFunc(slices.Clone(h.tests), func(test *ir.Function) bool { return !slices.Contains(cases, test) })
	for _, chosen := range cases {
		name += " " + chosen.Name
	}
	return h.later(name, func(b repr.Builder) {
		b.Call(nil, b.Static(h.init))
		if len(tests) == 0 && slices.Contains(cases, h.main) {
			b.Call(nil, b.Static(h.main))
			return
		}
		run := b.Sample(name+" tests", nil, func(b repr.Builder) ir.Operand {
			runEach(b, tests, func(_ phase, run func()) { run() })
			return nil
		})
		if h.testMain == nil {
			b.Call(nil, b.Static(run))
		} else {
			b.Call(nil, b.Static(h.testMain, models.NewRunner(b, h.testMain.Params[0].Typ, run)))
		}
	})
}
