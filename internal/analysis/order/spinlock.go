package order

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A spinLock is a word that a thread takes by swapping zero for something else, atomically or
// under a lock, and that only its holder sets back to zero.
type spinLock struct {
	free map[*engine.Thread]*pointSet // for each thread that takes it, where it may not hold it
	// claimed has the points just before a thread takes it under a lock, at which no other holds it either.
	claimed *pointSet
	// word is set if it is in a global, and each store to it either takes it under a lock or frees it.
	word engine.Word
}

// BusyFlags lists the words that a thread sets under a lock to have something to itself, until it clears them.
// A second run of the engine can count them among its locks, and so follow the values that they guard.
func (g *Graph) BusyFlags() (words []engine.Word) {
	if g.spinLocks == nil {
		g.findSpinLocks()
	}
	for _, l := range g.spinLocks {
		if l.word.Global != nil {
			words = append(words, l.word)
		}
	}
	return words
}

func (l *spinLock) isHeldAt(p *Point) bool {
	free, takes := l.free[p.Thread]
	return takes && (!free.has(p) || l.claimed.has(p))
}

func (l *spinLock) isHeldBefore(p *Point) bool {
	return !slices.ContainsFunc(p.preds, func(pred *Point) bool { return !l.isHeldAt(pred) })
}

// excludedByFlags reports whether one spin lock is held at both points, or a flag is set between them.
func (g *Graph) excludedByFlags(a, b *Point) bool {
	if g.spinLocks == nil {
		g.findSpinLocks()
	}
	return slices.ContainsFunc(g.spinLocks, func(l *spinLock) bool { return l.isHeldAt(a) && l.isHeldAt(b) }) ||
		slices.ContainsFunc(g.guardedFlags, func(f *guardedFlag) bool { return f.parts(a, b) || f.parts(b, a) })
}

func (g *Graph) findSpinLocks() {
	g.spinLocks = []*spinLock{}
	seen := map[*syncObject]bool{}
	for _, p := range g.points {
		if !p.floating && len(p.ops) == 1 && (observesSwappedZero(p.ops[0]) || setsGuardedFlag(p.ops[0]) || observesTurn(p.ops[0])) {
			if o := p.ops[0].targets[0].object; !seen[o] && !o.Exposed && o.Scope.IsRoot() {
				seen[o] = true
				flag := g.asGuardedFlag(o)
				if flag != nil {
					if g.guardedFlags = append(g.guardedFlags, flag); flag.blank != domain.Exactly(0) {
						flag = nil
					}
				}
				if l := cmp.Or(g.asTicketLock(o), g.asSpinLock(o, flag)); l != nil {
					g.spinLocks = append(g.spinLocks, l)
				}
			}
		}
	}
}

// observesSwappedZero reports whether a branch shows that an acquiring swap found zero.
func observesSwappedZero(op *operation) bool {
	if op.role != observes || !op.exact || !op.sync.Amount.IsZero() {
		return false
	}
	swap, ok := op.sync.Instr.(*ir.Update)
	return ok && (swap.Order.Acquires() || op.besideFence) && (swap.Op == ir.Exchange || swap.Op == ir.CompareExchange)
}

func (op *operation) isOn(o *syncObject) bool {
	return slices.ContainsFunc(op.targets, func(t target) bool { return t.object.ID == o.ID && t.span.Overlaps(o.span) })
}

func (op *operation) mayClear() bool {
	stored := op.access.Stored
	return op.vague || !op.access.Stores() || stored.Int.Contains(0) || stored.Int.IsEmpty() && len(stored.Addrs) == 0
}

// asSpinLock returns nil unless all the stores to a word keep to the protocol. The word may be a guarded flag.
func (g *Graph) asSpinLock(o *syncObject, flag *guardedFlag) *spinLock {
	frees := func(op *operation) bool { return op.role == stores && op.mayClear() && op.isOn(o) }
	taken := &pointSet{}
	l := &spinLock{free: map[*engine.Thread]*pointSet{}, claimed: &pointSet{}}
	for _, u := range o.uses() {
		if flag != nil && slices.Contains(flag.sets, u) {
			taken.add(u.point)
			l.free[u.point.Thread] = nil
		} else if flag == nil && u.exact && observesSwappedZero(u.op) && g.alwaysTakes(u.op.sync.Instr, u.point.Thread, o) && g.isPrompt(u.point, u.op.sync.Instr, frees) {
			taken.add(u.point)
			l.free[u.point.Thread] = nil
		}
	}
	for t := range l.free {
		l.free[t] = g.reachedWithout(t, taken, frees)
	}
	for _, u := range o.uses() {
		if u.op.role != stores {
			continue
		}
		_, swaps := u.op.access.Instr.(*ir.Update)
		swaps = swaps || flag != nil
		releases := (u.op.releases() || flag != nil) && l.isHeldBefore(u.point)
		// A swap that leaves the word taken does no harm, whoever makes it.
		if proper := releases && frees(u.op) || swaps && !frees(u.op); !u.point.Alone && (!u.exact || !proper) {
			return nil
		}
	}
	if flag != nil {
		l.claimed = flag.clear
		if flag.notSet == nil && !slices.ContainsFunc(o.uses(), func(u use) bool {
			_, isStore := u.op.instr().(*ir.Store)
			return u.op.role == stores && (!isStore || !u.exact || !u.point.Alone && !frees(u.op) && !slices.Contains(flag.sets, u))
		}) {
			l.word = engine.Word{Global: o.Global, Span: o.span}
		}
	}
	return l
}

// alwaysTakes reports whether a swap that finds zero in a word leaves something else there.
func (g *Graph) alwaysTakes(swap ir.Instr, t *engine.Thread, o *syncObject) bool {
	if update := swap.(*ir.Update); update.Op == ir.CompareExchange {
		if expected, fixed := update.Expected.(*ir.Const); !fixed || expected.Int != 0 {
			return false
		}
	}
	return !slices.ContainsFunc(o.uses(), func(u use) bool {
		return u.op.role == stores && u.op.access.Instr == swap && u.point.Thread == t && u.op.access.Stored.Int.Contains(0)
	})
}

// reachedWithout returns the points that a thread can reach, from its start or from a
// release, without taking a lock.
func (g *Graph) reachedWithout(t *engine.Thread, taken *pointSet, frees func(*operation) bool) *pointSet {
	from := []*Point{g.threads[t].start}
	for _, p := range g.threads[t].points {
		if slices.ContainsFunc(p.ops, frees) {
			from = append(from, p)
		}
	}
	return search(from, func(p *Point) []*Point { return slices.DeleteFunc(slices.Clone(p.succs), taken.has) })
}
