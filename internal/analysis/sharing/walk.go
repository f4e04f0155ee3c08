package sharing

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A walk follows each thread down its calls, and notes the accesses on the way.
type walk struct {
	*Result
	reader   *reader
	written  map[*Place]bool // the objects to which some frame writes
	matters  []bool          // by frame: it leads to such an object, or starts a thread
	accesses map[accessKey]*Access
	gate
}

type accessKey struct {
	Operation
	place, via               *Place
	pos                      ir.Pos
	locks                    domain.Lockset
	made, detached, borrowed bool
}

// A visit is a frame as one thread runs it under some locks.
type visit struct {
	frame *frame
	state
	calls    *Call
	pos      ir.Pos         // of the last call that the user wrote
	function *ir.Function   // in which that is
	near     domain.Lockset // the locks that its caller takes
	queued   bool
	dispatch Dispatch
}

func newWalk(r *reader, program *ir.Program) *walk {
	w := &walk{reader: r, written: map[*Place]bool{}, gate: newGate(len(r.all)), accesses: map[accessKey]*Access{}}
	w.Result = &Result{
		Program: program, threads: map[uint32]*Thread{}, frames: r.frames,
		callersHold: map[*ir.Function]domain.Lockset{}, someCallerHolds: map[*ir.Function]domain.Lockset{},
	}
	for _, f := range r.all {
		for _, a := range f.accesses {
			w.written[a.place.Object] = w.written[a.place.Object] || a.Write || a.pool != nil
		}
	}
	w.matters = w.callersOf(func(f *frame) bool {
		return f.startsThread() || slices.ContainsFunc(f.accesses, func(a access) bool { return w.written[a.place.Object] })
	})
	return w
}

func (w *walk) run(entries []entry) {
	for _, e := range entries {
		t := w.thread(e.frame, e.kind, nil, ir.NoPos, state{held: lentToReceiver(e.frame)})
		t.IsGiven, t.IsHanded = e.isGiven, e.isHanded
	}
	for next := 0; next < len(w.Threads); next++ { //nolint:intrange // following one finds more
		w.follow(w.Threads[next])
	}
	w.findChildren()
	type origin struct {
		function *ir.Function
		start    ir.Pos
	}
	alike := map[origin][]*Thread{}
	for _, t := range w.Threads {
		alike[origin{t.Function, t.Start}] = append(alike[origin{t.Function, t.Start}], t)
	}
	for _, t := range w.Threads {
		t.alike = alike[origin{t.Function, t.Start}]
	}
}

func (w *walk) thread(root *frame, kind Kind, parent *Thread, start ir.Pos, entry state) *Thread {
	t := w.threads[root.id]
	if t == nil {
		// What it unlocks without having locked it, it is started with.
		for lock := range root.exit.released.All() {
			entry.held = entry.held.With(domain.Hold{Lock: lock})
		}
		t = &Thread{
			ID: uint32(len(w.Threads)), Kind: kind, Function: userFunction(root), Contract: root.function.Contract, Start: start, Parent: parent,
			Signals: root.signals, Awaits: root.exit.Awaited, Locks: root.locks, root: root, entry: entry,
		}
		w.threads[root.id], w.Threads = t, append(w.Threads, t)
	}
	t.entry.History = t.entry.History.join(entry.History)
	return t
}

// userFunction returns the first function that the user wrote of those that a frame runs, or else its own.
func userFunction(root *frame) *ir.Function {
	for frames, i := []*frame{root}, 0; i < len(frames); i++ {
		if frames[i].function.Pos != ir.NoPos {
			return frames[i].function
		}
		for _, c := range frames[i].calls {
			if !slices.Contains(frames, c.callee) {
				frames = append(frames, c.callee)
			}
		}
	}
	return root.function
}

