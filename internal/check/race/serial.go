package race

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
)

// A library's callers are taken to serialise their calls on a value that is not meant to be shared.
// They can do that only for what they hold themselves, and not for the library's globals:
//
//	var calls int
//	func (p *Parser) Parse() { calls++ } // races, though each goroutine has a Parser of its own

// reliedOn drops the lock that stands for that promise, if the object is beyond it.
func (c *checker) reliedOn(locks domain.Lockset, o *engine.Object) domain.Lockset {
	taken := locks.Filter(func(hold domain.Hold) bool { return !c.Locks[hold.Lock].IsAssumed(c.Result) })
	if taken == locks {
		return locks
	}
	if c.behindGlobals == nil {
		c.behindGlobals = c.BehindGlobals()
	}
	if c.behindGlobals[o.ID] {
		return taken
	}
	return locks
}
