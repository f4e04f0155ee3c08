package reorder

import (
	"context"
	"slices"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// A reach is the pairs that a fence would stand between, on some way and on every way.
type reach struct{ may, must []int }

// Places narrows down where fences are worth trying. The program has a fence for no pairs at
// each candidate. One is left out if it is on no cycle that the model allows, or if another
// would do all that it does. Of two that are as good, the earlier in the list stays.
//
//	x = 1; /* stays */ if (c) { /* left out */ n++; } a = y;
func (g *Graph) Places(ctx context.Context, m *memmodel.Model, candidates []ir.Pos) []ir.Pos {
	reaches := map[ir.Pos]*reach{}
	for _, pos := range candidates {
		reaches[pos] = &reach{}
	}
	for i, pair := range g.Cycles(ctx, []*memmodel.Model{m}).relaxed(m) {
		if g.isSpent(pair[0].pos) {
			return candidates
		}
		g.notePair(m, reaches, i, pair)
	}
	if len(g.gaps) > 0 {
		return candidates
	}
	var kept []ir.Pos
	covers := func(a, b ir.Pos) bool {
		return !slices.ContainsFunc(reaches[b].may, func(pair int) bool { return !slices.Contains(reaches[a].must, pair) })
	}
	for _, pos := range candidates {
		if len(reaches[pos].may) > 0 && !slices.ContainsFunc(kept, func(other ir.Pos) bool { return covers(other, pos) }) {
			kept = append(slices.DeleteFunc(kept, func(other ir.Pos) bool { return covers(pos, other) }), pos)
		}
	}
	return kept
}

// relaxed returns the ends of the segments on whose account a cycle may be allowed.
func (c Cycles) relaxed(m *memmodel.Model) (pairs [][2]*event) {
	seen := map[[2]*event]bool{}
	for _, found := range c.list {
		for _, s := range found.legs {
			if pair := [2]*event{s.from, s.to}; c.mayRelax(m, s) && !seen[pair] {
				seen[pair], pairs = true, append(pairs, pair)
			}
		}
	}
	return pairs
}

func (g *Graph) notePair(m *memmodel.Model, reaches map[ir.Pos]*reach, number int, pair [2]*event) {
	between := g.between(m, pair[0], pair[1])
	inside := map[*step]bool{}
	for _, s := range between {
		inside[s] = true
	}
	for _, fence := range between {
		r := reaches[fence.pos]
		if r == nil || !isFence(fence.instr) || slices.Contains(r.may, number) {
			continue
		}
		bypassed := false
		follow(pair[0].step, func(s *step) bool {
			g.walking.Spend(1)
			bypassed = bypassed || s == pair[1].step
			return inside[s] && s.instr != fence.instr
		})
		if r.may = append(r.may, number); !bypassed {
			r.must = append(r.must, number)
		}
	}
}