func (w *walk) follow(t *Thread) {
	type key struct {
		frame *frame
		locks domain.Lockset
	}
	visits := []*visit{{frame: t.root, state: t.entry, pos: t.Start, function: t.Function}}
	known := map[key]*visit{}
	for queue := visits; len(queue) > 0 && w.reader.budget.Spend(1+len(queue[0].frame.calls)); queue = queue[1:] {
		v := queue[0]
		v.queued = false
		var own, now state
		for _, c := range v.frame.calls {
			if c.kind != sameThread || !w.matters[c.callee.id] {
				continue
			}
			if c.state != own {
				own, now = c.state, v.then(c.state)
			}
			inner := v.enter(c, now)
			earlier := known[key{c.callee, inner.held}]
			if earlier == nil {
				kept := new(inner)
				kept.calls = v.callsTo(kept)
				if w.noteCall(kept); w.admits(t, kept) {
					known[key{c.callee, inner.held}], visits, queue = kept, append(visits, kept), append(queue, kept)
				}
			} else if joined := earlier.History.join(inner.History); joined != earlier.History && !joined.equal(earlier.History) || inner.dispatch < earlier.dispatch {
				if inner.dispatch < earlier.dispatch {
					earlier.dispatch, earlier.calls = inner.dispatch, v.callsTo(&inner)
				}
				if earlier.History = joined; !earlier.queued {
					earlier.queued, queue = true, append(queue, earlier)
				}
			}
		}
	}
	if t.Kind == Client {
		w.noteClientsOwn(t, visits[0])
	}
	for _, v := range visits {
		var own, now state
		for _, a := range v.frame.accesses {
			if w.written[a.place.Object] {
				if a.state != own { // which is seldom
					own, now = a.state, v.then(a.state)
				}
				w.note(t, v, a, now)
			}
		}
		for _, c := range v.frame.calls {
			w.start(t, v, c)
		}
	}
}

// noteClientsOwn notes what a client does around its call: it copies a value receiver, and
// reads the maps and slices that it gets back.
func (w *walk) noteClientsOwn(t *Thread, v *visit) {
	f, own := t.root.function, *v
	own.pos = f.Pos
	use := func(p pointer, op Operation) {
		if p.place != nil && w.written[p.place.Object] {
			w.note(t, &own, access{op, p, state{}}, v.then(state{}))
		}
	}
	if len(f.Params) > 0 && isBuiltForSharing(f.Params[0].Typ) {
		receiver := w.reader.ofType(f.Params[0].Typ)
		use(pointer{place: receiver, via: receiver}, Operation{Instr: &ir.Load{}})
	}
	for _, p := range t.root.result {
		if p.via != nil && p.tag == nil && p.place.Holder != nil && isCollection(p.place) {
			use(p.pointer, Operation{Instr: &ir.Touch{Verb: "caller's use", Extent: ir.Reachable}})
		}
	}
}

func isCollection(object *Place) bool {
	return object.Type != nil && object.Type.Kind == ir.Map || object.Holder.Field != nil && object.Holder.Field.Owner != nil && object.Holder.Field.Owner.IsSlice()
}

// at returns where an instruction of the visit's frame is, for the user.
func (v *visit) at(instr ir.Instr) (ir.Pos, *ir.Function) {
	if pos := instr.Head().Pos; pos != ir.NoPos && v.frame.function.Pos != ir.NoPos {
		return pos, v.frame.function
	} else if pos != ir.NoPos {
		return pos, v.function
	}
	return v.pos, v.function
}

// enter leaves the calls to be filled in, since most visits have been made before.
func (v *visit) enter(c call, now state) visit {
	inner := visit{frame: c.callee, state: now, queued: true, dispatch: max(v.dispatch, c.dispatch)}
	inner.released, inner.published, inner.near = domain.Set{}, domain.Set{}, c.held
	if v.frame.function.Pos == ir.NoPos || c.callee.function.Pos == ir.NoPos {
		inner.near = inner.near.Union(v.near)
	}
	inner.pos, inner.function = v.at(c.instr)
	return inner
}

func (v *visit) callsTo(inner *visit) *Call {
	if callee := inner.frame.function; callee.Pos != ir.NoPos && inner.pos != ir.NoPos && callee != v.function {
		return &Call{inner.pos, callee, v.calls}
	}
	return v.calls
}

func (w *walk) noteCall(v *visit) {
	if v.calls == nil || v.calls.Callee != v.frame.function {
		return
	}
	held, called := w.callersHold[v.frame.function]
	if !called {
		held = v.held
	}
	w.callersHold[v.frame.function] = held.Join(v.held)
	w.someCallerHolds[v.frame.function] = w.someCallerHolds[v.frame.function].Union(v.held)
}

