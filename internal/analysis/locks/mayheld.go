package locks

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/calls"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A Need is the lock that is asked about. The zero Need is no lock at all.
type Need struct {
	Class     Class
	Exclusive bool // a read lock does not meet it
	Once      bool // it is met by running within any Once
}

type flowKey struct {
	function *ir.Function
	need     Need
}

// A Flow says where in one function a lock may be held, if its callers do not hold it.
//
//	func (c *Cache) lock()  { c.mu.Lock() }                      // Takes, and leaves it held
//	func (c *Cache) pause() { c.mu.Unlock(); nap(); c.mu.Lock() } // Expects
type Flow struct {
	Held     map[ir.Instr]bool
	Takes    bool // it locks, itself or through a wrapper
	Reaches  bool // it, or any callee, locks
	Expects  bool // it unlocks what it has not locked, so it is entered with the lock
	leftHeld bool
}

// MayHeld says where a lock may be held. The engine's locksets lose a lock where it merges callers,
// so that a lock is missing is confirmed here, on each function as it is written.
type MayHeld struct {
	callees map[ir.Instr][]*ir.Function
	named   map[ir.Instr][]Class     // what a lock or unlock may name
	taken   map[*ir.Function][]Class // what a function locks itself
	kept    map[*ir.Function][]Class // what a function may take and leave held
	flows   map[flowKey]*Flow
}

// NewMayHeld notes what each lock and unlock may name. Flows are solved on demand.
func NewMayHeld(graph *calls.Graph) *MayHeld {
	m := &MayHeld{
		callees: graph.ByFunction().Callees, named: map[ir.Instr][]Class{}, taken: map[*ir.Function][]Class{},
		kept: map[*ir.Function][]Class{}, flows: map[flowKey]*Flow{},
	}
	for _, f := range graph.Frames {
		m.addFrame(graph.Result, f)
	}
	return m
}

func (m *MayHeld) addFrame(r *engine.Result, f *engine.Frame) {
	for _, node := range f.Nodes {
		for _, event := range node.Events {
			if op, ok := event.(*engine.LockOp); ok {
				m.named[op.Instr] = AddClasses(m.named[op.Instr], r, op.Pointer.Addrs)
				if op.Effect == engine.Acquires {
					m.taken[f.Function] = AddClasses(m.taken[f.Function], r, op.Pointer.Addrs)
				}
			}
		}
	}
	for i := range f.Exits {
		if exit := &f.Exits[i]; !exit.Unwinds && exit.Locks.Len() > f.EntryLocks().Len() {
			for hold := range exit.Locks.All() {
				if _, given := f.EntryLocks().Get(hold.Lock); !given {
					m.kept[f.Function] = AddClasses(m.kept[f.Function], r, r.Locks[hold.Lock].Addrs)
				}
			}
		}
	}
}

// Taken returns what a function locks itself.
func (m *MayHeld) Taken(function *ir.Function) []Class { return m.taken[function] }

// At reports whether a lock may be held at a place, if the function's callers do not hold it.
func (m *MayHeld) At(place calls.Place, n Need) bool {
	return m.In(place.Function, n).Held[place.Instr]
}

// In returns the flow of a lock through a function.
func (m *MayHeld) In(function *ir.Function, n Need) *Flow {
	key := flowKey{function, n}
	if known := m.flows[key]; known != nil {
		return known
	}
	// A recursive call is taken to change nothing.
	m.flows[key] = &Flow{}
	f := &Flow{}
	if n != (Need{}) && len(function.Blocks) > 0 {
		if m.spread(f, function, n, false); m.unlocksUnheld(f, function, n) {
			f.Expects = true
			m.spread(f, function, n, true)
		}
		f.leftHeld = f.leftHeld && (f.Expects && f.Takes || !f.Expects && slices.Contains(m.kept[function], n.Class))
	}
	m.flows[key] = f
	return f
}

// spread follows every path from a function's entry.
func (m *MayHeld) spread(f *Flow, function *ir.Function, n Need, given bool) {
	ir.Dataflow[bool]{
		Nodes: len(function.Blocks),
		Join:  func(old, arriving bool) (bool, bool) { return old || arriving, arriving && !old },
		Transfer: func(index int, held bool, send func(int, bool)) {
			block := function.Blocks[index]
			for _, instr := range block.Instrs {
				if held {
					f.holdAt(instr)
				}
				held = m.after(f, instr, n, held)
			}
			for _, next := range block.Succs {
				send(next.Index, held)
			}
			if block.Unwind != nil && held {
				send(block.Unwind.Index, true)
			}
		},
	}.Solve(given, 0)
}

func (f *Flow) holdAt(instr ir.Instr) {
	if f.Held == nil {
		f.Held = map[ir.Instr]bool{}
	}
	_, returns := instr.(*ir.Return)
	f.Held[instr], f.leftHeld = true, f.leftHeld || returns
}

// after returns whether the lock may be held once an instruction has run.
func (m *MayHeld) after(f *Flow, instr ir.Instr, n Need, held bool) bool {
	if lock, ok := instr.(*ir.Lock); ok && m.names(instr, lock.Mode, n) {
		f.Takes, f.Reaches = true, true
		return true
	}
	for _, function := range m.callees[instr] {
		callee := m.In(function, n)
		if f.Reaches = f.Reaches || callee.Reaches; callee.leftHeld {
			f.Takes = true
			return true
		}
	}
	return held && !m.releases(instr, n)
}

func (m *MayHeld) names(instr ir.Instr, mode ir.LockMode, n Need) bool {
	if n.Once {
		return mode == ir.Once
	}
	return !(n.Exclusive && mode == ir.Shared) && slices.Contains(m.named[instr], n.Class)
}

// releases reports whether an instruction lets go of the lock, if only for a while.
func (m *MayHeld) releases(instr ir.Instr, n Need) bool {
	if unlock, ok := instr.(*ir.Unlock); ok {
		return m.names(instr, unlock.Mode, n)
	}
	callees := m.callees[instr]
	return len(callees) == 1 && m.In(callees[0], n).Expects
}

func (m *MayHeld) unlocksUnheld(f *Flow, function *ir.Function, n Need) bool {
	return slices.ContainsFunc(function.Reachable(nil), func(block *ir.Block) bool {
		return slices.ContainsFunc(block.Instrs, func(instr ir.Instr) bool { return !f.Held[instr] && m.releases(instr, n) })
	})
}
