package client

import (
	"maps"
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// An index is a rough picture of a program's calls and writes. It only steers the search.
// It knows a field, a global or a function by where that is declared, which is the same in
// every instance of generic code.
type index struct {
	functions map[*ir.Function]*function
	declared  map[ir.Pos][]*function
	owners    map[*ir.Block]*function
	blocks    map[ir.Pos][]*ir.Block // that have an access or a call there
	methods   map[string][]*function
	callees   map[ir.Pos][]*function // by call
	tests     map[ir.Pos][]*ir.Block // that branch, panic or wait there
	invokers  map[string][]*ir.Block // by method
	callers   map[shape][]*ir.Block  // of function values
	copies    map[ir.Pos][]ir.Pos    // for a field, those whose values are stored in it
	writes    map[use]map[ir.Pos]float64
	distances map[ir.Pos]map[*ir.Block]int
	tags      map[*ir.Tag]bool
}

type function struct {
	*ir.Function
	users   []*ir.Block // that call it, start it or take its value
	sites   []ir.Pos    // where it is called
	methods []string    // by which it can be invoked
	isValue bool
	refers  []*ir.Function
	invokes []string
	stores  []ir.Pos
	fills   []ir.Pos // the fields that it sets in objects of its own making
	alters  []ir.Pos // the variables that point to what it stores in, as client does in c.client.Transport = t
}

// A shape is enough of a signature to guess what a function value may be.
type shape struct {
	params      int
	first, last *ir.Type
}

func shapeOf[T ir.Operand](params []T) shape {
	if len(params) == 0 {
		return shape{}
	}
	return shape{len(params), params[0].Type(), params[len(params)-1].Type()}
}

func newIndex(program *ir.Program) *index {
	x := &index{
		functions: map[*ir.Function]*function{}, declared: map[ir.Pos][]*function{}, owners: map[*ir.Block]*function{}, blocks: map[ir.Pos][]*ir.Block{},
		tests: map[ir.Pos][]*ir.Block{}, callees: map[ir.Pos][]*function{}, methods: map[string][]*function{}, invokers: map[string][]*ir.Block{}, callers: map[shape][]*ir.Block{}, copies: map[ir.Pos][]ir.Pos{},
		writes: map[use]map[ir.Pos]float64{}, distances: map[ir.Pos]map[*ir.Block]int{}, tags: map[*ir.Tag]bool{},
	}
	x.addWritten(program.Functions)
	return x
}

func (x *index) addWritten(functions []*ir.Function) {
	for _, f := range functions {
		if f.Pos != ir.NoPos {
			x.add(f)
		}
	}
}

// add indexes a function and all that it refers to.
func (x *index) add(source *ir.Function) *function {
	if f := x.functions[source]; f != nil {
		return f
	}
	f := &function{Function: source}
	if x.functions[source] = f; source.Pos != ir.NoPos {
		if len(x.declared[source.Pos]) > 0 {
			clear(x.distances) // a new instance is a new way to its accesses
		}
		x.declared[source.Pos] = append(x.declared[source.Pos], f)
	}
	for _, block := range source.Blocks {
		x.owners[block] = f
		for _, instr := range block.Instrs {
			x.read(f, block, instr)
		}
	}
	return f
}

func (x *index) read(f *function, block *ir.Block, instr ir.Instr) {
	refer := func(other *ir.Function, isValue bool) {
		own := x.add(other)
		if pos := instr.Head().Pos; !isValue && pos != ir.NoPos {
			own.sites, x.callees[pos] = append(own.sites, pos), append(x.callees[pos], own)
		}
		own.users, own.isValue, f.refers = append(own.users, block), own.isValue || isValue, append(f.refers, other)
	}
	target := targetOf(instr)
	instr.Operands(func(operand *ir.Operand) {
		if value, ok := (*operand).(*ir.FuncValue); ok {
			refer(value.Function, target == nil || operand != &target.Callee)
		}
	})
	switch {
	case target == nil || target.Static() != nil:
	case target.Method != "":
		x.invokers[target.Method], f.invokes = append(x.invokers[target.Method], block), append(f.invokes, target.Method)
	default:
		x.callers[shapeOf(target.Args)] = append(x.callers[shapeOf(target.Args)], block)
	}
	if tagged, ok := instr.(*ir.Tagged); ok && tagged.Tag.Code != nil {
		refer(tagged.Tag.Code, true)
	} else if ok && !x.tags[tagged.Tag] {
		x.tags[tagged.Tag] = true
		for _, name := range slices.Sorted(maps.Keys(tagged.Tag.Methods)) {
			method := x.add(tagged.Tag.Methods[name])
			method.methods, x.methods[name] = append(method.methods, name), append(x.methods[name], method)
		}
	}
	address, writes := addressOf(instr)
	if pos := instr.Head().Pos; pos != ir.NoPos && (address != nil || target != nil || mayHang(instr)) && !slices.Contains(x.blocks[pos], block) {
		x.blocks[pos] = append(x.blocks[pos], block)
	}
	switch instr.(type) {
	case *ir.If, *ir.Check, *ir.Raise, *ir.Receive, *ir.Select:
		x.tests[instr.Head().Pos] = append(x.tests[instr.Head().Pos], block)
	}
	if writes && isFresh(address) {
		f.fills = append(f.fills, variablesAt(address)...)
	} else if writes {
		f.stores = append(f.stores, variablesAt(address)...)
	}
	if owner := ownerOf(address); writes && owner != nil {
		f.alters = append(f.alters, variablesAt(owner)...)
	}
	if target != nil && target.Static() != nil && target.Static().Pos == ir.NoPos && len(target.Args) > 0 {
		f.stores = append(f.stores, variablesAt(target.Args[0])...) // as by c.items.PushBack(item)
	}
	if store, ok := instr.(*ir.Store); ok {
		for _, to := range variablesAt(address) {
			x.copies[to] = append(x.copies[to], variablesAt(store.Value)...)
		}
	}
}

func targetOf(instr ir.Instr) *ir.Target {
	switch instr := instr.(type) {
	case *ir.Call:
		return &instr.Target
	case *ir.Spawn:
		return &instr.Target
	}
	return nil
}

// addressOf returns the memory or the channel that an instruction uses, or nil.
func addressOf(instr ir.Instr) (address ir.Operand, writes bool) {
	switch instr := instr.(type) {
	case *ir.Load:
		return instr.Addr, false
	case *ir.Store:
		return instr.Addr, true
	case *ir.Update:
		return instr.Addr, true
	case *ir.Copy:
		return instr.To, true
	case *ir.Fill:
		return instr.Addr, true
	case *ir.Touch:
		return instr.Addr, instr.Write
	case *ir.Table:
		return instr.Map, instr.Op.Writes()
	case *ir.Send:
		return instr.Chan, true
	case *ir.Signal:
		return instr.Addr, true
	}
	return nil, false
}

// variablesAt lists the nearest fields, or the global, through which an address or a value comes.
func variablesAt(operand ir.Operand) (places []ir.Pos) {
	for operand != nil {
		if global, ok := operand.(*ir.Address); ok && global.Global.Pos != ir.NoPos {
			return append(places, global.Global.Pos)
		}
		reg, ok := operand.(*ir.Reg)
		if !ok {
			break
		}
		if field := fieldOf(reg.Def); field != ir.NoPos {
			places = append(places, field)
		}
		switch def := reg.Def.(type) {
		case *ir.Load:
			if operand = def.Addr; len(places) > 0 {
				return places
			}
		case *ir.FieldAddr, *ir.Extract, *ir.IndexAddr, *ir.Convert, *ir.Untag, *ir.Table:
			operand = firstOperand(def)
		default:
			return places
		}
	}
	return places
}

// ownerOf returns the pointer to the struct of which an address is a field, or nil.
func ownerOf(address ir.Operand) ir.Operand {
	if reg, ok := address.(*ir.Reg); ok {
		if field, ok := reg.Def.(*ir.FieldAddr); ok {
			return field.X
		}
	}
	return nil
}

func isFresh(address ir.Operand) bool {
	for ownerOf(address) != nil {
		address = ownerOf(address)
	}
	reg, ok := address.(*ir.Reg)
	if ok {
		_, ok = reg.Def.(*ir.Alloc)
	}
	return ok
}

func fieldOf(instr ir.Instr) ir.Pos {
	switch instr := instr.(type) {
	case *ir.FieldAddr:
		return instr.Field.Pos
	case *ir.Extract:
		return instr.Field.Pos
	}
	return ir.NoPos
}

func firstOperand(instr ir.Instr) (first ir.Operand) {
	instr.Operands(func(operand *ir.Operand) {
		if first == nil {
			first = *operand
		}
	})
	return first
}

// isCall reports whether a change calls a function, and does not just set a field.
func (x *index) isCall(change ir.Change) bool {
	return slices.ContainsFunc(change.Uses, func(pos ir.Pos) bool { return len(x.declared[pos]) > 0 })
}

// A use is a call of a function, or the setting of a field.
type use struct {
	declaration ir.Pos
	forResult   bool // and not just for its effect, so that what it makes matters
}

// writtenBy returns the variables that a function may write, each with how directly. A field stands for itself.
func (x *index) writtenBy(use use) map[ir.Pos]float64 {
	if declaration := use.declaration; x.writes[use] == nil {
		written, seen := map[ir.Pos]float64{declaration: 1}, map[*function]bool{}
		for queue := slices.Clone(x.declared[declaration]); len(queue) > 0; queue = queue[1:] {
			if f := queue[0]; !seen[f] {
				seen[f] = true
				for _, variable := range f.stores {
					written[variable] = 1
				}
				for _, variable := range f.fills {
					if use.forResult {
						written[variable] = 1
					}
				}
				for _, variable := range f.alters {
					written[variable] = max(written[variable], fading)
				}
				for _, other := range f.refers {
					queue = append(queue, x.functions[other])
				}
				for _, name := range f.invokes {
					queue = append(queue, x.methods[name]...)
				}
			}
		}
		x.writes[use] = written
	}
	return x.writes[use]
}

// distancesTo returns, for each block from which an access may be reached, how many blocks lie between.
func (x *index) distancesTo(access ir.Pos) map[*ir.Block]int {
	if known := x.distances[access]; known != nil {
		return known
	}
	distances := map[*ir.Block]int{}
	var queue []*ir.Block
	visit := func(blocks []*ir.Block, distance int) {
		for _, block := range blocks {
			if _, seen := distances[block]; !seen {
				distances[block], queue = distance, append(queue, block)
			}
		}
	}
	for visit(x.blocks[access], 0); len(queue) > 0; queue = queue[1:] {
		block := queue[0]
		visit(block.Preds, distances[block]+1)
		if block.Index == 0 {
			visit(x.callsOf(x.owners[block]), distances[block]+1)
		}
	}
	x.distances[access] = distances
	return distances
}

// forms lists a function and its twins: the instances of generic code, and what the explorer runs in its place.
func (x *index) forms(f *function) []*function {
	if f.Pos == ir.NoPos {
		return []*function{f}
	}
	return x.declared[f.Pos]
}

// callsOf lists the blocks that may call a function.
func (x *index) callsOf(callee *function) (blocks []*ir.Block) {
	for _, f := range x.forms(callee) {
		blocks = append(blocks, f.users...)
		for _, site := range f.sites {
			blocks = append(blocks, x.blocks[site]...)
		}
		for _, name := range f.methods {
			blocks = append(blocks, x.invokers[name]...)
		}
		if f.isValue && len(f.Params) > 0 {
			blocks = append(blocks, x.callers[shapeOf(f.Params)]...)
		}
	}
	return blocks
}
