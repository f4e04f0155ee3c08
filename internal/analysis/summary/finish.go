package summary

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// finish turns what a run has collected into a bounded summary.
func (r *run) finish() *Summary {
	s := &Summary{ending: r.ending, panics: r.panics, recovers: r.recovers, catches: r.catches || r.function.Recovers, defers: r.defers}
	if r.exit.reached {
		s.ending = returns
	}
	r.leaveLocks()
	k := &keeper{run: r}
	s.result = argument{r.function.Result, k.value(r.result)}
	k.boundCalls(&r.main)
	k.boundCalls(&r.started)
	s.stores = k.stores()
	r.recordEscapes()
	s.thread = r.settle(&r.started)
	s.effects = r.settle(&r.main)
	r.allowForPanics(s.effects)
	r.linkThread(s)
	s.effects, s.thread = arrange(s.effects), arrange(s.thread)
	return s
}

// allowForPanics weakens what a panic may skip: the waits of a function that recovers, and
// their order before the accesses of one that defers.
func (r *run) allowForPanics(effects []effect) {
	if !r.panics || !slices.ContainsFunc(r.function.Blocks, func(b *ir.Block) bool { return b.Unwind != nil }) {
		return
	}
	for i := range effects {
		e := &effects[i]
		e.awaited, e.guess = false, e.guess || e.awaited && e.kind == accesses
		if r.function.Recovers && e.acquires() {
			e.times = max(e.times, maybe)
		}
	}
}

// leaveLocks records the locks that are held at the return.
func (r *run) leaveLocks() {
	for _, h := range r.exit.held.list() {
		if h.at != unknown {
			r.main.record(effect{action: action{kind: locks, at: h.at, mode: h.mode}}, site{})
		}
	}
	for _, h := range r.exit.perhaps.list() {
		if !slices.Contains(r.released, h.at) {
			r.access([]*term{h.at}, action{size: 1, order: ir.Acquire, guess: true})
		}
	}
}

// A keeper chooses the pointers that a summary keeps. The others escape.
type keeper struct {
	*run
	kept int // objects
}

// keeps reports whether a pointer can be named to the caller.
func (k *keeper) keeps(t *term) bool {
	if t.kind == beyondTerm || t.kind == taggedTerm && t.base.kind == beyondTerm {
		return false
	}
	if object := t.root.object; object != nil && !object.kept {
		if k.kept == budget.SummaryObjects || object.merged {
			return false
		}
		k.kept++
		object.kept = true
	}
	return true
}

func (k *keeper) choices(terms []*term) []*term {
	// What the caller gave matters most, and a vague pointer stands for nil too.
	rank := func(t *term) int {
		return ir.Bit(t.root.kind != paramTerm) + ir.Bit(t.root.isVague()) + 2*ir.Bit(t == null)
	}
	terms = slices.Clone(terms)
	slices.SortStableFunc(terms, func(a, b *term) int { return rank(a) - rank(b) })
	var chosen []*term
	var rest *term // stands for all that is not chosen
	for i, t := range terms {
		room := len(chosen) < budget.SummaryChoices-1 || len(chosen) < budget.SummaryChoices && rest == nil && i == len(terms)-1
		switch {
		case t == unknown:
			rest = unknown
		case t == null && rest != nil:
		case t == guarded || t == null && !room:
			rest = cmp.Or(rest, guarded)
		case room && k.keeps(t):
			chosen = append(chosen, t)
		case t.isPlainData() && slices.ContainsFunc(chosen, (*term).isPlainData):
			// Each append may make an array. What is done to this one is done to the chosen one too.
			k.escape(t)
			rest = cmp.Or(rest, guarded)
		default:
			k.escape(t)
			rest = unknown
		}
	}
	if rest != nil {
		chosen = append(chosen, rest)
	}
	return chosen
}

// isPlainData reports whether the term lies in a fresh object that leads to no other.
func (t *term) isPlainData() bool {
	return t.isFresh() && t.kind != taggedTerm && len(t.root.object.contents) == 0 && !t.root.object.scrambled
}

func (k *keeper) value(v value) value {
	offsets := make([]int64, len(v))
	for i, p := range v {
		offsets[i] = p.offset
	}
	slices.Sort(offsets)
	var bounded value
	for _, offset := range slices.Compact(offsets) {
		for _, t := range k.choices(v.at(offset)) {
			bounded = append(bounded, part{offset, t})
		}
	}
	return bounded
}

// stores lists the stores that the caller can see, each after those that lead to its object.
func (k *keeper) stores() []store {
	var stores []store
	pending := slices.Clone(k.cells)
	slices.SortStableFunc(pending, func(a, b *term) int { return cmp.Compare(a.loads, b.loads) })
	for {
		i := slices.IndexFunc(pending, isVisible)
		if i < 0 {
			k.loseStoresBelow(pending)
			return stores
		}
		cell := pending[i]
		pending = slices.Delete(pending, i, i+1)
		terms := slices.DeleteFunc(slices.Clone(cell.cell().held), func(t *term) bool { return isRedundant(cell, t) })
		switch {
		case len(terms) == 0:
		case len(stores) < budget.SummaryStores:
			stores = append(stores, store{cell, k.choices(terms)})
		default:
			k.escape(terms...)
			k.access([]*term{cell.pointee()}, action{extent: ir.Whole, order: ir.Hidden, write: true, scramble: true})
		}
	}
}

