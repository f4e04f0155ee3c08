package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/models"
)

// go/ssa follows a Select with a chain of tests of its index. We give that chain to
// the default case alone, and send each other case straight to where its test leads.

// A selection is a select statement whose cases have yet to reach their bodies.
type selection struct {
	cases    []*ir.Block
	received []ir.Operand // {value, ok} for each receiving case
	latest   ir.Operand   // that of the case whose body is being lowered
}

// The fields of a Select's result.
const (
	selectIndex = iota
	selectOk
	selectFirstValue
)

// touchChannel makes a close race with a send or another close, as the race detector does.
func (b *body) touchChannel(channel ir.Operand, verb string, write bool) {
	b.Emit(&ir.Touch{Addr: channel, Size: b.Number(1), Write: write, Verb: verb})
}

func (b *body) makeChannel(instr *ssa.MakeChan) ir.Operand {
	typ, size := b.Type(instr.Type()), b.index(instr.Size)
	b.require(b.Number(0), ir.Le, size, "channel size out of range")
	b.checkSize(typ.Elem.Elem, size)
	return b.NewChannel(typ, size)
}

// receive yields {value, ok}, for a receive or a select.
func (b *body) receive(channel, by ssa.Value) ir.Operand {
	pair := b.Receive(b.value(channel))
	switch {
	case !models.IsTimeChannel(channel.Type()):
	case usesReceived(by) && b.isExecuted():
		return models.TickedAt(b.Builder, b.value(channel), pair, b.unit.execution.named("time", "Now"))
	default:
		models.Ticked(b.Builder, b.value(channel))
	}
	return pair
}

func usesReceived(by ssa.Value) bool {
	_, selects := by.(*ssa.Select)
	return slices.ContainsFunc(*by.Referrers(), func(use ssa.Instruction) bool {
		_, isNote := use.(*ssa.DebugRef)
		part, isPart := use.(*ssa.Extract)
		return !isNote && (!selects || isPart && part.Index >= selectFirstValue)
	})
}

func (b *body) selectCases(instr *ssa.Select) {
	state := &selection{}
	b.selects.Set(instr, state)
	pos := b.Pos
	for _, option := range instr.States {
		if option.Dir == types.SendOnly {
			b.Pos = ir.Pos(option.Pos)
			b.touchChannel(b.value(option.Chan), "send", false)
		}
	}
	start := b.Current()
	for _, option := range instr.States {
		b.Block, b.Pos = b.NewBlock(), ir.Pos(option.Pos)
		state.cases = append(state.cases, b.Block)
		if option.Dir == types.SendOnly {
			b.Emit(&ir.Send{Chan: b.value(option.Chan), Value: b.value(option.Send)})
		} else {
			state.received = append(state.received, b.receive(option.Chan, instr))
		}
	}
	chain := b.NewBlock()
	succs := append([]*ir.Block(nil), state.cases...)
	if !instr.Blocking {
		succs = append(succs, chain)
	}
	b.Block, b.Pos = start, pos
	b.End(&ir.Select{Default: !instr.Blocking}, succs...)
	b.Block = chain
	for _, option := range instr.States {
		if !instr.Blocking && option.Dir == types.RecvOnly && models.IsTimeChannel(option.Chan.Type()) {
			models.NotDue(b.Builder, b.value(option.Chan))
		}
	}
}

// selected yields part of a Select's result. A body takes its value before its ok.
func (b *body) selected(instr *ssa.Select, index int) ir.Operand {
	state := b.selects[instr]
	switch index {
	case selectIndex:
		return nil
	case selectOk:
		return b.Part(state.latest, 1)
	}
	state.latest = state.received[index-selectFirstValue]
	return b.Part(state.latest, 0)
}

// selectTest recognises the comparison of a Select's index with the number of a case.
func selectTest(value ssa.Value) (source *ssa.Select, option int64) {
	test, ok := value.(*ssa.BinOp)
	if !ok {
		return nil, 0
	}
	index, ok := test.X.(*ssa.Extract)
	if !ok || index.Index != selectIndex {
		return nil, 0
	}
	if source, ok = index.Tuple.(*ssa.Select); !ok {
		return nil, 0
	}
	return source, test.Y.(*ssa.Const).Int64()
}

// dispatch lowers a branch if it is on a Select's index, and reports whether it was.
func (b *body) dispatch(branch *ssa.If) bool {
	source, option := selectTest(branch.Cond)
	if source == nil {
		return false
	}
	b.Jump(b.successor(branch.Block(), 1))
	b.Block = b.selects[source].cases[option]
	b.Jump(b.successor(branch.Block(), 0))
	return true
}

// mergeUntested handles a test whose branch go/ssa removed because both ways lead to one place.
func (b *body) mergeUntested(test *ssa.BinOp) {
	instrs := test.Block().Instrs
	if branch, ok := instrs[len(instrs)-1].(*ssa.If); ok && branch.Cond == test {
		return
	}
	source, option := selectTest(test)
	merge := b.NewBlock()
	b.Jump(merge)
	b.Block = b.selects[source].cases[option]
	b.Jump(merge)
	b.Block = merge
}
