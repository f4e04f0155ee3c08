package custody

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// A walk checks one shape. It keeps apart the paths on which it knows different things.
type walk struct {
	*listing
	shape
	places  map[*access]place // of those that may be to a link
	locks   domain.Addresses  // of the roots
	allocs  map[*ir.Alloc]bool
	matters map[*frame]bool
	links   map[*frame]bool // it stores to a link, itself or through a call or a thread

	thread  *engine.Thread
	stack   []*frame
	exits   map[entry][]exit
	waiting []start
	started map[*engine.Start]bool
	holds   map[*access]hold
	steps   int
	failed  bool
	finding
}

type entry struct {
	frame  *frame
	thread *engine.Thread
	depth  int
	state  string
}

// An exit has the result bound to returned.
type exit = *state

var returned = &ir.Reg{ID: -1}

type start struct {
	thread *engine.Thread
	*state
}

// check returns the custody of each use of a shape's nodes, or nil if the program does not keep to it.
func (l *listing) check(s shape) map[Use]hold {
	w := &walk{listing: l, shape: s, exits: map[entry][]exit{}, started: map[*engine.Start]bool{}, holds: map[*access]hold{}}
	w.survey()
	for _, t := range l.Threads {
		if t.Parent == nil {
			w.waiting = append(w.waiting, start{t, &state{}})
		}
	}
	w.runThreads()
	for _, occurrence := range l.graph.Occurrences {
		if event, ok := occurrence.Event.(*engine.Start); ok && !w.started[event] {
			w.waiting = append(w.waiting, start{event.Thread, &state{}})
			w.runThreads()
		}
	}
	holds := map[Use]hold{}
	for _, a := range l.accesses {
		held, isWalked := w.holds[a]
		w.failed = w.failed || !isWalked && w.places[a].role != unrelated && changesLinks(a)
		for _, use := range usesOf(a.Access, w.isNode) {
			if earlier, isListed := holds[use]; !isListed || held < earlier {
				holds[use] = held
			}
		}
	}
	if w.failed || !w.finding.holds() {
		return nil
	}
	return holds
}

func (w *walk) isNode(object uint32) bool { return w.isOf(object, w.nodes) }

func (w *walk) hasNode(addrs domain.Addresses) bool {
	return slices.ContainsFunc(addrs, func(a domain.Address) bool { return w.isNode(a.Object) })
}

// changesLinks reports whether an access may change a pointer that it covers.
func changesLinks(a *access) bool {
	if touch, ok := a.Instr.(*ir.Touch); ok {
		return touch.Write && touch.Clobber && !touch.Numbers
	}
	return a.Write && a.Extent != ir.Whole // which stands for the writes that an atomic store has published
}

// survey finds the frames that have to be walked.
func (w *walk) survey() {
	w.places, w.allocs, w.matters, w.links = map[*access]place{}, map[*ir.Alloc]bool{}, map[*frame]bool{}, map[*frame]bool{}
	for _, o := range w.Objects {
		if w.isNode(o.ID) {
			w.allocs[o.Alloc], w.failed = true, w.failed || o.Exposed
		}
	}
	for _, r := range w.roots {
		w.locks, w.failed = w.locks.Join(r.locks), w.failed || !w.startsEmpty(r)
	}
	w.failed = w.failed || w.tail != nil && !w.startsEmpty(w.tail)
	for _, a := range w.accesses {
		if p := w.placeOf(&w.shape, a); p.role != unrelated {
			w.places[a] = p
		}
	}
	for changed := true; changed; {
		changed = false
		for _, code := range w.graph.Calls.Frames {
			f := w.frames[code]
			matters, links := w.surveyFrame(f)
			changed = changed || matters != w.matters[f] || links != w.links[f]
			w.matters[f], w.links[f] = matters, links
		}
	}
}

