package race

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/system/memo"
)

// An access through a pointer from outside may race in every object that the pointer may lead into.
// One race is enough to list an access, so the cost is that of the accesses and not of their pairs.

// neighbours are the accesses of a host that overlap one span.
type neighbours struct {
	groups   [][]*record
	unlisted []*record
}

// checkLoans compares a host's own accesses with those that it borrows.
func (c *checker) checkLoans(host *engine.Object, groups [][]*record) {
	var bySpan memo.Map[domain.Span, *neighbours]
	isUnlisted := func(a *record) bool { return !c.notes[a.ID].races }
	hasUnlisted := slices.ContainsFunc(groups, func(group []*record) bool { return slices.ContainsFunc(group, isUnlisted) })
	for loan := range c.Loans(host) {
		if !hasUnlisted && c.lent > budget.ListedLoans && c.unlisted[loan.ID] != nil && len(c.unlisted[loan.ID]) == 0 {
			continue
		}
		if c.pairs.Spend(1); c.stopped(groups[0][0]) {
			return
		}
		span := loan.Span()
		near := bySpan.Get(span, func() *neighbours {
			own := &neighbours{groups: slices.DeleteFunc(slices.Clone(groups), func(group []*record) bool { return !group[0].Span.Overlaps(span) })}
			for _, group := range own.groups {
				for _, a := range group {
					if isUnlisted(a) {
						own.unlisted = append(own.unlisted, a)
					}
				}
			}
			return own
		})
		if len(near.groups) > 0 {
			c.checkLoan(loan, near)
		}
	}
}

func (c *checker) checkLoan(loan conflict.Loan, near *neighbours) {
	lent := c.unlisted[loan.ID]
	if c.lent += len(loan.Accesses); lent == nil || c.lent <= budget.ListedLoans {
		lent = slices.Clone(loan.Accesses)
	}
	if len(lent)+len(near.unlisted) == 0 {
		return
	}
	sample := loan.Copy(loan.Accesses[0])
	meets := func(a, b *record) bool { return c.meetsLent(a, loan, b, c.locationOf(conflict.Narrower(a, &sample))) }
	near.unlisted = slices.DeleteFunc(near.unlisted, func(a *record) bool {
		if !c.notes[a.ID].races && c.areRivals(a, &sample) {
			for _, b := range loan.Accesses {
				if meets(a, b) {
					break
				}
			}
		}
		return c.notes[a.ID].races
	})
	for _, group := range near.groups {
		for _, a := range group {
			if len(lent) == 0 || !a.Write && !sample.Write {
				break
			}
			if c.areRivals(a, &sample) {
				lent = slices.DeleteFunc(lent, func(b *record) bool { return meets(a, b) })
			}
		}
	}
	c.unlisted[loan.ID] = lent
}

// meetsLent reports whether a host's access is listed as racing with one that it borrows.
func (c *checker) meetsLent(a *record, loan conflict.Loan, lent *record, l *location) bool {
	if !c.pairs.Spend(1) || c.areMadeUp(a, lent) {
		return false
	}
	if !l.lists(a) || !l.lists(lent) {
		b := new(loan.Copy(lent))
		x, y, overlap := c.MayOverlap(a, b, conflict.CommonScope(a, b))
		if l.indirect = l.indirect || overlap; !overlap || c.isIgnored(x, y) {
			return false
		}
		l.possible.add(meeting{a: x, b: y})
	}
	c.noteRace(a, l)
	return true
}
