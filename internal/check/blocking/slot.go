package blocking

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/analysis/waits"
	"github.com/heddle/heddle/internal/report/finding"
)

// checkKeptSlot finds a channel that serves as a semaphore, and a path that takes a slot and never gives it back.
//
//	p.slots <- struct{}{}
//	if err := work(); err != nil {
//		return err
//	}
//	<-p.slots
func (c *checker) checkKeptSlot(take *waits.Op) {
	if take.Kind != waits.Send || take.IsOpen() || !take.MayBuffer() || isLocal(take) {
		return
	}
	gives, takes := take.Answers(), take.Beside(waits.Send)
	follows := func(take, give *waits.Op) bool { return give.Visit == take.Visit && take.Dominates(give) }
	isUnpaired := func(give *waits.Op) bool {
		return !slices.ContainsFunc(takes, func(other *waits.Op) bool { return follows(other, give) })
	}
	own := slices.IndexFunc(gives, func(give *waits.Op) bool { return follows(take, give) })
	if own < 0 || slices.ContainsFunc(gives, isUnpaired) { // some other call may give the slot back
		return
	}
	for _, left := range c.skips(take, take, gives) {
		n := c.nominate(take, chief(take, take.Visit.Threads), finding.Returned)
		n.stuck.Name, n.stuck.At, n.cause = naming.Function(take.Visit.Function), c.place(left.Pos()), cause{left.Pos()}
		n.sites = append(n.sites, finding.Site{Place: n.stuck.At, Part: finding.GivesUp})
		c.mention(n, gives[own], finding.WouldAnswer)
		n.doubtIf(!left.IsFailure() && left.Case() == nil, finding.Conditional)
	}
}
