package conflict

import (
	"iter"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A pointer from outside the program may lead into any object that unseen code can reach:
//
//	func (c *Cache) Reset() { c.hits = 0 }
//	func Add(n *int)        { *n++ } // n may be &c.hits

// A Bundle is accesses of one class to one span of an outside object, that all write or all read.
type Bundle struct {
	ID       int // below Set.Bundles
	Accesses []*Access
}

// A Loan is a bundle at one place in a host.
type Loan struct {
	*Bundle
	host *engine.Object
	at   domain.Offset
}

// Span returns what the accesses touch of the host.
func (l Loan) Span() domain.Span { return engine.Embed(l.Accesses[0].Span, l.at) }

// Copy returns one of the accesses as one to the host. It has the same ID.
func (l Loan) Copy(r *Access) Access {
	copied := *r
	copied.Lent = r
	copied.moveInto(l.host, l.at)
	return copied
}

type lender struct {
	*engine.Object
	bundles []*Bundle
}

// findLenders leaves out the accesses of unseen code, which covers its own memory anyway.
func (s *Set) findLenders() {
	type kind struct {
		span  domain.Span
		class Class
		write bool
	}
	var byType memo.Map[*ir.Type, int]
	for _, o := range s.Objects {
		if o.Kind != engine.Outside {
			continue
		}
		own, byKind := &lender{Object: o}, memo.Map[kind, *Bundle]{}
		for _, r := range s.byObject[o] {
			if r.Extent != ir.Reachable {
				bundle := byKind.Get(kind{r.Span, s.ClassOf(r), r.Write}, func() *Bundle {
					own.bundles = append(own.bundles, &Bundle{ID: s.Bundles})
					s.Bundles++
					return own.bundles[len(own.bundles)-1]
				})
				bundle.Accesses = append(bundle.Accesses, r)
				s.timingOf(r) // once, and not for each copy
			}
		}
		if len(own.bundles) > 0 {
			at := byType.Get(o.Type, func() int {
				s.lenders = append(s.lenders, nil)
				return len(s.lenders) - 1
			})
			s.lenders[at] = append(s.lenders[at], own)
		}
	}
}

// A lending is where the lenders of one type may lie in a layout.
type lending struct {
	lenders []*lender
	places  []domain.Offset
}

// lendingsTo asks once for each layout and type, of which there are far fewer than hosts and lenders.
func (s *Set) lendingsTo(layout engine.Layout) []lending {
	return s.lendings.Get(layout, func() (found []lending) {
		for _, alike := range s.lenders {
			if places := layout.PlacesFor(alike[0].Type); len(places) > 0 {
				found = append(found, lending{alike, places})
			}
		}
		return found
	})
}

// Loans yields the accesses to the outside objects that may be part of a host. There are none at the depth Direct.
func (s *Set) Loans(host *engine.Object) iter.Seq[Loan] {
	return func(yield func(Loan) bool) {
		layout, isHost := host.HostLayout()
		if !isHost {
			return
		}
		for _, l := range s.lendingsTo(layout) {
			for _, outside := range l.lenders {
				if host.Kind == engine.Outside && host.Type == outside.Type && host.ID <= outside.ID {
					break
				}
				for _, at := range l.places {
					for _, bundle := range outside.bundles {
						if !yield(Loan{bundle, host, at}) {
							return
						}
					}
				}
			}
		}
	}
}

// borrow adds the copies of all loans to their hosts' accesses. It reports false if they are too many.
func (s *Set) borrow(most int) bool {
	s.findLenders()
	for _, host := range s.Objects {
		if len(s.byObject[host]) == 0 {
			continue
		}
		for loan := range s.Loans(host) {
			if s.Copies += len(loan.Accesses); s.Copies > most {
				return false
			}
			for _, r := range loan.Accesses {
				s.byObject[host] = append(s.byObject[host], new(loan.Copy(r)))
			}
		}
	}
	return true
}

// moveInto turns the copy of an access to an outside object into one to a part of a host.
func (r *Access) moveInto(host *engine.Object, at domain.Offset) {
	span, guards := r.Span, r.guards
	r.class = 0
	r.Span, r.Borrowed, r.Doubtful, r.guards, r.region = engine.Embed(span, at), true, true, nil, nil
	for _, guard := range guards {
		if guard.Object == nil {
			if guard.Period != 0 && !at.IsConstant() || at.Inner.Stride != 0 || !at.IsConstant() && span.Width(at.Outer.Stride) > at.Outer.Stride {
				continue
			}
			guard.Base, guard.Span.Base = guard.Base+at.Base, guard.Span.Base+at.Base
			if !at.IsConstant() {
				guard.Stride, guard.Period = at.Outer.Stride, at.Outer.Stride
				guard.Span = domain.Span{Offset: domain.At(guard.Span.Base), Size: span.End() - span.Base}
			}
			if host.Scope.IsRoot() {
				guard.Object = host
			}
		} else if guard.Period != 0 {
			continue
		}
		r.guards = append(r.guards, guard)
	}
}