// startsEmpty reports whether the initial value of a root is null or, in a ring, the root itself.
func (w *walk) startsEmpty(r *root) bool {
	global := w.Objects[r.object].Global
	return global == nil || !global.External && !slices.ContainsFunc(global.Init, func(initial ir.Initial) bool {
		to, ok := initial.Value.(*ir.Address)
		return ok && domain.At(initial.Offset).Leq(r.cells) && (!w.isRing() || to.Global != global || to.Offset != initial.Offset-w.next+w.target)
	})
}

func (w *walk) surveyFrame(f *frame) (matters, links bool) {
	matters = w.matters[f] || ir.Contains(f.Function, func(alloc *ir.Alloc) bool { return w.allocs[alloc] })
	for _, s := range f.steps {
		matters = matters || len(s.starts) > 0 || s.isOpaque || w.MayAlias(s.releases, w.locks)
		for _, a := range s.accesses {
			isLink := w.places[a].role != unrelated
			matters, links = matters || isLink || w.hasNode(a.Pointer.Addrs) || w.hasNode(a.Stored.Addrs), links || isLink && changesLinks(a)
		}
		for _, callee := range s.callees {
			matters, links = matters || w.matters[callee], links || w.links[callee]
		}
		for _, event := range s.starts {
			links = links || w.links[w.frames[event.Thread.Frame]]
		}
	}
	return matters, links
}

func (w *walk) runThreads() {
	for ; len(w.waiting) > 0 && !w.failed; w.waiting = w.waiting[1:] {
		next := w.waiting[0]
		if f := w.frames[next.thread.Frame]; w.matters[f] {
			w.thread = next.thread
			for _, s := range w.run(f, next.state) {
				w.letGo(s.clone())
			}
		}
	}
}

// run walks a frame from a state in which its parameters are bound.
func (w *walk) run(f *frame, from *state) []exit {
	from = from.normalised()
	key := entry{f, w.thread, w.depth(), from.key()}
	if exits, known := w.exits[key]; known {
		return exits
	}
	if slices.Contains(w.stack, f) || len(f.Function.Blocks) == 0 {
		w.failed = true
		return nil
	}
	w.stack = append(w.stack, f)
	type arrival struct {
		block *ir.Block
		state string
	}
	var exits []exit
	seen := map[arrival]bool{}
	var enter func(*ir.Block, *state)
	enter = func(block *ir.Block, s *state) {
		if at := (arrival{block, s.key()}); !seen[at] && !w.failed {
			if seen[at] = true; block == nil {
				exits = append(exits, s)
			} else {
				w.runBlock(block, block.Instrs, s.clone(), enter)
			}
		}
	}
	enter(f.Function.Blocks[0], from)
	w.stack, w.exits[key] = w.stack[:len(w.stack)-1], exits
	return exits
}

func (w *walk) top() *frame { return w.stack[len(w.stack)-1] }
func (w *walk) depth() int  { return len(w.stack) }

// runBlock runs the rest of a block, and enters each that may follow. A return enters nil.
func (w *walk) runBlock(block *ir.Block, instrs []ir.Instr, s *state, enter func(*ir.Block, *state)) {
	for i, instr := range instrs {
		if w.steps += 1 + len(s.bindings) + len(s.cells); w.steps > budget.CustodySteps {
			w.failed = true
		}
		next := w.execute(instr, s)
		if w.failed {
			return
		}
		if len(next) != 1 {
			for _, s := range next {
				w.runBlock(block, instrs[i+1:], s, enter)
			}
			return
		}
		s = next[0]
	}
	switch end := block.Terminator().(type) {
	case *ir.Return:
		result := w.known(s, end.Value)
		s.bindings = slices.DeleteFunc(s.bindings, func(b binding) bool { return b.depth == w.depth() })
		s.bind(w.depth(), returned, result)
		enter(nil, s.normalised())
	default:
		for i, succ := range block.Succs {
			own := s.clone()
			if branch, ok := end.(*ir.If); w.top().mayReach(succ) && (!ok || w.assume(own, branch.Cond, i == 0)) {
				enter(succ, w.cross(own, block, succ))
			}
		}
	}
}

