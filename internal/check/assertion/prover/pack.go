package prover

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/check/assertion/flow"
)

// A pack is a set of variables that are analysed together.
type pack struct {
	variables []flow.Variable
	vars      domain.Set
	shared    domain.Set // the cells that threads share, and their indices
	cells     []*flow.Cell
	writes    []*flow.Write
	numbers   map[*flow.Write]int // indices into writes
	writesTo  map[*flow.Cell]writeSet
	traced    func(*flow.Event) bool // nil if no event is
}

func newPack(program *flow.Program, vars domain.Set) *pack {
	p := &pack{variables: program.Variables, vars: vars, numbers: map[*flow.Write]int{}, writesTo: map[*flow.Cell]writeSet{}}
	for v := range vars.All() {
		cell := program.Variables[v].Cell
		if cell != nil && cell.IsShared() {
			p.shared = p.shared.Add(v)
		}
		if cell == nil || cell.Var != v {
			continue
		}
		p.cells = append(p.cells, cell)
		for _, w := range cell.Writes {
			p.numbers[w], p.writesTo[cell] = len(p.writes), p.writesTo[cell].with(len(p.writes))
			p.writes = append(p.writes, w)
		}
	}
	return p
}

func (p *pack) has(cell *flow.Cell) bool { return cell != nil && p.vars.Has(cell.Var) }

// selectWrites returns the writes that satisfy a test.
func (p *pack) selectWrites(keep func(*flow.Write) bool) writeSet {
	var set writeSet
	for i, w := range p.writes {
		if keep(w) {
			set = set.with(i)
		}
	}
	return set
}
