package summary

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// boundCalls keeps the callbacks with the shortest paths, and treats the rest as unseen code.
func (k *keeper) boundCalls(list *recorder) {
	var order []int
	for i := range list.effects {
		if list.effects[i].kind == calls {
			order = append(order, i)
		}
	}
	rank := func(i int) int {
		return int(list.effects[i].at.loads) + budget.SummaryPathSteps*ir.Bit(list.effects[i].method == ir.Describe)
	}
	slices.SortStableFunc(order, func(a, b int) int { return rank(a) - rank(b) })
	for n, i := range order {
		e := list.effects[i]
		if n < budget.SummaryCalls && k.keeps(e.at) {
			args := slices.Clone(e.args)
			for a := range args {
				args[a].value = k.value(args[a].value)
			}
			list.effects[i].args = args
			continue
		}
		list.effects[i].at = unknown
		k.now = context{state: state{held: e.held, phase: e.phase}, into: list}
		k.callBack(e.at.beyond(), e.method, e.args, nil)
	}
	k.now = context{into: &k.main}
}

// boundSync lets the objects of surplus signals and waits escape, so that the
// caller's analysis expects anything of them.
func boundSync(effects []effect) []effect {
	n := 0
	for i := range effects {
		if e := &effects[i]; e.kind >= signals && e.kind <= receives {
			if n++; n > budget.SummarySyncs {
				effects = append(effects, effect{action: action{kind: escapes, at: e.at.pointee()}})
				e = &effects[i]
				*e = effect{action: action{at: e.at, size: 1, order: ir.Acquire, guess: true}}
			}
		}
	}
	return effects
}

func boundEscapes(effects []effect) []effect {
	var escaped []*term
	for i := range effects {
		if effects[i].kind == escapes {
			escaped = append(escaped, effects[i].at)
		}
	}
	if escaped = outermost(escaped); len(escaped) > budget.SummaryEscapes {
		for i, t := range escaped {
			escaped[i] = t.origin()
		}
		escaped = outermost(escaped)
	}
	effects = slices.DeleteFunc(effects, func(e effect) bool {
		// An escape also makes unknown the numbers that it reaches.
		return e.kind == escapes || e.order == ir.Hidden && !e.scramble && slices.ContainsFunc(escaped, e.at.isBelow)
	})
	for _, t := range escaped {
		effects = append(effects, effect{action: action{kind: escapes, at: t}})
	}
	return effects
}

// outermost leaves out the paths that lead through another.
func outermost(terms []*term) []*term {
	var kept []*term
	for _, t := range terms {
		covered := func(other *term) bool { return other != t && t.isBelow(other) }
		if !slices.Contains(kept, t) && !slices.ContainsFunc(terms, covered) {
			kept = append(kept, t)
		}
	}
	return kept
}

// boundAccesses drops the accesses that others imply, and merges those past the
// bound, least useful first, into guesses at all that their origins reach.
func boundAccesses(effects []effect) []effect {
	order := make([]int, 0, len(effects)) // each is a cost, and then an index
	for i := range effects {
		if effects[i].kind == accesses {
			order = append(order, effects[i].cost()*len(effects)+i)
		}
	}
	slices.Sort(order)
	kept, merged := make([]effect, 0, budget.SummaryAccesses), []effect(nil)
	dropped := make([]bool, len(effects))
	for _, i := range order {
		i %= len(effects)
		switch e := &effects[i]; {
		case e.isImplied(kept, false):
			dropped[i] = true
		case len(kept) < budget.SummaryAccesses:
			kept = append(kept, *e)
		default:
			dropped[i], merged = true, mergeAccess(merged, e)
		}
	}
	kept = slices.DeleteFunc(kept, func(e effect) bool { return e.extent != ir.Reachable })
	bounded := effects[:0]
	for i := range effects {
		if e := &effects[i]; !dropped[i] && (e.kind != accesses || !e.isImplied(merged, true) && !e.isImplied(kept, true)) {
			bounded = append(bounded, *e)
		}
	}
	return append(bounded, merged...)
}

// isIncidental reports whether an access only reads a setting of trusted code.
func (e *effect) isIncidental() bool { return e.at.root.exposure == Shallow && !e.write }

// cost ranks an access: what can support a likely finding comes first, and then short paths.
func (e *effect) cost() int {
	return 128*ir.Bit(e.isIncidental()) + 64*ir.Bit(e.guess) + 8*int(e.at.loads) + 12*ir.Bit(e.at.root.kind == globalTerm) + 4*ir.Bit(!e.write) + ir.Bit(!e.scramble)
}

// isImplied reports whether any of some accesses implies this one. If strictly, it must not be implied in turn.
func (e *effect) isImplied(by []effect, strictly bool) bool {
	for i := range by {
		if by[i].implies(e) && (!strictly || !e.implies(&by[i])) {
			return true
		}
	}
	return false
}

// implies reports whether whatever races with another access also races with this one, as surely.
func (e *effect) implies(other *effect) bool {
	if other.write && (!e.write || e.inert && !other.inert) || other.scramble && !e.scramble || e.guess && !other.guess {
		return false
	}
	// An atomic read also says that something synchronises, which no write does.
	if other.order != ir.Hidden && (e.order != other.order || e.order.IsAtomic() && e.write != other.write) {
		return false
	}
	if e.extent == ir.Reachable {
		if e.at != other.at && (e.at.isVague() || !other.at.isBelow(e.at.base)) {
			return false
		}
	} else if e.at != other.at || e.extent != other.extent || e.size < other.size {
		return false
	}
	if other.order == ir.Hidden {
		return true
	}
	unshared := func(h hold) bool { return !other.held.has(h) }
	return e.phase >= other.phase && (other.awaited || !e.awaited) && !slices.ContainsFunc(e.held.list(), unshared)
}

// coarsened returns a guess at all that the access's origin reaches.
func (e *effect) coarsened() action {
	a := e.action
	a.at, a.extent, a.size, a.guess = e.at.origin().beyond(), ir.Reachable, 0, true
	a.inert = a.inert && a.at.isVague()
	return a
}

// mergeAccess adds an access to a list of coarse ones, under the locks that they share.
func mergeAccess(merged []effect, e *effect) []effect {
	a := e.coarsened()
	for i := range merged {
		if m := &merged[i]; m.at == a.at && m.write == a.write && m.order == a.order {
			m.held.keep(a.held.has)
			m.phase, m.scramble = max(m.phase, a.phase), m.scramble || a.scramble
			return merged
		}
	}
	return append(merged, effect{action: a})
}
