package reorder

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/depend"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// A Plan says which parts of a program must change for it to show a model's executions under sc.
//
// A delayed access waits in its thread's queue. All that may come before the next full fence
// takes part if it has a conflict, may touch what is queued, is a fence, or ends the thread.
type Plan struct {
	Sites  []*Site // by position
	Fences []Fence
	Claims []*ir.Assert   // those that could fail on a value which a delayed load only guessed
	Exits  []*ir.Function // of threads that may end with work in their queue
	// Groups holds the sets of locations whose stores are not atomic.
	Groups []Group
	// GuessesSpread means that one thread's claim may see what another's guess has led to.
	GuessesSpread bool
}

// A Site is an access in the source, with all the events that it makes.
type Site struct {
	Pos            ir.Pos
	Stores         bool
	Scalar, Atomic bool
	InUpdate       bool // it is half of a read-modify-write
	// OrdersUnchanged marks the store of a read-modify-write that keeps others in order even if it changes nothing.
	OrdersUnchanged bool
	Delayed         bool
	Before, After   memmodel.Pairs // the fences that an atomic access compiles to
	Group           int            // in Plan.Groups, or -1
	// Guesses lists what a delayed load may read, or is nil if that is too much to list.
	Guesses []int64
	// Later has an answer for each site that may run while this one is delayed.
	Later map[*Site]Wait

	events []*event
}

// A Fence is any other operation that keeps some pairs in order.
type Fence struct {
	Pos   ir.Pos
	Pairs memmodel.Pairs
}

// A Group is the locations that some sites may share.
type Group struct {
	Locations int // how many, or 0 if that is not known
}

type siteKey struct {
	pos            ir.Pos
	stores, atomic bool
}

type planner struct {
	*Graph
	*Plan
	model    *memmodel.Model
	updating map[ir.Pos]bool
	byKey    map[siteKey][]*event
	sites    map[siteKey]*Site
	fences   map[ir.Pos]memmodel.Pairs
}

// Plan plans for a processor's model, with all delay pairs or with one for each cycle.
func (g *Graph) Plan(ctx context.Context, m *memmodel.Model, allPairs bool) *Plan {
	if g.survey(ctx); g.isSequential() {
		return &Plan{}
	}
	g.build(true)
	choose := g.chooseOne
	if allPairs {
		choose = g.chooseAll
	}
	chosen, p := choose(m), g.newPlanner(m)
	p.delay(chosen)
	if chosen.nonAtomic {
		p.group()
	}
	// The second round tells each delayed site of those that the others brought in.
	for _, site := range slices.Concat(p.Sites, p.Sites) {
		for _, e := range site.events {
			if !p.isSpent(e.pos) {
				p.cover(site, e)
			}
		}
	}
	p.guardGuesses()
	slices.SortStableFunc(p.Sites, func(a, b *Site) int { return cmp.Compare(a.Pos, b.Pos) })
	for _, pos := range slices.Sorted(maps.Keys(p.fences)) {
		p.Fences = append(p.Fences, Fence{pos, p.fences[pos]})
	}
	return p.Plan
}

func (g *Graph) newPlanner(m *memmodel.Model) *planner {
	p := &planner{
		Graph: g, Plan: &Plan{}, model: m, updating: map[ir.Pos]bool{}, byKey: map[siteKey][]*event{},
		sites: map[siteKey]*Site{}, fences: map[ir.Pos]memmodel.Pairs{},
	}
	for _, s := range g.flow.steps {
		if e := s.event; e != nil {
			p.byKey[keyOf(e)], p.updating[e.pos] = append(p.byKey[keyOf(e)], e), p.updating[e.pos] || e.updates()
		}
	}
	return p
}

func keyOf(e *event) siteKey { return siteKey{e.pos, !e.isLoad(), e.Order != memmodel.Plain} }

// siteOf adds the site of an event if it is new, and with half of a read-modify-write the other half.
func (p *planner) siteOf(e *event) *Site {
	key := keyOf(e)
	if p.sites[key] != nil {
		return p.sites[key]
	}
	site := &Site{
		Pos: e.pos, Stores: key.stores, Scalar: depend.IsScalar(e.Access), Atomic: key.atomic, InUpdate: key.atomic && p.updating[e.pos],
		Group: -1, Later: map[*Site]Wait{}, events: p.byKey[key],
	}
	p.sites[key], p.Sites = site, append(p.Sites, site)
	for _, own := range site.events {
		before, after := p.model.Fences(own.Event, own.twin != nil)
		if !site.InUpdate || !site.Stores {
			site.Before |= before
		}
		if !site.InUpdate || site.Stores {
			site.After |= after
		}
		if update, ok := own.Access.Instr.(*ir.Update); ok && update.Op != ir.CompareExchange && site.Stores {
			site.OrdersUnchanged = site.OrdersUnchanged || p.ordersByItself(own)
		}
	}
	if key.stores = !key.stores; site.InUpdate {
		p.siteOf(p.byKey[key][0])
	}
	return site
}

