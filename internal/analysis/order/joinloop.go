package order

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
)

// joinedBy returns the thread, if any, of which a finished loop has joined every
// instance: one loop stored their handles in an array, and this one went over at
// least the same indices.
func (g *Graph) joinedBy(finish *Point) *engine.Thread {
	return g.joinLoops.Get(finish, func() *engine.Thread { return g.matchJoinLoop(finish) })
}

func (g *Graph) matchJoinLoop(finish *Point) *engine.Thread {
	loop := finish.ops[0].sync
	for _, p := range g.threads[finish.Thread].points {
		join := syncAt(p, engine.Joins)
		if join == nil || p.path.Scope != loop.Loop || len(join.Object.Addrs) != 1 {
			continue
		}
		t := g.Result.Objects[join.Object.Addrs[0].Object].Thread
		if t == nil || t.Parent != finish.Thread || t.Scope.Thread != finish.Thread || t.Scope.Parent != loop.Loop.Parent {
			continue
		}
		if g.inEveryTurn(finish.Thread, loop.Loop, func(q *Point) bool {
			other := syncAt(q, engine.Joins)
			return other != nil && other.Instr == join.Instr && q.path == p.path && g.filledBy(t, other.Slot, loop)
		}) {
			return t
		}
	}
	return nil
}

func syncAt(p *Point, what engine.SyncOp) *engine.Sync {
	if len(p.ops) == 1 && !p.floating && p.ops[0].sync != nil && p.ops[0].sync.Op == what {
		return p.ops[0].sync
	}
	return nil
}

// turnsOf returns the points at which a thread begins a turn of a counted loop.
func (g *Graph) turnsOf(t *engine.Thread, loop *engine.Scope) []*Point {
	return slices.DeleteFunc(slices.Clone(g.threads[t].points), func(p *Point) bool {
		turn := syncAt(p, engine.Turns)
		return turn == nil || turn.Loop != loop
	})
}

// inEveryTurn reports whether a counted loop cannot go round without passing a matching point.
func (g *Graph) inEveryTurn(t *engine.Thread, loop *engine.Scope, matches func(*Point) bool) bool {
	always := true
	search(g.turnsOf(t, loop), func(p *Point) []*Point {
		always = always && p.repeats != loop
		if matches(p) || !loop.Encloses(p.path.Scope) {
			return nil
		}
		return p.succs
	})
	return always
}

// filledBy reports whether the slots that a join loop reads hold every instance of a thread.
func (g *Graph) filledBy(t *engine.Thread, slot engine.Value, joins *engine.Sync) bool {
	var counter *engine.Symbol
	for _, p := range g.turnsOf(t.Parent, t.Scope) {
		turn := p.ops[0].sync
		if turn.First < joins.First || !atMost(turn.Amount, joins.Amount, t.Scope.Parent) {
			return false
		}
		form, _ := turn.Object.Form()
		counter = form.Root
	}
	index, _ := joins.Object.Form()
	read, _ := slot.Form()
	if counter == nil || index.Root == nil {
		return false
	}
	if read.Index == nil {
		return g.filledThroughRecord(t, slot, index.Root, counter)
	}
	return g.holdsEach(t, slot, index.Root, counter, t.Handle)
}

// IsReaped reports whether a pointer, used at p, leads to the record of an instance of
// a thread that has been joined, as in join(records[i].handle); free(records[i]).
func (g *Graph) IsReaped(pointer engine.Value, p *Point, t *engine.Thread) bool {
	source, loaded := pointer.Source()
	from, _ := source.Form()
	if !loaded || from.Index == nil || p.Thread != t.Parent || t.Scope.Thread != t.Parent ||
		from.Index.Scope.Thread != t.Parent || from.Index.Scope.Parent != t.Scope.Parent || from.Index.Scope == t.Scope {
		return false
	}
	var counter *engine.Symbol
	for _, q := range g.turnsOf(t.Parent, t.Scope) {
		form, _ := q.ops[0].sync.Object.Form()
		counter = form.Root
	}
	joined := counter != nil
	search([]*Point{p}, func(q *Point) []*Point {
		if join := syncAt(q, engine.Joins); join != nil && joined {
			array, _ := join.Slot.Source()
			if read, _ := array.Form(); read == from && g.filledThroughRecord(t, join.Slot, from.Index, counter) {
				return nil
			}
		}
		if joined = joined && len(q.preds) > 0 && !q.ends(from.Index.Scope); !joined {
			return nil
		}
		return q.preds
	})
	return joined
}

