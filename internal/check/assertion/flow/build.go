package flow

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/check/assertion/relation"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
	"github.com/heddle/heddle/memmodel"
)

type builder struct {
	*Program
	graph  *order.Graph
	result *engine.Result

	places   map[engine.Event]order.Context // all of them in one
	joins    map[*engine.Thread]int         // how many places may join each
	routines map[*engine.Frame]*Routine
	queue    []*engine.Frame
	reaches  memo.Map[*engine.Frame, *reach]
	memory

	leavesHalfWay bool
	routine       *Routine
	block         *ir.Block
}

// Build translates a graph that was made with [engine.Options.Assertions].
// It returns nil if a handler may take over from anywhere in an expanded call, which no edge between blocks can say.
func Build(graph *order.Graph) *Program {
	b := &builder{
		Program: &Program{Variables: make([]Variable, 1)}, graph: graph, result: graph.Result,
		places: map[engine.Event]order.Context{}, joins: map[*engine.Thread]int{},
		routines: map[*engine.Frame]*Routine{},
	}
	b.timeline = timeline{map[*engine.Sync][]*Event{}, map[*Routine][]*Event{}, map[*Routine]*Event{}}
	b.survey()
	for _, t := range b.result.Threads {
		b.routineOf(t.Frame)
	}
	for ; len(b.queue) > 0; b.queue = b.queue[1:] {
		b.buildRoutine(b.queue[0])
	}
	if b.leavesHalfWay {
		return nil
	}
	b.bindMemory()
	return b.Program
}

func (b *builder) routineOf(f *engine.Frame) *Routine {
	if b.routines[f] == nil {
		routine := &Routine{Thread: f.Thread}
		for _, param := range f.Function.Params {
			routine.Inputs = append(routine.Inputs, b.newVariable(param.Typ, ""))
		}
		b.routines[f], b.Routines, b.queue = routine, append(b.Routines, routine), append(b.queue, f)
	}
	return b.routines[f]
}

func (b *builder) buildRoutine(f *engine.Frame) {
	b.routine = b.routines[f]
	b.block = b.newBlock()
	if f.Thread != nil {
		b.routine.Begin = b.event(memmodel.Event{Kind: memmodel.Sync})
	}
	own := newActivation(f)
	for i, param := range f.Function.Params {
		if isScalar(param.Typ) {
			b.emit(&Assign{Dst: b.register(own, param), Value: relation.Of(b.routine.Inputs[i])})
		}
	}
	exits := b.addFrame(own, b.block)
	if f.Thread != nil {
		b.block = b.newBlock()
		for _, last := range slices.Concat(exits...) {
			connect(last, b.block)
		}
		b.emit(&Hold{Releases: true})
		b.emit(&Pause{Points: b.graph.Last(f.Thread)})
		b.ends[b.routine] = b.event(memmodel.Event{Kind: memmodel.Sync})
		b.emit(&Exit{})
	}
	b.routine.Loops = ir.AnalyseLoops(&ir.Function{Blocks: b.routine.Blocks})
	number(b.routine)
}

func (b *builder) newBlock() *ir.Block {
	block := &ir.Block{Index: len(b.routine.Blocks)}
	b.routine.Blocks, b.routine.Ops = append(b.routine.Blocks, block), append(b.routine.Ops, nil)
	return block
}

// follow goes on in a new block after the given one.
func (b *builder) follow(from *ir.Block) {
	b.block = b.newBlock()
	connect(from, b.block)
}

func connect(from, to *ir.Block) {
	if !slices.Contains(from.Succs, to) {
		from.Succs, to.Preds = append(from.Succs, to), append(to.Preds, from)
	}
}

func (b *builder) emit(op Op) {
	b.routine.Ops[b.block.Index] = append(b.routine.Ops[b.block.Index], op)
}

// addFrame lays out a frame after a block, and returns the last blocks of each exit.
func (b *builder) addFrame(a *activation, from *ir.Block) [][]*ir.Block {
	nodes := a.frame.Nodes
	if len(nodes) == 0 {
		return nil
	}
	first, last := make([]*ir.Block, len(nodes)), make([]*ir.Block, len(nodes))
	for i, node := range nodes {
		b.block = b.newBlock()
		first[i] = b.block
		b.addNode(a, node)
		last[i] = b.block
	}
	connect(from, first[0])
	sources := sourceBlocks(nodes)
	for i, node := range nodes {
		for _, succ := range node.Succs {
			b.block = last[i]
			b.addEdge(a, sources[i], succ)
			connect(b.block, first[succ.Index])
		}
		for _, call := range node.Calls {
			b.follow(last[i])
			b.addCall(a, call, first)
		}
	}
	exits := make([][]*ir.Block, len(a.frame.Exits))
	for i, exit := range a.frame.Exits {
		for _, node := range exit.From {
			exits[i] = append(exits[i], last[node.Index])
		}
	}
	return exits
}

