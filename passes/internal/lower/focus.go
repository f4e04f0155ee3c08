package lower

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
	"github.com/heddle/heddle/passes/internal/lower/repr"
	"github.com/heddle/heddle/passes/internal/models"
)

// An activity is the signs of concurrency in some code, and in all that it refers to.
type activity uint8

const (
	startsThread     activity = 1 << iota
	synchronises              // with a lock or an atomic
	testSynchronises          // and does so in a test file
)

// focus makes an entry without the tests that run on one goroutine, and without the
// clients of a library that shows no sign of concurrency.
func (h *harness) focus(program *ir.Program) *ir.Function {
	found := findActivities(program, h.init)
	tests := slices.DeleteFunc(slices.Clone(h.tests), func(test *ir.Function) bool {
		return found.of(test).activity&(startsThread|testSynchronises) == 0
	})
	return h.later("$focus", func(b repr.Builder) {
		h.start(b, func(b repr.Builder) { h.runAfterSetUp(b, tests) })
		if slices.ContainsFunc(h.clients, func(c client) bool { return c.concurrent || found.of(c.code).activity != 0 }) {
			runClients(b, h.clients)
		}
	})
}

// runAfterSetUp runs tests once TestMain has come to m.Run, and not from within it. However
// it gets there, the tests are then the entry's own, and each is judged alone.
func (h *harness) runAfterSetUp(b repr.Builder, tests []*ir.Function) {
	if code := h.testMain; code != nil {
		b.Maybe(func() {
			thread := b.Value(b.Word, &ir.Spawn{Target: b.Static(code, b.New(code.Params[0].Typ.Elem))})
			b.Emit(&ir.Join{Handle: thread})
		})
	}
	runAny(b, tests)
}

// A referent is a function, a type's methods or a global.
type referent struct {
	activity activity
	users    []*referent
}

func (r *referent) add(more activity) {
	if r.activity|more != r.activity {
		r.activity |= more
		for _, user := range r.users {
			user.add(more)
		}
	}
}

func (r *referent) refersTo(other *referent) {
	other.users = append(other.users, r)
	r.add(other.activity)
}

type activities struct {
	functions memo.Map[*ir.Function, *referent]
	tags      map[*ir.Tag]*referent
	globals   *referent // what the initialiser may have left in any that has pointers
}

func findActivities(program *ir.Program, init *ir.Function) *activities {
	a := &activities{tags: map[*ir.Tag]*referent{}, globals: &referent{}}
	a.globals.refersTo(a.of(init))
	for _, function := range program.Functions {
		own, sync := a.of(function), syncActivity(program, function)
		for instr := range function.Instrs {
			a.read(own, instr, sync)
		}
	}
	return a
}

// syncActivity returns what a function's locks and atomics are a sign of. Those of another
// package are its own affair, unless it leaves a lock to its caller.
func syncActivity(program *ir.Program, function *ir.Function) activity {
	switch {
	case function.Pos != ir.NoPos && strings.HasSuffix(program.Locate(function.Pos).File, "_test.go"):
		return synchronises | testSynchronises
	case !function.Approximate || ir.Has[*ir.Lock](function) != ir.Has[*ir.Unlock](function):
		return synchronises
	}
	return 0
}

func (a *activities) read(own *referent, instr ir.Instr, sync activity) {
	switch instr := instr.(type) {
	case *ir.Spawn:
		if models.StartsTest(instr) {
			for _, arg := range instr.Args {
				a.mention(own, arg)
			}
			return
		}
		own.add(startsThread)
	case *ir.Signal:
		if instr.Internal && instr.Kind == ir.Latch { // as when a test asks to run in parallel
			own.add(startsThread)
		}
	case *ir.Lock, *ir.Unlock, *ir.Update:
		own.add(sync)
	case *ir.Load:
		if instr.Order.IsAtomic() {
			own.add(sync)
		}
	case *ir.Store:
		if instr.Order.IsAtomic() {
			own.add(sync)
		}
	case *ir.Tagged:
		own.refersTo(a.ofTag(instr.Tag))
	}
	instr.Operands(func(operand *ir.Operand) { a.mention(own, *operand) })
}

func (a *activities) mention(own *referent, operand ir.Operand) {
	switch operand := operand.(type) {
	case *ir.FuncValue:
		own.refersTo(a.of(operand.Function))
	case *ir.Address:
		if operand.Global.Typ.HasPointers() {
			own.refersTo(a.globals)
		}
	}
}

func (a *activities) of(function *ir.Function) *referent {
	return a.functions.Get(function, func() *referent { return &referent{} })
}

func (a *activities) ofTag(tag *ir.Tag) *referent {
	own := a.tags[tag]
	if own == nil {
		own = &referent{}
		a.tags[tag] = own
		if tag.Code != nil {
			own.refersTo(a.of(tag.Code))
		}
		for _, method := range tag.Methods {
			own.refersTo(a.of(method))
		}
	}
	return own
}
