package prover

import (
	"github.com/heddle/heddle/internal/assertion/flow"
	"github.com/heddle/heddle/internal/ir"
)

// interleaving is the regime of sequential consistency, in which a state describes all of
// memory at one moment. Its method is that of [interference].
type interleaving struct{}

func (interleaving) prepare(s *solver) { s.interference = s.newInterference() }

func (interleaving) atHead(_ *run, _ *ir.Loop, in state) state { return in }

func (interleaving) execute(r *run, s step) {
	switch op := s.op.(type) {
	case *flow.Pause:
		r.pause(op)
		return
	case *flow.Hold:
		r.hold(op)
		return
	case *flow.Branch:
		r.branch(op)
	case *flow.Enter:
		r.enter(op.Routine)
	case *flow.Resume:
		r.resume(op)
	case *flow.Join:
		r.awaitEnd(op.Routine)
	case *flow.Exit:
		r.exit()
	case *flow.Load:
		r.load(op)
	case *flow.Store:
		r.store(op, s.live)
	case *flow.Claim:
		r.claim(op)
	default:
		r.compute(op)
	}
	r.worlds = r.restrict(r.worlds, s.live)
}