// sourceBlocks returns the block that each node leaves. A node on a back edge has none
// of its own.
func sourceBlocks(nodes []*engine.Node) []*ir.Block {
	sources := make([]*ir.Block, len(nodes))
	for i, node := range nodes {
		if node.Block != nil {
			sources[i] = node.Block
		}
		for _, succ := range node.Succs {
			if succ.Block == nil {
				sources[succ.Index] = sources[i]
			}
		}
	}
	return sources
}

// addEdge adds the test and the phis on the way to a node that begins a block.
func (b *builder) addEdge(a *activation, from *ir.Block, to *engine.Node) {
	if !to.Enters || from == nil {
		return
	}
	b.follow(b.block)
	if branch, ok := from.Terminator().(*ir.If); ok && to.Block != from.Unwind {
		holds := b.condition(a, branch.Cond)
		if to.Block != from.Succs[0] {
			holds = holds.Not()
		}
		b.emit(&Assume{holds})
	}
	b.addPhis(a, to.Block, slices.Index(to.Block.Preds, from))
}

// addPhis assigns all at once, by saving each value that another phi would spoil.
func (b *builder) addPhis(a *activation, block *ir.Block, edge int) {
	var assigns []*Assign
	for phi := range block.Phis() {
		if !isScalar(phi.Dst.Typ) {
			continue
		}
		value := b.value(a, phi.Edges[edge])
		if slices.ContainsFunc(assigns, func(earlier *Assign) bool { return value.Mentions(earlier.Dst) }) {
			saved := b.newVariable(phi.Dst.Typ, "")
			b.emit(&Assign{Dst: saved, Value: value, Fits: true})
			value = relation.Of(saved)
		}
		assigns = append(assigns, &Assign{Dst: b.register(a, phi.Dst), Value: value, Fits: true})
	}
	for _, assign := range assigns {
		b.emit(assign)
	}
}

func (b *builder) addCall(caller *activation, call *engine.Call, first []*ir.Block) {
	if call.Callee.Path == nil {
		b.callShared(caller, call)
		for _, back := range call.Returns {
			connect(b.block, first[back.To.Index])
		}
		return
	}
	callee := newActivation(call.Callee)
	callee.caller, callee.call = caller, call.Instr
	for i, param := range call.Callee.Function.Params {
		if arg := argument(&call.Instr.Target, i); arg != nil && isInterchangeable(arg.Type(), param.Typ) {
			callee.args[param] = arg
		} else if isScalar(param.Typ) {
			b.pass(b.register(callee, param), caller, arg)
		}
	}
	exits := b.addFrame(callee, b.block)
	for _, back := range call.Returns {
		if back.Exit < 0 {
			b.leavesHalfWay = true
		} else if back.Exit < len(exits) {
			for _, last := range exits[back.Exit] {
				connect(last, first[back.To.Index])
			}
		}
	}
}

// argument returns what a parameter gets, or nil if no operand says.
func argument(target *ir.Target, param int) ir.Operand {
	if target.Method != "" {
		param--
	}
	if param < 0 || param >= len(target.Args) {
		return nil
	}
	return target.Args[param]
}

// pass assigns an argument or a result, whose type a sloppy signature may get wrong.
func (b *builder) pass(dst relation.Var, a *activation, operand ir.Operand) {
	value := relation.Unknown()
	if operand != nil && operand.Type().Size >= b.Variables[dst].Size {
		value = b.value(a, operand)
	}
	b.emit(&Assign{Dst: dst, Value: value, Fits: !value.IsUnknown() && b.isOfType(dst, operand.Type())})
}

func (b *builder) enter(a *activation, target *ir.Target, f *engine.Frame) {
	routine := b.routineOf(f)
	for i, input := range routine.Inputs {
		b.pass(input, a, argument(target, i))
	}
	b.emit(&Enter{routine})
}
