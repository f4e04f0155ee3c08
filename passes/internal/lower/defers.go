package lower

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// defers is the state of lowering a function's defer statements. The deferred calls
// are emitted at each return, and once more in a chain of handlers.
type defers struct {
	groups []*deferGroup
	shared *deferGroup // the only group, if the body of a range over a function defers
	stack  *pending    // what is deferred at the instruction being lowered
	stacks memo.Map[pending, *pending]
	blocks memo.Map[*pending, *ir.Block]
}

// A pending is a stack of groups that may have calls to run. Equal stacks are one
// pointer, so they share a handler. The empty stack is nil.
type pending struct {
	group   *deferGroup
	certain bool
	below   *pending
}

func (d *defers) push(group *deferGroup, certain bool) {
	top := pending{group, certain, d.stack}
	d.stack = d.stacks.Get(top, func() *pending { return &top })
}

// enterDefers finds what is deferred at the start of a block, and gives it its handler.
func (b *body) enterDefers(block *ssa.BasicBlock) {
	b.defers.stack = nil
	if shared := b.defers.shared; shared != nil && block.Index > 0 && block != b.source.Recover {
		b.defers.push(shared, true)
	}
	for _, group := range b.defers.groups {
		if group.follows[block.Index] {
			b.defers.push(group, group.certainAt(block))
		}
	}
	b.Block.Unwind = b.handler(b.defers.stack)
}

// openDeferStack makes the list that the bodies of ranges over functions share with this function.
func (b *body) openDeferStack() ir.Operand {
	list := b.New(b.Word)
	if shared := b.defers.shared; shared != nil {
		shared.list = list
		b.defers.push(shared, true)
		b.Protect(b.handler(b.defers.stack))
	}
	return list
}

// postpone lowers a defer statement.
func (b *body) postpone(site *ssa.Defer) {
	inputs := b.valueList(callInputs(&site.Call))
	if site.DeferStack != nil {
		b.enlist(b.As(b.PointerTo(b.Word), b.value(site.DeferStack)), site, inputs)
		return
	}
	group := b.defers.groups[slices.IndexFunc(b.defers.groups, func(group *deferGroup) bool { return slices.Contains(group.sites, site) })]
	if group.list != nil {
		b.enlist(group.list, site, inputs)
	} else {
		b.defers.push(group, true)
	}
	if group.flag != nil {
		b.Store(group.flag, ir.IntConst(ir.Bool, 1), ir.Hidden)
	}
	for i, slot := range group.slots {
		if slot != nil {
			b.Store(slot, inputs[i], ir.Hidden)
		}
	}
	b.Protect(b.handler(b.defers.stack))
}

// nodeTag marks the list nodes of one defer statement: {next, inputs...}.
func (b *body) nodeTag(site *ssa.Defer) *ir.Tag {
	if b.unit.nodes[site] == nil {
		members := []repr.Member{{Name: "next", Type: b.Word}}
		for _, input := range callInputs(&site.Call) {
			members = append(members, repr.Member{Name: "input", Type: b.Type(input.Type())})
		}
		b.unit.nodes[site] = &ir.Tag{Name: "deferred", Elem: b.Record(members...)}
	}
	return b.unit.nodes[site]
}

func (b *body) enlist(list ir.Operand, site *ssa.Defer, inputs []ir.Operand) {
	tag := b.nodeTag(site)
	node := b.Freeze(tag.Elem, append([]ir.Operand{b.Load(list, ir.Hidden)}, inputs...)...)
	b.Store(list, b.Tagged(b.Word, node, tag), ir.Hidden)
}

// handler returns the block that runs a stack's calls during unwinding.
func (b *body) handler(stack *pending) *ir.Block {
	if stack == nil {
		return nil
	}
	return b.unwinder(stack)
}

func (b *body) unwinder(stack *pending) *ir.Block {
	if block := b.defers.blocks[stack]; block != nil {
		return block
	}
	resume, pos := b.Block, b.Pos
	block := b.NewBlock()
	b.defers.blocks.Set(stack, block)
	b.Block, block.Unwind = block, nil
	switch {
	case stack != nil:
		b.runTop(stack)
		b.Jump(b.unwinder(stack.below))
	case b.Function.Recovers:
		b.When(b.Value(ir.Bool, &ir.Unwinding{}), func() { b.End(&ir.Raise{Kind: ir.Resume}) })
		b.Jump(b.blocks[b.source.Recover.Index])
	default:
		b.End(&ir.Raise{Kind: ir.Resume})
	}
	b.Block, b.Pos = resume, pos
	return block
}

func (b *body) runDefers() {
	pos := b.Pos
	for ; b.defers.stack != nil; b.defers.stack = b.defers.stack.below {
		b.runTop(b.defers.stack)
	}
	if b.Current().Unwind != nil {
		b.Protect(nil)
	}
	b.Pos = pos
}

// runForgottenDefers makes up for go/ssa, which drops RunDefers from a function whose
// only defer statements are inside ranges over functions. The results are read anew.
func (b *body) runForgottenDefers(instr *ssa.Return) {
	if b.defers.stack == nil {
		return
	}
	b.runDefers()
	for _, result := range instr.Results {
		if load, ok := result.(*ssa.UnOp); ok {
			b.values[load] = b.unary(load)
		}
	}
}

// runTop emits the calls of a stack's top group. If one panics, the rest still run.
func (b *body) runTop(stack *pending) {
	group := stack.group
	if group.list != nil {
		b.runList(group, b.handler(stack))
		return
	}
	b.Protect(b.handler(stack.below))
	site := group.sites[0]
	b.Pos = ir.Pos(site.Call.Pos())
	if stack.certain {
		b.call(&site.Call, b.valueList(callInputs(&site.Call)), true)
		return
	}
	b.When(b.Load(group.flag, ir.Hidden), func() {
		var inputs []ir.Operand
		for i, input := range callInputs(&site.Call) {
			if slot := group.slots[i]; slot != nil {
				inputs = append(inputs, b.Load(slot, ir.Hidden))
			} else {
				inputs = append(inputs, b.value(input))
			}
		}
		b.call(&site.Call, inputs, true)
	})
}

func (b *body) runList(group *deferGroup, handler *ir.Block) {
	b.Protect(nil)
	b.While(func() ir.Operand { return b.Load(group.list, ir.Hidden) }, func(node ir.Operand) {
		for _, site := range group.sites {
			if len(group.sites) == 1 {
				b.runNode(group, site, node, handler)
				return
			}
			b.When(b.Value(ir.Bool, &ir.HasTag{X: node, Tag: b.nodeTag(site)}), func() { b.runNode(group, site, node, handler) })
		}
	})
}

// runNode pops a node and makes its call.
func (b *body) runNode(group *deferGroup, site *ssa.Defer, tagged ir.Operand, handler *ir.Block) {
	b.Pos = ir.Pos(site.Call.Pos())
	tag := b.nodeTag(site)
	node := b.Value(b.PointerTo(tag.Elem), &ir.Untag{X: tagged, Tag: tag})
	b.Store(group.list, b.Peek(node, 0), ir.Hidden)
	inputs := make([]ir.Operand, len(tag.Elem.Fields)-1)
	for i := range inputs {
		inputs[i] = b.Peek(node, i+1)
	}
	b.Protect(handler)
	b.call(&site.Call, inputs, true)
}
