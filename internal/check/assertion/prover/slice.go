package prover

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/internal/ir"
)

// influences says which variables bear on which.
type influences struct {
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

func findInfluences(program *flow.Program) *influences {
	count := len(program.Variables)
	d := &influences{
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

func (d *influences) add(op flow.Op, at place) {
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
	*influences
	chosen, cells domain.Set
	order         []relation.Var
	shared        int
	visited       map[*ir.Block]bool
}

func (d *influences) newSlicer() *slicer {
	return &slicer{influences: d, visited: map[*ir.Block]bool{}}
}

// slice returns the variables for a claim: those of the tests that lead to it and, if the
// effort is thorough, of those that lead to the stores that it depends on.
//
//	if (a > 0) x = 1;  |  if (b > 0) assert(x == 0);  // x, then b, and a only if thorough
func (d *influences) slice(claim claimAt, try effort, b *budget.Budget) (cells, vars domain.Set) {
	const stepsPerVisit = 200
	s := d.newSlicer()
	s.addClaim(claim, try.tests, true)
	for i := 0; i < len(s.order) && try.thorough; i++ {
		for _, at := range d.stores[s.order[i]] {
			s.addTests(at, try.tests, true)
		}
	}
	b.Spend(stepsPerVisit * (len(s.order) + len(s.visited)))
	return s.cells, s.chosen
}

// addClaim counts a claim as a test, unless it is a plain failure that a branch guards.
func (s *slicer) addClaim(claim claimAt, tests int, related bool) {
	if _, uses := flow.Operands(claim.op); len(uses) > 0 {
		s.grow(uses, related)
		tests--
	}
	s.addTests(claim.place, tests, related)
}

// addTests walks back from a place, past at most so many tests on any path.
func (s *slicer) addTests(from place, tests int, related bool) {
	type visit struct {
		block *ir.Block
		tests int
	}
	for work := []visit{{from.block, tests}}; len(work) > 0; work = work[1:] {
		at := work[0]
		if at.tests <= 0 || s.visited[at.block] {
			continue
		}
		s.visited[at.block] = true
		for _, op := range slices.Backward(from.routine.Ops[at.block.Index]) {
			if _, isTest := op.(*flow.Assume); isTest && at.tests > 0 {
				if _, uses := flow.Operands(op); len(uses) > 0 {
					s.grow(uses, related)
					at.tests--
				}
			}
		}
		for _, pred := range at.block.Preds {
			work = append(work, visit{pred, at.tests})
		}
	}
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
		if cell := s.variables[v].Cell; !s.chosen.Has(v) && (cell == nil || s.admit(cell)) {
			s.chosen, s.order = s.chosen.Add(v), append(s.order, v)
		}
	}
}

func (s *slicer) admit(cell *flow.Cell) bool {
	if s.cells.Len() >= budget.CellsPerPack || cell.IsShared() && s.shared >= budget.SharedCellsPerPack {
		return false
	}
	if s.cells = s.cells.Add(cell.Var); cell.IsShared() {
		s.shared++
	}
	if cell.Index != 0 {
		s.chosen = s.chosen.Add(cell.Index)
	}
	return true
}

// Subjects returns the variables that a claim tests, as far as the user has named them.
func (p *Prover) Subjects(event *engine.Claim) []flow.Variable {
	s := p.newSlicer()
	for _, claim := range p.claims {
		if claim.op.Event == event {
			s.addClaim(claim, 1, false)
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
