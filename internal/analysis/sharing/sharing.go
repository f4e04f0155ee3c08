package sharing

import (
	"cmp"
	"context"
	"math/big"
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A Result is the accesses that a program makes to shared memory.
type Result struct {
	Program  *ir.Program
	Places   []*Place  // by ID, which is also how locksets and histories name them
	Accesses []*Access // to the memory that some thread writes
	Threads  []*Thread
	Stop     budget.Stop

	threads                      map[uint32]*Thread // by the ID of their first frame
	frames                       map[*ir.Function][]*frame
	searches                     int // of frames
	callersHold, someCallerHolds map[*ir.Function]domain.Lockset
}

// Kind says who starts a thread.
type Kind uint8

// The kinds of thread.
const (
	sameThread Kind = iota
	Setup           // the initialisers and main, of which there is one
	Client          // a call by another package
	Handler         // a call that a contract lets overlap with itself
	Goroutine
	Callback // a function that imported code keeps, and may run at any time
)

// A Thread stands for all that run one function on the same kinds of memory.
type Thread struct {
	ID   uint32
	Kind Kind
	// Function is the first that it runs of those that the user wrote.
	Function *ir.Function
	Contract string
	// IsHanded means that only another package's interface leads to it, so that that package decides when it runs.
	IsHanded bool
	IsGiven  bool    // its function has parameters, its receiver apart
	Start    ir.Pos  // where the program starts or registers it, if it does
	Parent   *Thread // the first that was seen to
	Children []*Thread
	Signals  domain.Set
	Awaits   domain.Set // what it has certainly waited for when it ends
	Locks    domain.Set // all that it may take, but for those within imported code
	// Common is the objects on which several of it run at once, as on a server that starts one for each connection.
	Common domain.Set
	// HeldAtStart is the locks that its parent holds as it starts it.
	HeldAtStart domain.Lockset

	descendants big.Int               // a set of IDs, found on demand
	functions   map[*ir.Function]bool // likewise
	alike       []*Thread             // itself, and those that the program starts at the same place for the same function
	root        *frame
	entry       state
}

// A Call is a step on the way to an access.
type Call struct {
	Pos    ir.Pos
	Callee *ir.Function
	Outer  *Call
}

// Depth counts the calls.
func (c *Call) Depth() (count int) {
	for ; c != nil; c = c.Outer {
		count++
	}
	return count
}

// An Access is what one instruction does to one place, under some locks.
type Access struct {
	Operation
	Place *Place
	// Pos and Function are the user's. Imported code makes its accesses at their calls.
	Pos      ir.Pos
	Function *ir.Function
	Imported bool
	Locks    domain.Lockset
	// Taken is those of the locks that its own function takes, and Near those that it or its caller does.
	Taken, Near domain.Lockset
	Via         *Place // the global or the shared object from which it comes to the place
	Pool        *Place // set in place of Via, if the object has been put back in that pool
	Element     bool
	Made        bool // its thread has made the object, in the same call
	Detached    bool // its thread has taken the object out of shared memory
	Borrowed    bool // it comes to the place by a field that points there in some objects
	// Precedes is the functions that its own function goes on to start on threads, and has not before.
	Precedes []*ir.Function
	Ways     []Way // of some of the threads that make it, the shortest first
}

// A Way is how one thread comes to an access.
type Way struct {
	Thread   *Thread
	Calls    *Call
	Dispatch Dispatch // the least certain of its calls
	History
}

// Dispatch says how certain it is that a call runs one function.
type Dispatch uint8

// The kinds of dispatch.
const (
	Direct           Dispatch = iota
	OwnInterface              // it is one of several implementations
	ForeignInterface          // and of an interface such as io.Reader, which is put to many uses
)

// Passes reports whether a way goes through a function that passes a test.
func (w Way) Passes(test func(*ir.Function) bool) bool {
	for call := w.Calls; call != nil; call = call.Outer {
		if test(call.Callee) {
			return true
		}
	}
	return test(w.Thread.Function)
}

// Read reads a program from its entries.
func Read(ctx context.Context, program *ir.Program) *Result {
	r := &reader{
		budget: budget.New(ctx, budget.SharingSteps), leaves: leafCache{}, frames: map[*ir.Function][]*frame{},
		depth: map[*ir.Function]int{}, recursive: map[*ir.Function]bool{}, edges: map[[2]uint32]bool{},
	}
	r.heap = heap{types: map[ir.Pos]*Place{}, globals: map[*ir.Global]*Place{}, allocs: map[*ir.Alloc]*Place{}, changed: r.enqueue}
	entries := r.enter(program)
	w := newWalk(r, program)
	w.run(entries)
	w.Places, w.Stop = r.places, r.budget.Stopped()
	return w.Result
}

// An entry is a frame that code outside the program runs.
type entry struct {
	*frame
	kind              Kind
	isGiven, isHanded bool
}

// enter reads the program's entries, and the functions and methods that those hand to their callers or to imported code.
func (r *reader) enter(program *ir.Program) (entries []entry) {
	seen := map[*frame]bool{}
	add := func(f *frame, kind Kind, isMethod bool) {
		if f.function.Contract != "" {
			kind = Handler
		}
		if !seen[f] {
			seen[f], entries = true, append(entries, entry{f, kind, len(f.function.Params) > 1 || len(f.function.Params) == 1 && !isMethod, false})
		}
	}
	for _, e := range program.Entries {
		if len(e.Function.Blocks) == 0 {
			continue
		}
		if e.Exported {
			add(r.frameFor(e.Function, r.clientArguments(e)), Client, e.Method)
		} else {
			add(r.frameFor(e.Function, r.clientArguments(e)), Setup, false)
		}
	}
	named := len(entries)
	for known := -1; known < len(entries); {
		known = len(entries)
		r.settle()
		for _, e := range entries[:known] {
			r.lend(e.result)
			for _, p := range e.result {
				r.published(p.pointer)
				for _, handed := range r.entriesOf(p.pointer, func(string, *ir.Function) bool { return e.kind == Client }) {
					add(handed, Client, p.tag.Code == nil)
				}
			}
		}
		for _, p := range r.given {
			for _, handed := range r.entriesOf(p, func(string, *ir.Function) bool { return true }) {
				add(handed, Client, true)
			}
		}
		for _, p := range r.handed { // as with config.Events = &delegate{cluster}
			for _, handed := range r.entriesOf(p, func(_ string, f *ir.Function) bool { return r.frames[f] == nil && !f.Approximate }) {
				add(handed, Client, true)
			}
		}
	}
	r.settle()
	isHanded := map[*ir.Function]bool{}
	for _, p := range r.handed {
		for _, method := range p.tag.Methods {
			isHanded[method] = true
		}
	}
	for i := named; i < len(entries); i++ {
		entries[i].isHanded = isHanded[entries[i].function]
	}
	return entries
}

// clientArguments returns what a client gives an exported function. It shares a receiver that is
// built for that or bound by a contract, and any argument of a function that is built for it.
func (r *reader) clientArguments(e ir.Entry) []value {
	args := r.plainArguments(e.Function)
	for i, param := range e.Function.Params {
		typ, isReceiver := cmp.Or(param.Typ.Elem, param.Typ), e.Method && i == 0
		if isReceiver && e.Receiver != nil {
			typ, args[1] = e.Receiver, value{{0, pointer{place: r.ofType(e.Receiver)}}}
		}
		isTwin := e.Method && i > 0 && param.Typ == e.Function.Params[0].Typ
		if isReceiver && isDeclared(typ) && e.Function.Contract != "" || isBuiltForSharing(typ) && (isReceiver || isTwin || !e.Method && e.Function.Contract == "") {
			args[i+1] = args[i+1].mapped(func(p pointer) pointer {
				p.via, p.other = cmp.Or(p.via, r.ofType(typ)), isTwin
				return p
			})
		}
	}
	return args
}

// CallersHold returns the locks under which the program makes all its own calls of a function, if it makes any.
func (r *Result) CallersHold(function *ir.Function) domain.Lockset { return r.callersHold[function] }

// SomeCallerHolds returns the locks under which the program makes any call of a function.
func (r *Result) SomeCallerHolds(function *ir.Function) domain.Lockset {
	return r.someCallerHolds[function]
}

// MayHaveStarted reports whether a thread is one of some that were started, or descends from one.
func (r *Result) MayHaveStarted(started domain.Set, t *Thread) bool {
	for id := range started.All() {
		if child := r.threads[id]; child != nil && (child == t || child.Starts(t)) {
			return true
		}
	}
	return false
}

// MayHaveStartedLike is [Result.MayHaveStarted] for any thread that runs the same function.
func (r *Result) MayHaveStartedLike(started domain.Set, t *Thread) bool {
	return slices.ContainsFunc(t.alike, func(other *Thread) bool { return r.MayHaveStarted(started, other) })
}

// StartsLike is [Thread.Starts] for any thread that runs the same function.
func (t *Thread) StartsLike(other *Thread) bool { return slices.ContainsFunc(other.alike, t.Starts) }

// Depth counts the threads between this one and the code outside the program.
func (t *Thread) Depth() (count int) {
	for ; t.Parent != nil; t = t.Parent {
		count++
	}
	return count
}

// Keeps returns the locks that a thread has taken, and still holds when its function returns.
func (t *Thread) Keeps() domain.Lockset { return t.root.exit.held }

// HasPassed reports whether a thread has returned from a function that tests a field and takes a lock.
func (r *Result) HasPassed(h History, function *ir.Function) bool {
	return len(r.frames[function]) > 0 && h.Passed.Has(r.frames[function][0].id)
}
