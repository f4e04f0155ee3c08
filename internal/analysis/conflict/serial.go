package conflict

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
)

// A library's callers are taken to serialise their calls on a value that is not meant to be shared.
// They can do that only for what they hold themselves, and not for the library's globals:
//
//	var calls int
//	func (p *Parser) Parse() { calls++ } // races, though each goroutine has a Parser of its own

// reliedOn drops the lock that stands for that promise, if the object is beyond it.
func (s *Set) reliedOn(held domain.Lockset, o *engine.Object) domain.Lockset {
	taken := locks.Real(s.Result, held)
	if taken == held {
		return held
	}
	if s.behindGlobals == nil {
		s.behindGlobals = s.BehindGlobals()
	}
	if s.behindGlobals[o.ID] {
		return taken
	}
	return held
}