// filledThroughRecord handles join(records[i].handle), where each turn made a record.
func (g *Graph) filledThroughRecord(t *engine.Thread, slot engine.Value, index, counter *engine.Symbol) bool {
	if len(slot.Addrs) != 1 || !slot.Addrs[0].Offset.IsConstant() {
		return false
	}
	record := g.Result.Objects[slot.Addrs[0].Object]
	array, loaded := slot.Source()
	if !loaded || record.Scope != t.Scope || !g.holdsEach(t, array, index, counter, record) {
		return false
	}
	return g.storedOnlyAs(t, record, domain.Span{Offset: slot.Addrs[0].Offset, Size: 1}, func(store *engine.Access) bool {
		return isCurrent(store.Pointer, record) && isCurrent(store.Stored, t.Handle)
	})
}

// holdsEach reports whether array[index] is the instance of an object that was made
// when the spawning loop's counter had that value.
func (g *Graph) holdsEach(t *engine.Thread, slot engine.Value, index, counter *engine.Symbol, element *engine.Object) bool {
	read, _ := slot.Form()
	if read.Index != index || read.Loose || read.Root.Object == nil || len(slot.Addrs) != 1 || !read.Root.Scope.Encloses(t.Scope.Parent) ||
		!t.Scope.Parent.Encloses(read.Root.Scope) {
		return false
	}
	written := read
	written.Index = counter
	return g.storedOnlyAs(t, read.Root.Object, domain.Span{Offset: slot.Addrs[0].Offset, Size: 1}, func(store *engine.Access) bool {
		form, _ := store.Pointer.Form()
		return form == written && isCurrent(store.Stored, element)
	})
}

func isCurrent(v engine.Value, o *engine.Object) bool {
	return v.Int.IsEmpty() && len(v.Addrs) == 1 && v.Addrs[0].Object == o.ID && v.Addrs[0].Recent
}

// storedOnlyAs reports whether every store to a span is as expected, and one goes with
// each spawn of the thread.
func (g *Graph) storedOnlyAs(t *engine.Thread, o *engine.Object, span domain.Span, expected func(*engine.Access) bool) bool {
	paired := 0
	for _, occurrence := range g.storesTo(o) {
		store := occurrence.Event.(*engine.Access)
		if !g.covers(store, o, span) {
			continue
		}
		if !expected(store) {
			if !g.precedesSpawns(occurrence, t) {
				return false
			}
		} else if slices.ContainsFunc(occurrence.Node.Events, func(event engine.Event) bool {
			start, ok := event.(*engine.Start)
			return ok && start.Thread == t
		}) {
			paired++
		}
	}
	return !o.Exposed && paired >= len(g.threads[t].spawns)
}

// covers reports whether an access may touch a span of an object.
func (g *Graph) covers(access *engine.Access, o *engine.Object, span domain.Span) bool {
	return slices.ContainsFunc(access.Pointer.Addrs, func(a domain.Address) bool {
		return a.Object == o.ID && g.Result.Span(access, a).Overlaps(span)
	})
}

// precedesSpawns reports whether the thread's parent makes a store before starting any instance.
func (g *Graph) precedesSpawns(store Occurrence, t *engine.Thread) bool {
	after := search(g.threads[t].spawns, func(p *Point) []*Point {
		if p.ends(t.Scope.Parent) {
			return nil
		}
		return p.succs
	})
	for _, p := range store.Points() {
		if p.Thread != t.Parent || after.has(p) || t.Scope.Encloses(p.path.Scope) {
			return false
		}
	}
	return true
}

func (g *Graph) storesTo(o *engine.Object) []Occurrence {
	if g.stores == nil {
		g.stores = map[uint32][]Occurrence{}
		for _, occurrence := range g.Occurrences {
			if access, ok := occurrence.Event.(*engine.Access); ok && access.Write && access.Stores() {
				for _, a := range access.Pointer.Addrs {
					g.stores[a.Object] = append(g.stores[a.Object], occurrence)
				}
			}
		}
	}
	return g.stores[o.ID]
}

// atMost reports whether a is certainly no more than b, within one turn of a scope.
func atMost(a, b engine.Value, scope *engine.Scope) bool {
	x, _ := a.Form()
	y, _ := b.Form()
	if x.Root != nil && x.Root == y.Root && x.Index == nil && y.Index == nil && x.Root.Scope.Encloses(scope) {
		return x.Add <= y.Add
	}
	return len(a.Addrs) == 0 && len(b.Addrs) == 0 && a.Int.Hi() <= b.Int.Lo()
}
