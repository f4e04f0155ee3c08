package race

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// The engine knows which locks are certainly held, and loses some where it merges
// callers. That a lock is missing is therefore confirmed on the code as it is written,
// by a chain of calls along which it cannot be held.

// code is the program's call graph, with what has been read off its functions.
type code struct {
	functions []*ir.Function
	callers   map[*ir.Function][]site
	callees   map[ir.Instr][]*ir.Function
	threads   map[*ir.Function][]*engine.Thread
	locks     map[ir.Instr][]lockClass     // what a lock or unlock may name
	taken     map[*ir.Function][]lockClass // what a function locks itself
	keeps     map[*ir.Function][]lockClass // what a function may take and leave held

	sentOn      map[*ir.Field]bool      // those whose channels are sent on
	closed      map[*ir.Field]bool      // the fields whose channels are closed somewhere
	values      map[*ir.Function][]site // where a function is used as a value
	assigned    map[*ir.Field][]site    // where a field is given a value other than nil
	assignments map[assignment]bool     // those in assigned

	flows     map[flowKey]*flow
	writers   map[*ir.Function]bool
	helpers   map[flowKey]bool
	entries   map[entryKey]map[*ir.Function]*chain
	sidelines map[lockClass]bool
	newParams map[parameter]bool
	newValues map[result]bool
}

// A site is an instruction in a function.
type site struct {
	function *ir.Function
	instr    ir.Instr
}

func readCode(r *engine.Result) *code {
	c := &code{
		functions: r.Program.Functions,
		callers:   map[*ir.Function][]site{}, callees: map[ir.Instr][]*ir.Function{}, threads: map[*ir.Function][]*engine.Thread{},
		taken: map[*ir.Function][]lockClass{}, writers: map[*ir.Function]bool{},
		locks: map[ir.Instr][]lockClass{}, keeps: map[*ir.Function][]lockClass{}, values: map[*ir.Function][]site{},
		assignments: map[assignment]bool{}, assigned: map[*ir.Field][]site{}, flows: map[flowKey]*flow{}, helpers: map[flowKey]bool{},
		entries: map[entryKey]map[*ir.Function]*chain{}, sentOn: map[*ir.Field]bool{}, closed: map[*ir.Field]bool{}, newParams: map[parameter]bool{}, sidelines: map[lockClass]bool{}, newValues: map[result]bool{},
	}
	seen := map[*engine.Frame]bool{}
	for _, t := range r.Threads {
		c.threads[t.Function] = append(c.threads[t.Function], t)
		c.addFrame(r, t.Frame, seen)
	}
	for _, function := range r.Program.Functions {
		for instr := range instrsOf(function) {
			c.addInstr(site{function, instr})
		}
	}
	return c
}

func (c *code) addFrame(r *engine.Result, f *engine.Frame, seen map[*engine.Frame]bool) {
	if seen[f] {
		return
	}
	seen[f] = true
	for _, node := range f.Nodes {
		for _, event := range node.Events {
			if op, ok := event.(*engine.LockOp); ok {
				c.locks[op.Instr] = addClasses(c.locks[op.Instr], r, op.Pointer.Addrs)
				if op.Effect == engine.Acquires {
					c.taken[f.Function] = addClasses(c.taken[f.Function], r, op.Pointer.Addrs)
				}
			}
		}
		for _, call := range node.Calls {
			if callee := call.Callee.Function; !slices.Contains(c.callees[call.Instr], callee) {
				c.callees[call.Instr] = append(c.callees[call.Instr], callee)
				c.callers[callee] = append(c.callers[callee], site{f.Function, call.Instr})
			}
			c.addFrame(r, call.Callee, seen)
		}
	}
	for i := range f.Exits {
		if exit := &f.Exits[i]; !exit.Unwinds && exit.Locks.Len() > f.EntryLocks().Len() {
			for hold := range exit.Locks.All() {
				if _, given := f.EntryLocks().Get(hold.Lock); !given {
					c.keeps[f.Function] = addClasses(c.keeps[f.Function], r, r.Locks[hold.Lock].Addrs)
				}
			}
		}
	}
}

type assignment struct {
	field *ir.Field
	pos   ir.Pos
}

func (c *code) addInstr(at site) {
	if tagged, ok := at.instr.(*ir.Tagged); ok && tagged.Tag.Code != nil {
		c.values[tagged.Tag.Code] = append(c.values[tagged.Tag.Code], at)
	}
	if signal, ok := at.instr.(*ir.Signal); ok && signal.Kind == ir.Latch {
		c.closed[loadedField(signal.Addr)] = true
	}
	if send, ok := at.instr.(*ir.Send); ok {
		c.sentOn[loadedField(send.Chan)] = true
	}
	if store, ok := at.instr.(*ir.Store); ok && !isNil(store.Value) {
		if field := fieldAt(store.Addr); field != nil && !c.assignments[assignment{field, store.Pos}] {
			c.assignments[assignment{field, store.Pos}] = true
			c.assigned[field] = append(c.assigned[field], at)
		}
	}
}

func instrsOf(function *ir.Function) func(yield func(ir.Instr) bool) {
	return func(yield func(ir.Instr) bool) {
		for _, block := range function.Blocks {
			for _, instr := range block.Instrs {
				if !yield(instr) {
					return
				}
			}
		}
	}
}

// definition returns the instruction that yields an operand, if any.
func definition(operand ir.Operand) ir.Instr {
	if reg, ok := operand.(*ir.Reg); ok && reg != nil {
		return reg.Def
	}
	return nil
}

// isClientStub reports whether a function is the generated code by which a client calls the library.
func (c *code) isClientStub(function *ir.Function) bool {
	return function.Approximate && slices.ContainsFunc(c.threads[function], func(t *engine.Thread) bool {
		return t.Spawn != nil && t.Spawn.Assumed
	})
}