// ordersByItself reports whether a store waits for earlier ones by its own order, with no fence, where a plain one would not.
func (p *planner) ordersByItself(store *event) bool {
	plain := operation{Event: memmodel.Event{Kind: memmodel.Store}}
	before, _ := p.model.Fences(store.Event, true)
	return before == 0 && p.keepsShape(p.model, shape{from: plain, to: store.operation()}) && !p.keepsShape(p.model, shape{from: plain, to: plain})
}

// delay marks the first access of each pair, and those that must wait with it for the second to
// pass. Stores that are not atomic need no queue to be passed.
func (p *planner) delay(chosen choice) {
	done := map[[2]*event]bool{}
	for _, s := range chosen.pairs {
		if chosen.nonAtomic && !s.from.isLoad() || done[[2]*event{s.from, s.to}] || p.isSpent(s.from.pos) {
			continue
		}
		done[[2]*event{s.from, s.to}], p.siteOf(s.from).Delayed = true, true
		for _, e := range p.heldUp(p.model, s) {
			if p.waitOf(p.model, e, s.to) != WaitsAlways {
				p.siteOf(e).Delayed = true
			}
		}
	}
}

// group puts each site that has a conflict in one group with all that it may meet.
func (p *planner) group() {
	for _, e := range p.events {
		first := p.siteOf(e)
		if first.Group >= 0 {
			continue
		}
		first.Group = len(p.Groups)
		members := slices.Clone(first.events)
		for i := 0; i < len(members); i++ {
			for _, other := range p.events {
				if site := p.siteOf(other); site.Group < 0 && p.mayAlias(members[i], other) {
					site.Group, members = first.Group, append(members, site.events...)
				}
			}
		}
		p.Groups = append(p.Groups, p.groupOf(members))
	}
}

func (g *Graph) groupOf(members []*event) Group {
	var addresses []domain.Address
	for _, e := range members {
		address, exact := depend.OnlyAddress(g.result, e.Access)
		if !exact {
			return Group{}
		}
		addresses = withOnce(addresses, address)
	}
	return Group{Locations: len(addresses)}
}

// cover takes in what may run while an event is in the queue, or is not yet seen by all.
func (p *planner) cover(site *Site, e *event) {
	if !site.Delayed && site.Group < 0 {
		return
	}
	if site.Delayed && e.isLoad() && e == site.events[0] && site.Guesses == nil {
		site.Guesses = p.guesses(site)
	}
	follow(e.step, func(s *step) bool {
		p.walking.Spend(1)
		before, after := p.fencesAt(p.model, s)
		claim, _ := s.instr.(*ir.Assert)
		switch later := s.event; {
		case later != nil && (p.takesPart(later) || site.Delayed && p.mayBeHeld(e, later)):
			p.noteWait(site, e, later)
		case before|after != 0:
			p.fences[s.pos] |= before | after
		case claim != nil && site.Delayed && e.isLoad():
			p.Claims = withOnce(p.Claims, claim)
		case s.ends && s.thread != p.result.Threads[0]:
			p.Exits = withOnce(p.Exits, s.thread.Function)
		}
		return !p.isFull(p.model, s)
	})
}

func (p *planner) takesPart(e *event) bool {
	before, after := p.fencesAt(p.model, e.step)
	return len(e.conflicts) > 0 || before|after != 0 || p.sites[keyOf(e)] != nil
}

// mayBeHeld reports whether an access with no conflict must know of a delayed one all the same.
func (p *planner) mayBeHeld(delayed, e *event) bool {
	return p.mayAlias(delayed, e) || (e.isOrdered() || e.isLoad() && p.isNearConflict(e)) && p.waitOf(p.model, delayed, e) != Passes
}

func withOnce[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

// noteWait keeps the weakest answer of all the events of two sites. A queue compares addresses
// itself, but not those of a site that cannot be in it.
func (p *planner) noteWait(site *Site, e, later *event) {
	target := p.siteOf(later)
	if !site.Delayed {
		return
	}
	wait := p.waitOf(p.model, e, later)
	if known, seen := site.Later[target]; seen && later.isDelayable() {
		wait = min(wait, known)
	} else if seen {
		wait = max(wait, known)
	}
	site.Later[target] = wait
}

// guardGuesses adds the claims that another thread may reach while a guess is still open.
//
//	a = x; y = a;  |  assert(y != 1);  // y may hold a guess at x that will prove wrong
func (p *planner) guardGuesses() {
	guessed := map[engine.Event]bool{}
	for _, site := range p.Sites {
		for _, e := range site.events {
			guessed[e.Access] = guessed[e.Access] || site.Delayed && e.isLoad()
		}
	}
	var loads []*order.Point
	for _, occurrence := range p.order.Occurrences {
		if guessed[occurrence.Event] {
			loads = append(loads, occurrence.Points()...)
		}
	}
	for _, occurrence := range p.order.Occurrences {
		if claim, ok := occurrence.Event.(*engine.Claim); ok && p.overlap(loads, occurrence.Points()) {
			p.Claims, p.GuessesSpread = withOnce(p.Claims, claim.Instr), true
		}
	}
}

func (p *planner) overlap(these, those []*order.Point) bool {
	return slices.ContainsFunc(these, func(a *order.Point) bool {
		return slices.ContainsFunc(those, func(b *order.Point) bool { return p.order.Overlap(a, b, p.result.Root) != order.Never })
	})
}
