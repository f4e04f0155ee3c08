package lower

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
	"github.com/heddle/heddle/passes/internal/models"
)

// scenarios makes the entries that run a few tests, as go test -run does, or else main.
type scenarios struct {
	world                *repr.World
	init, main, testMain *ir.Function // the last two may be nil
	tests                []*ir.Function
}

func (l *lowering) offerScenarios(entries entryPoints) {
	s := &scenarios{world: l.world, init: l.function(l.pkg.Func("init"))}
	for _, test := range entries.tests {
		s.tests = append(s.tests, l.function(test))
	}
	l.Program.Cases, l.Program.Scenario = slices.Clone(s.tests), s.entry
	if entries.testMain != nil {
		s.testMain = l.function(entries.testMain)
	}
	if entries.main != nil {
		s.main = l.function(entries.main)
		l.Program.Cases = append(l.Program.Cases, s.main)
	}
}

func (s *scenarios) entry(cases ...*ir.Function) *ir.Function {
	name, finished := "$scenario", len(s.world.Samples)
	tests := slices.DeleteFunc(slices.Clone(s.tests), func(test *ir.Function) bool { return !slices.Contains(cases, test) })
	for _, chosen := range cases {
		name += " " + chosen.Name
	}
	entry := s.world.Sample(name, nil, func(b repr.Builder) ir.Operand {
		b.Call(nil, b.Static(s.init))
		if len(tests) == 0 && slices.Contains(cases, s.main) {
			return b.Call(nil, b.Static(s.main))
		}
		run := b.Sample(name+" tests", nil, func(b repr.Builder) ir.Operand {
			runEach(b, tests, func(run func()) { run() })
			return nil
		})
		if s.testMain == nil {
			return b.Call(nil, b.Static(run))
		}
		return b.Call(nil, b.Static(s.testMain, models.NewRunner(b, s.testMain.Params[0].Typ, run)))
	})
	for _, function := range s.world.Samples[finished:] {
		ir.Finish(function)
	}
	return entry
}
