package prover

import (
	"maps"
	"slices"

	"github.com/heddle/heddle/internal/assertion/flow"
	"github.com/heddle/heddle/internal/assertion/relation"
	"github.com/heddle/heddle/internal/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A pack has at most this many cells that threads share, and this many in all.
const (
	maxSharedCells = 12
	maxCells       = 24
)

// dependences says which variables bear on which.
type dependences struct {
	variables []flow.Variable
	sources   [][]relation.Var // what a variable is computed from or compared with
	copies    [][]relation.Var // the registers that are computed from it
	stores    map[relation.Var][]place
	claims    []claimAt
}

type place struct {
	routine *flow.Routine
	block   *ir.Block
}

type claimAt struct {
	op *flow.Claim
	place
}

func findDependences(program *flow.Program) *dependences {
	count := len(program.Variables)
	d := &dependences{
		variables: program.Variables, sources: make([][]relation.Var, count), copies: make([][]relation.Var, count),
		stores: map[relation.Var][]place{},
	}
	for _, routine := range program.Routines {
		for _, block := range routine.Blocks {
			for _, op := range routine.Ops[block.Index] {
				d.add(op, place{routine, block})
			}
		}
	}
	return d
}

func (d *dependences) add(op flow.Op, at place) {
	dst, uses := flow.Operands(op)
	switch op := op.(type) {
	case *flow.Claim:
		d.claims = append(d.claims, claimAt{op, at})
	case *flow.Assume:
		for _, v := range uses {
			d.sources[v] = append(d.sources[v], uses...)
		}
	case *flow.Store:
		for _, w := range op.Writes {
			d.sources[w.Cell.Var] = append(d.sources[w.Cell.Var], w.Uses()...)
			d.stores[w.Cell.Var] = append(d.stores[w.Cell.Var], at)
		}
	}
	if dst != 0 {
		d.sources[dst] = append(d.sources[dst], uses...)
		for _, v := range uses {
			d.copies[v] = append(d.copies[v], dst)
		}
	}
}

// A slicer collects variables, the nearest to an assertion first.
type slicer struct {
	*dependences
	chosen        map[relation.Var]bool
	order         []relation.Var
	cells, shared int
	visited       map[*ir.Block]bool
}

func (d *dependences) newSlicer() *slicer {
	return &slicer{dependences: d, chosen: map[relation.Var]bool{}, visited: map[*ir.Block]bool{}}
}

// slice returns the variables for a claim: those of the tests that lead to it, and
// while more tests are allowed, of those that lead to the stores that it depends on.
func (d *dependences) slice(claim claimAt, conditions int, b *budget) []relation.Var {
	const stepsPerVisit = 200
	s := d.newSlicer()
	_, uses := flow.Operands(claim.op)
	s.grow(uses, true)
	conditions = s.addTests(claim.place, conditions, true)
	for i := 0; i < len(s.order) && conditions > 0; i++ {
		for _, at := range d.stores[s.order[i]] {
			conditions = s.addTests(at, conditions, true)
		}
	}
	b.steps -= stepsPerVisit * (len(s.order) + len(s.visited))
	return slices.Sorted(maps.Keys(s.chosen))
}

// addTests walks back from a place, and returns how many more tests are allowed.
func (s *slicer) addTests(from place, allowed int, related bool) int {
	for work := []*ir.Block{from.block}; len(work) > 0 && allowed > 0; work = work[1:] {
		if s.visited[work[0]] {
			continue
		}
		s.visited[work[0]] = true
		for _, op := range slices.Backward(from.routine.Ops[work[0].Index]) {
			if _, tests := op.(*flow.Assume); tests && allowed > 0 {
				if _, uses := flow.Operands(op); len(uses) > 0 {
					s.grow(uses, related)
					allowed--
				}
			}
		}
		work = append(work, work[0].Preds...)
	}
	return allowed
}

// grow adds some variables, with all that is related to them or else only the cells
// and named variables that they are computed from.
func (s *slicer) grow(seeds []relation.Var, related bool) {
	next := len(s.order)
	s.add(seeds)
	for ; next < len(s.order); next++ {
		v := s.order[next]
		if related || s.variables[v].Name == "" {
			s.add(s.sources[v])
		}
		if related {
			s.add(s.copies[v])
		}
	}
}

func (s *slicer) add(vars []relation.Var) {
	for _, v := range vars {
		if cell := s.variables[v].Cell; !s.chosen[v] && (cell == nil || s.admit(cell)) {
			s.chosen[v], s.order = true, append(s.order, v)
		}
	}
}

func (s *slicer) admit(cell *flow.Cell) bool {
	if s.cells >= maxCells || cell.IsShared() && s.shared >= maxSharedCells {
		return false
	}
	if s.cells++; cell.IsShared() {
		s.shared++
	}
	if cell.Index != 0 {
		s.chosen[cell.Index] = true
	}
	return true
}

// Subjects returns the variables that a claim tests, as far as the user has named them.
func (p *Prover) Subjects(event *engine.Claim) []flow.Variable {
	s := p.newSlicer()
	for _, claim := range p.claims {
		if claim.op.Event != event {
			continue
		}
		if _, uses := flow.Operands(claim.op); len(uses) > 0 {
			s.grow(uses, false)
		} else {
			s.addTests(claim.place, 1, false)
		}
	}
	var named []flow.Variable
	for _, v := range s.order {
		if p.variables[v].Name != "" {
			named = append(named, p.variables[v])
		}
	}
	return named
}