// cross binds a block's phis, and drops the registers that are dead there.
func (w *walk) cross(s *state, from, to *ir.Block) *state {
	var phis []binding
	for _, instr := range to.Instrs {
		if phi, ok := instr.(*ir.Phi); ok && phi.Dst.Typ.Kind == ir.Pointer {
			phis = append(phis, binding{reg: phi.Dst, pointer: w.widened(s, phi.Edges[slices.Index(to.Preds, from)])})
		}
	}
	for _, phi := range phis {
		s.bind(w.depth(), phi.reg, phi.pointer)
	}
	code := w.functionOf(w.top().Function)
	s.bindings = slices.DeleteFunc(s.bindings, func(b binding) bool { return b.depth == w.depth() && !code.isLive(b.reg, to) })
	return s.normalised()
}

// widened keeps a loop from making ever new pointers.
func (w *walk) widened(s *state, value ir.Operand) pointer {
	switch p := w.known(s, value); {
	case s.node(p).hold != none && !slices.Contains([]int64{0, w.target, w.next, w.previous}, p.offset):
		return pointer{p.symbol, somewhere}
	case s.node(p).hold != none || p.symbol == null || s.holdOfRoot(p) != none || s.holdOfRoot(w.nextOf(p)) != none || w.isNamedRoot(p):
		return p
	}
	return pointer{}
}

// isNamedRoot reports whether a pointer is to a root that exists once.
func (w *walk) isNamedRoot(p pointer) bool {
	return slices.ContainsFunc(w.roots, func(r *root) bool { return p.symbol == symbolOf(r.object) && r.cells == domain.At(p.offset) })
}

// known returns what is known of a pointer.
func (w *walk) known(s *state, value ir.Operand) pointer {
	base, p := w.baseOf(s, value)
	if base != nil {
		return s.bound(w.depth(), base).plus(p.offset)
	}
	return p
}

// baseOf returns the register from which a pointer is computed, with only the offset from that, or else the pointer.
func (w *walk) baseOf(s *state, value ir.Operand) (*ir.Reg, pointer) {
	switch value := value.(type) {
	case *ir.Const:
		if value.Typ.Kind == ir.Pointer && value.Int == 0 {
			return nil, pointer{symbol: null}
		}
	case *ir.Address:
		if object, ok := w.globals[value.Global]; ok {
			return nil, pointer{symbolOf(object), value.Offset}
		}
	case *ir.Reg:
		from, by := displaced(value)
		if from == nil {
			return value, pointer{}
		}
		if by == somewhere && s.node(w.known(s, from)).hold == none {
			return w.functionOf(w.top().Function).elements[value], pointer{}
		}
		base, p := w.baseOf(s, from)
		if base == nil {
			return nil, p.plus(by)
		}
		return base, pointer{offset: pointer{1, p.offset}.plus(by).offset}
	}
	return nil, pointer{}
}

// assume reports whether a branch may go some way, and notes which pointer is then not null.
func (w *walk) assume(s *state, cond ir.Operand, holds bool) bool {
	if convert := ir.Definition[*ir.Convert](cond); convert != nil && convert.X.Type() == ir.Bool {
		return w.assume(s, convert.X, holds)
	}
	test := ir.Definition[*ir.Binary](cond)
	if test == nil || test.Op != ir.Eq && test.Op != ir.Ne {
		return true
	}
	areEqual := holds == (test.Op == ir.Eq)
	if zero, ok := test.Y.(*ir.Const); ok && zero.Typ.Kind == ir.Int && zero.Int == 0 {
		return w.assume(s, test.X, !areEqual)
	}
	x, y := w.known(s, test.X), w.known(s, test.Y)
	if x.symbol == null {
		x, y = y, x
	}
	switch {
	case x.symbol == unknown || y.symbol == unknown || x.offset == somewhere:
		return true
	case x == y:
		return areEqual
	case y.symbol != null:
		return !areEqual || !w.differ(s, x, y) && !w.differ(s, y, x)
	case areEqual && s.node(x).isNotNull:
		return false
	case areEqual:
		if x.offset == w.target && s.node(x).hold != none {
			s.setNull(x)
		}
		return true
	}
	s.node(x).isNotNull = s.node(x).isNotNull || x.offset == w.target
	return true
}