func (w *walk) start(t *Thread, v *visit, c call) {
	if !t.isParentAt(&c) {
		return
	}
	now, entry := v.then(c.state), state{}
	switch c.kind {
	case Goroutine:
		entry.Awaited, entry.Tested, entry.Set, entry.Passed, entry.held = now.Awaited, now.Tested, now.Set, now.Passed, w.lentLocks(v, c, now)
		if !c.Started.Has(c.callee.id) { // each turn of a loop has its own item
			entry.Signalled = abandonedPools(v.frame, c.callee)
		}
	case Callback: // it may well run before the call that was given it returns
		entry.Awaited, entry.held = now.Awaited, now.held
	}
	pos, _ := v.at(c.instr)
	child := w.thread(c.callee, c.kind, t, pos, entry)
	child.HeldAtStart = now.held
	isAwaited := slices.ContainsFunc(v.frame.waits, func(wait wait) bool { return c.callee.signals.Has(wait.on) })
	if c.kind == Goroutine && c.Started.Has(c.callee.id) && !isAwaited && len(v.frame.args) > 1 {
		for _, p := range v.frame.args[1] {
			if p.mayBeShared() && p.place == p.place.Root() {
				child.Common = child.Common.Add(p.place.ID)
			}
		}
	}
}

func (w *walk) note(t *Thread, v *visit, a access, now state) {
	pos, function := v.at(a.Instr)
	if pos == ir.NoPos || a.via == nil && !now.Signalled.Has(a.pool.ID) {
		return
	}
	now.held = w.locksFor(a, now.held)
	key := accessKey{a.Operation, a.place, a.via, pos, now.held, a.made, a.detached, a.borrowed}
	known := w.accesses[key]
	if known == nil {
		known = &Access{
			Operation: a.Operation, Place: a.place, Pos: pos, Function: function, Imported: v.frame.function.Approximate,
			Locks: now.held, Taken: a.held, Via: a.via, Element: a.element, Made: a.made, Detached: a.detached, Borrowed: a.borrowed,
		}
		for _, c := range v.frame.calls {
			if a.Write && c.kind == Goroutine && c.instr.Head().Pos > pos && !a.Started.Has(c.callee.id) {
				known.Precedes = append(known.Precedes, userFunction(c.callee))
			}
		}
		if a.via == nil {
			known.Pool = a.pool
		}
		w.accesses[key], w.Accesses = known, append(w.Accesses, known)
	}
	known.Near = known.Near.Union(a.held).Union(v.near)
	known.addWay(Way{t, v.calls, v.dispatch, now.History})
}

// locksFor leaves out the locks of the receiver at an access to its twin, and the other way round.
func (w *walk) locksFor(a access, held domain.Lockset) domain.Lockset {
	own := held.Filter(func(hold domain.Hold) bool {
		lock := w.reader.places[hold.Lock]
		return lock.Field != otherField && !(a.other && lock.Object == a.place.Root())
	})
	for hold := range held.All() {
		if lock := w.reader.places[hold.Lock]; a.other && lock.Field == otherField {
			own = own.With(domain.Hold{Lock: lock.Parent.ID, Shared: hold.Shared})
		}
	}
	return own
}

// addWay keeps the shortest few ways of each kind of thread.
func (a *Access) addWay(way Way) {
	depth, count, longest := way.Calls.Depth(), 0, 0
	for i, known := range a.Ways {
		if known.Thread.Kind == way.Thread.Kind && known.Dispatch == way.Dispatch {
			if count, longest = count+1, i; known.Thread == way.Thread {
				return
			}
		}
	}
	if count == budget.SharedWays {
		if a.Ways[longest].Calls.Depth() <= depth {
			return
		}
		a.Ways = slices.Delete(a.Ways, longest, longest+1)
	}
	at := len(a.Ways)
	for at > 0 && a.Ways[at-1].Calls.Depth() > depth {
		at--
	}
	a.Ways = slices.Insert(a.Ways, at, way)
}
