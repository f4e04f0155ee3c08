package reorder

import (
	"slices"

	"github.com/heddle/heddle/memmodel"
)

// A shape is all that a model needs to know of a segment.
type shape struct {
	from, to                    end
	passes                      barrierSet
	crosses, same, lone, halves bool
	plain, chained              memmodel.Dependency
}

type end struct {
	memmodel.Event
	inUpdate bool
}

func (e *event) end() end { return end{e.Event, e.twin != nil} }

type verdictKey struct {
	model  *memmodel.Model
	shapes string
}

type keptKey struct {
	model *memmodel.Model
	shape shape
}

func (g *Graph) shapeOf(s *segment) shape {
	sh := shape{from: s.from.end(), to: s.to.end(), passes: s.passes, crosses: s.crosses, same: s.same, lone: s.lone, halves: s.halves}
	if s.from.isLoad() && !s.crosses && !s.lone && !s.halves {
		sh.plain, sh.chained = g.plain.HowAlways(s.from.Access, s.to.Access), g.chained.HowAlways(s.from.Access, s.to.Access)
	}
	return sh
}

// keeps reports whether the ends of a segment take effect in order.
func (g *Graph) keeps(m *memmodel.Model, s *segment) bool {
	return s.crosses || s.lone || g.keepsShape(m, g.shapeOf(s))
}

func (g *Graph) keepsShape(m *memmodel.Model, sh shape) bool {
	kept, known := g.kept[keptKey{m, sh}]
	if !known {
		d := &drawing{Graph: g, model: m}
		from, to := d.add(sh, 0, 1)
		kept = m.Keeps(&d.Execution, from, to)
		g.kept[keptKey{m, sh}] = kept
	}
	return kept
}

// allows asks a model about a cycle, and reports whether the answer took work.
func (g *Graph) allows(m *memmodel.Model, legs []*segment) (allowed, isNew bool) {
	names := make([]rune, len(legs))
	for i, s := range legs {
		if s.shape == 0 {
			sh := g.shapeOf(s)
			if g.shapes[sh] == 0 {
				g.shapes[sh] = firstShape + rune(len(g.shapes))
			}
			s.shape = g.shapes[sh]
		}
		names[i] = s.shape
	}
	key := verdictKey{m, string(names)}
	allowed, known := g.verdicts[key]
	if !known {
		allowed = m.Feasible(g.draw(m, legs))
		g.verdicts[key] = allowed
	}
	return allowed, !known
}

// firstShape lies above the surrogates, so that each shape is a valid rune.
const firstShape = 0xE000

// A drawing is the part of an execution that a cycle stands for.
type drawing struct {
	memmodel.Execution
	*Graph
	model   *memmodel.Model
	threads int
}

// draw lays out a cycle. A load that no store of the cycle feeds reads one that the next overwrites.
func (g *Graph) draw(m *memmodel.Model, legs []*segment) *memmodel.Execution {
	d := &drawing{Graph: g, model: m}
	locations := 0
	for _, s := range legs {
		if !s.same {
			locations++
		}
	}
	froms, tos := make([]int, len(legs)), make([]int, len(legs))
	starts, location := make([]int, len(legs)), 0
	for i, s := range legs {
		if starts[i] = location; !s.same {
			location = (location + 1) % locations
		}
		froms[i], tos[i] = d.add(g.shapeOf(s), starts[i], location)
	}
	for i, s := range legs {
		next, previous := (i+1)%len(legs), (i+len(legs)-1)%len(legs)
		switch communication(s.to, legs[next].from) {
		case readsFrom:
			d.ReadFrom(froms[next], tos[i])
		case coherence:
			d.Overwrite(tos[i], froms[next])
		case fromRead:
			source := tos[previous]
			if !s.lone {
				source = d.Add(memmodel.Event{Kind: memmodel.Store, Thread: memmodel.Unknown, Location: starts[next], Order: memmodel.Relaxed})
				d.ReadFrom(tos[i], source)
			}
			d.Overwrite(source, froms[next])
		}
	}
	return &d.Execution
}

