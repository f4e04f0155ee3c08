package order

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
)

// A use is an operation at one point.
type use struct {
	point *Point
	op    *operation
	exact bool
}

// A stance is an operation at all the points that have the same list of them. Each call of a shared
// frame has all that frame's, so a large program has millions of uses, of which few are ever asked for.
type stance struct {
	op     *operation
	order  [2]int32 // of the operation in its list, and of the target in the operation
	points *[]*Point
}

// index lists each operation under the objects and threads that it affects.
func (g *Graph) index() {
	type alike struct {
		points          []*Point
		started         []*threadGraph
		opaque, settles bool
	}
	byCallee := map[*engine.Frame]*alike{}
	for _, p := range g.points {
		if len(p.ops) == 0 {
			continue
		}
		group := byCallee[p.callee]
		if group == nil {
			if group = new(alike); p.callee != nil {
				byCallee[p.callee] = group
			}
			for i, op := range p.ops {
				for _, t := range op.starts {
					if tg := g.threads[t]; tg != nil {
						group.started = append(group.started, tg)
					}
				}
				for j, t := range op.targets {
					t.object.stances = append(t.object.stances, stance{op, [2]int32{int32(i), int32(j)}, &group.points})
				}
				group.opaque, group.settles = group.opaque || op.opaque && op.waits(), group.settles || op.settles()
			}
		}
		group.points = append(group.points, p)
		for _, tg := range group.started {
			tg.spawns = append(tg.spawns, p)
		}
		if group.opaque {
			g.threads[p.Thread].opaque = append(g.threads[p.Thread].opaque, p)
		}
		if group.settles {
			g.settling = append(g.settling, p)
		}
	}
	for _, o := range g.objects {
		o.siblings = g.byObject[o.ID]
	}
}

// uses lists the object's own, and those of the spans that overlap it, in the order of their points.
func (o *syncObject) uses() []use {
	if o.used == nil {
		o.used = o.gather(func(s stance) []*Point { return *s.points })
	}
	return o.used
}

// gather lists the uses at the points that it is told to choose.
func (o *syncObject) gather(choose func(stance) []*Point) []use {
	type ordered struct {
		use
		order [2]int32
	}
	var all []ordered
	for _, other := range o.siblings {
		if !other.span.Overlaps(o.span) {
			continue
		}
		for _, s := range other.stances {
			for _, p := range choose(s) {
				all = append(all, ordered{use{p, s.op, s.op.exact && other == o && !p.floating}, s.order})
			}
		}
	}
	slices.SortFunc(all, func(a, b ordered) int {
		return cmp.Or(cmp.Compare(a.point.ID, b.point.ID), cmp.Compare(a.order[0], b.order[0]), cmp.Compare(a.order[1], b.order[1]))
	})
	uses := make([]use, len(all))
	for i := range all {
		uses[i] = all[i].use
	}
	return uses
}