// differ reports whether one node has a next and another has none.
func (w *walk) differ(s *state, x, last pointer) bool {
	return x.offset == last.offset && s.node(s.contents(pointer{x.symbol, w.next})).isNotNull && s.contents(pointer{last.symbol, w.next}).symbol == null
}

// execute returns the states after an instruction. It may change the one that it is given.
func (w *walk) execute(instr ir.Instr, s *state) []*state {
	if _, isPhi := instr.(*ir.Phi); isPhi {
		return []*state{s}
	}
	step := cmp.Or(w.top().steps[instr], &step{})
	if dst := instr.Head().Dst; dst != nil {
		s.bind(w.depth(), dst, pointer{})
	}
	if w.MayAlias(step.releases, w.locks) || s.isAlone && (step.isOpaque || len(step.starts) > 0) {
		w.letGo(s)
	}
	switch instr := instr.(type) {
	case *ir.Alloc:
		if w.allocs[instr] {
			w.allocate(s, instr)
		}
	case *ir.Call:
		w.note(s, step.accesses, nil)
		return w.call(s, instr, step)
	case *ir.Spawn:
		w.spawn(s, instr, step)
	case *ir.Send, *ir.Table:
		w.noteEscape(s)
	}
	return w.access(s, instr, step.accesses)
}

// call goes on from each way in which each callee may return.
func (w *walk) call(s *state, call *ir.Call, step *step) (after []*state) {
	if step.isOpaque || len(step.callees) == 0 || slices.ContainsFunc(step.callees, func(f *frame) bool { return !w.matters[f] }) {
		after = append(after, s.clone())
	}
	for _, callee := range step.callees {
		if !w.matters[callee] {
			continue
		}
		inside := s.clone()
		if w.findsByAddress && w.links[callee] {
			w.nameArguments(inside, call)
		}
		for i, arg := range call.Args {
			if params := callee.Function.Params; call.Method == "" && i < len(params) && !callee.Function.Approximate {
				inside.bind(w.depth()+1, params[i], w.known(inside, arg))
			}
		}
		for _, exit := range w.run(callee, inside) {
			back := exit.clone()
			back.bind(w.depth(), call.Dst, back.bound(w.depth()+1, returned))
			back.bind(w.depth()+1, returned, pointer{})
			after = append(after, back)
		}
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(after, func(s *state) bool {
		*s = *s.normalised()
		isOld := seen[s.key()]
		seen[s.key()] = true
		return isOld
	})
}

// spawn hands a new thread the nodes that it is passed. Their maker keeps those that it has yet to link in itself.
func (w *walk) spawn(s *state, spawn *ir.Spawn, step *step) {
	w.noteEscape(s)
	links := slices.ContainsFunc(step.starts, func(event *engine.Start) bool { return w.links[w.frames[event.Thread.Frame]] })
	given := make([]pointer, len(spawn.Args))
	for i, arg := range spawn.Args {
		if p := w.known(s, arg); s.owns(p) && spawn.Method == "" && (links || !s.node(p).isFresh) {
			given[i] = p
		}
	}
	for _, event := range step.starts {
		child, params := &state{nodes: slices.Clone(s.nodes)}, event.Thread.Function.Params
		for i, p := range given[:min(len(given), len(params))] {
			child.bind(1, params[i], p)
		}
		w.started[event], w.waiting = true, append(w.waiting, start{event.Thread, child})
	}
	for _, p := range given {
		s.node(p).hold = none
		s.forget(func(c cell) bool { return c.at.symbol == p.symbol })
	}
}