// The edges of a cycle, as reports name them.
const (
	programOrder = "po"
	readsFrom    = "rf"
	coherence    = "co"
	fromRead     = "fr"
)

func communication(a, b *event) string {
	switch {
	case a.isLoad():
		return fromRead
	case b.isLoad():
		return readsFrom
	}
	return coherence
}

// add lays out a segment in threads of its own. Its barriers stand side by side, since their order is not known.
func (d *drawing) add(sh shape, here, there int) (from, to int) {
	thread := d.newThread()
	if sh.halves {
		sh.from.inUpdate, sh.to.inUpdate = false, false
	}
	from, _, after := d.addEnd(sh.from, thread, here)
	if sh.lone {
		return from, from
	}
	if sh.crosses {
		signal := d.addAfter(after, memmodel.Event{Kind: memmodel.Sync, Thread: thread})
		thread = d.newThread()
		after = d.Add(memmodel.Event{Kind: memmodel.Sync, Thread: thread})
		d.Synchronise(signal, after)
	}
	to, before, _ := d.addEnd(sh.to, thread, there)
	d.Sequence(after, before)
	for _, b := range d.flow.barriersIn(sh.passes) {
		_, first, last := d.addEnd(end{b.Event, b.update}, thread, memmodel.Unknown)
		d.Sequence(after, first)
		d.Sequence(last, before)
	}
	how := sh.plain
	if !d.model.HasAtomicStores() {
		how = sh.chained
	}
	if sh.to.isLoad() {
		how &^= memmodel.Data
	}
	if how != 0 {
		d.Depend(from, to, how)
	}
	return from, to
}

func (e end) isLoad() bool { return e.Kind == memmodel.Load }

func (d *drawing) newThread() int {
	d.threads++
	return d.threads
}

func (d *drawing) addAfter(earlier int, e memmodel.Event) int {
	later := d.Add(e)
	d.Sequence(earlier, later)
	return later
}

// addEnd adds an event with its other half, if it has one, and also returns the first and last of the two.
func (d *drawing) addEnd(e end, thread, location int) (own, first, last int) {
	half := e.Event
	if half.Thread, half.Location = thread, location; !e.inUpdate {
		own = d.Add(half)
		return own, own, own
	}
	half.Kind = memmodel.Load
	first = d.Add(half)
	half.Kind = memmodel.Store
	last = d.addAfter(first, half)
	if d.Update(first, last); e.isLoad() {
		return first, first, last
	}
	return last, first, last
}

// delays returns the legs of an allowed cycle that the model relaxes, and those after which
// it relaxes a read-from edge. If it keeps each edge alone, the weak fences are to blame.
func (g *Graph) delays(m *memmodel.Model, legs []*segment) (own, onward []bool) {
	own, onward = make([]bool, len(legs)), make([]bool, len(legs))
	for i, s := range legs {
		next := legs[(i+1)%len(legs)]
		own[i] = g.mayRelax(m, s) && !g.orders(m, s)
		onward[i] = m.IsHardware() && !m.HasAtomicStores() && communication(s.to, next.from) == readsFrom &&
			(s.lone || g.mayRelax(m, s)) && g.mayRelax(m, next)
	}
	if !slices.Contains(own, true) && !slices.Contains(onward, true) {
		for i, s := range legs {
			own[i] = g.mayRelax(m, s)
		}
	}
	return own, onward
}

// orders is like keeps, and for a language asks whether the program says anything of the order.
func (g *Graph) orders(m *memmodel.Model, s *segment) bool {
	if m.IsHardware() || s.crosses {
		return g.keeps(m, s)
	}
	fenced := slices.ContainsFunc(g.flow.barriersIn(s.passes), func(b barrier) bool { return b.Kind == memmodel.Fence })
	return fenced || s.from.isLoad() && s.from.Order > memmodel.Relaxed || !s.to.isLoad() && s.to.Order > memmodel.Relaxed
}