// loseStoresBelow lets escape what is stored through a pointer that a callback left in
// an object which the caller cannot name.
func (k *keeper) loseStoresBelow(cells []*term) {
	for _, cell := range cells {
		if !cell.isFresh() {
			k.escape(cell.cell().held...)
		}
	}
}

// isRedundant reports whether a cell can hold a pointer with no store.
func isRedundant(cell, t *term) bool {
	if cell.isFresh() && (t == null || t == unknown && cell.root.object.scrambled) {
		return true
	}
	return t.kind == loadTerm && t.base == cell && !cell.indexed // or else it may move between elements
}

// isVisible reports whether the caller can name a path, once the keeper is done.
func isVisible(t *term) bool { return !t.isVague() && (t.root.object == nil || t.root.object.kept) }

// settle counts the effects, and leaves out what the caller cannot name. The result takes the recorder's memory.
func (r *run) settle(from *recorder) []effect {
	effects := from.effects[:0]
	entrusts := r.entrustsCallers()
	for i, e := range from.effects {
		switch {
		case e.at == nil || isVisible(e.at):
		case e.kind != accesses:
			r.joins = r.joins || e.blocks()
			continue
		case e.at == entrusted || e.at == guarded && entrusts:
			e.at = entrusted
		case e.at == unknown || isHandedOut(e.at, from == &r.started) && e.order != ir.Hidden:
			e.action = e.anywhereIn(unknown)
		default:
			continue
		}
		if e.isCounted() {
			e.times = r.count(from.notes[i].sites)
		}
		e.held.keep(func(h hold) bool {
			e.guess = e.guess || !isVisible(h.at)
			return isVisible(h.at)
		})
		effects = append(effects, e)
	}
	return effects
}

// isHandedOut reports whether the caller's code may have a fresh object, though not by any
// path, while the function or its threads are still at work on it.
func isHandedOut(t *term, byThread bool) bool {
	object := t.root.object
	return object != nil && (object.lent || byThread && object.escapes)
}

// linkThread drops a thread that does nothing visible, and weakens the claims of
// one that stands for several or that may have been waited for.
func (r *run) linkThread(s *Summary) {
	s.thread = slices.DeleteFunc(s.thread, func(e effect) bool { return e.kind == obscures })
	i := slices.IndexFunc(s.effects, func(e effect) bool { return e.kind == spawns })
	if i < 0 {
		s.thread = nil
		return
	}
	if len(s.thread) == 0 {
		s.effects = slices.Delete(s.effects, i, i+1)
		return
	}
	spawn := &s.effects[i]
	waits := slices.ContainsFunc(s.effects, func(e effect) bool { return e.blocks() && e.times != once })
	spawn.assumed = spawn.assumed || r.mixed || r.joins || waits
	if r.mixed {
		spawn.times = many
	}
	for n := range s.thread {
		e := &s.thread[n]
		if e.kind == accesses && (spawn.assumed || spawn.times == many) {
			e.guess = true
		}
		if r.mixed {
			e.awaited = false
			if e.isCounted() {
				e.times = max(e.times, maybe)
			}
		}
	}
}

// arrange bounds a list of effects and puts it in order: what surely precedes
// every release comes first, and what surely follows the wait comes last. It spoils the list that it is given.
func arrange(effects []effect) []effect {
	var latest phase
	waiting := 0
	for i := range effects {
		switch e := &effects[i]; {
		case e.kind == spawns:
			latest = afterSpawn
		case e.releases() || e.kind == unlocks:
			latest = max(latest, afterRelease)
		case e.blocks():
			waiting += 1 + ir.Bit(e.times != once)
		}
	}
	for i := range effects {
		e := &effects[i]
		e.phase, e.awaited = min(e.phase, latest), e.awaited && waiting == 1
		// The order among releases is lost, so one of them may still follow.
		e.guess = e.guess || e.kind == accesses && e.phase != early
	}
	effects = boundEscapes(boundAccesses(boundSync(effects)))
	type place struct{ stage, once, section, index int }
	places := make([]place, len(effects))
	for i := range effects {
		e, first := &effects[i], 0
		for effects[first].held != e.held {
			first++
		}
		places[i] = place{e.stage(), e.onceRank(), first, i}
	}
	slices.SortFunc(places, func(a, b place) int {
		return cmp.Or(a.stage-b.stage, a.once-b.once, a.section-b.section, a.index-b.index)
	})
	arranged := make([]effect, len(effects))
	for i, p := range places {
		arranged[i] = effects[p.index]
	}
	return arranged
}

func (e *effect) stage() int {
	switch {
	case e.kind == locks:
		return 8
	case e.kind == obscures:
		return 7
	case e.awaited:
		return 6
	case e.blocks():
		return 5
	case e.kind == spawns:
		return 3
	case e.kind >= unlocks:
		return 1
	}
	return 2 * int(e.phase)
}

// onceRank puts what a Once runs after what it does not order, and before what it does.
func (e *effect) onceRank() int {
	if e.held.hasMode(passed) {
		return 2
	}
	return ir.Bit(e.held.hasMode(ir.Once))
}
