package lower

import (
	"go/types"
	"maps"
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
	waits                     // on a channel, a group or a condition, or closes a channel
	meetsThread               // it uses a variable that is also used by code which starts one
	ties                      // no sign, but those who refer to it may meet there

	concurrency = startsThread | synchronises
)

// A referent is a function, a type's methods, a global or a named type.
type referent struct {
	function *ir.Function
	global   *ir.Global
	order    int // of a function or a global, in the program

	activity    activity
	uses, users []*referent
	joined      *referent // a step towards the leader of all that are tied to it
	part        *division // of an entry
	search      int       // the last that came to it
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
	if last := len(other.users) - 1; last < 0 || other.users[last] != r {
		r.uses, other.users = append(r.uses, other), append(other.users, r)
		r.add(other.activity)
	}
}

func (r *referent) leader() *referent {
	for r.joined != r {
		r.joined = r.joined.joined
		r = r.joined
	}
	return r
}

func (r *referent) join(other *referent) { r.leader().joined = other.leader() }

// tie joins a referent with all those that it reaches and that others may meet it at.
func (r *referent) tie() {
	if r.joined != nil {
		return
	}
	r.joined = r
	for _, used := range r.uses {
		if used.activity&ties != 0 {
			used.tie()
			used.join(r)
		}
	}
}

// references is what refers to what in a package.
type references struct {
	unit      *lowering
	functions map[*ir.Function]*referent
	globals   map[*ir.Global]*referent
	tags      map[*ir.Tag]*referent
	types     memo.Map[*ir.Type, *referent] // nil for a type that ties nothing
	names     memo.Map[*types.TypeName, *referent]
	holders   []*referent // the globals that have pointers
	searches  int
}

func (l *lowering) findReferences(init *ir.Function) *references {
	g := &references{unit: l, functions: map[*ir.Function]*referent{}, globals: map[*ir.Global]*referent{}, tags: map[*ir.Tag]*referent{}}
	for _, function := range l.Program.Functions {
		g.functions[function] = &referent{function: function, order: len(g.functions)}
	}
	for _, global := range l.Program.Globals {
		g.ofGlobal(global)
	}
	for _, function := range l.Program.Functions {
		g.readFunction(g.functions[function])
	}
	for _, holder := range g.holders { // of what the initialiser may have left there
		holder.add(g.of(init).activity &^ ties)
	}
	return g
}

func (g *references) readFunction(own *referent) {
	function := own.function
	sync := syncActivity(g.unit.Program, function)
	for instr := range function.Instrs {
		g.read(own, instr, sync)
	}
	if function.Pos == ir.NoPos {
		return
	}
	own.add(ties)
	for _, param := range function.Params {
		g.mentionType(own, param.Typ)
	}
	for instr := range function.Instrs {
		if result := instr.Head().Dst; result != nil {
			g.mentionType(own, result.Typ)
		}
	}
}

// reach lists the functions and the globals that some functions lead to, in the program's order.
func (g *references) reach(roots []*ir.Function) (functions []*ir.Function, globals []*ir.Global) {
	g.searches++
	var found []*referent
	visit := func(r *referent) {
		if r.search != g.searches {
			r.search, found = g.searches, append(found, r)
		}
	}
	for _, root := range roots {
		visit(g.of(root))
	}
	for done := 0; done != len(found); done++ { // the list grows meanwhile
		for _, used := range found[done].uses {
			visit(used)
		}
	}
	slices.SortStableFunc(found, func(a, b *referent) int { return a.order - b.order })
	for _, r := range found {
		if r.function != nil {
			functions = append(functions, r.function)
		} else if r.global != nil {
			globals = append(globals, r.global)
		}
	}
	return functions, globals
}

// markMeetings marks the users of the variables through which some entries' goroutines, which may be left running, can meet them.
//
//	func init()              { go func() { for { log(level) } }() }
//	func TestLoud(*testing.T) { level = 2 }
func (g *references) markMeetings(entries []*ir.Function) {
	_, globals := g.reach(slices.DeleteFunc(entries, func(f *ir.Function) bool { return f == nil || g.of(f).activity&startsThread == 0 }))
	for _, global := range globals {
		if own := g.ofGlobal(global); own.activity&ties != 0 && !global.External && global.Typ.Name != "error" {
			own.add(meetsThread)
		}
	}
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

func (g *references) read(own *referent, instr ir.Instr, sync activity) {
	switch instr := instr.(type) {
	case *ir.Spawn:
		if models.StartsTest(instr) {
			for _, arg := range instr.Args {
				g.mention(own, arg)
			}
			own.uses = append(own.uses, g.of(instr.Static())) // whose own signals are no sign
			return
		}
		if !isOwnAffair(own.function, instr) {
			own.add(startsThread)
		}
	case *ir.Signal:
		if instr.Internal && instr.Kind == ir.Latch { // as when a test asks to run in parallel
			own.add(startsThread)
		} else if !instr.Internal && instr.Kind != ir.Handover {
			own.add(waits)
		}
	case *ir.Wait:
		if !instr.Internal && instr.Kind != ir.Handover {
			own.add(waits)
		}
	case *ir.Send, *ir.Receive, *ir.Select:
		own.add(waits)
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
		own.refersTo(g.ofTag(instr.Tag))
	}
	instr.Operands(func(operand *ir.Operand) { g.mention(own, *operand) })
}

// isOwnAffair reports whether imported code only perhaps starts a thread, and that calls nothing which it is given.
//
//	file, err := os.Open(name) // leaves the runtime to close it
func isOwnAffair(function *ir.Function, spawn *ir.Spawn) bool {
	thread := spawn.Static()
	return function.Approximate && spawn.Assumed && thread != nil && !ir.Has[*ir.Call](thread) && !ir.Has[*ir.Spawn](thread)
}

func (g *references) mention(own *referent, operand ir.Operand) {
	switch operand := operand.(type) {
	case *ir.FuncValue:
		own.refersTo(g.of(operand.Function))
	case *ir.Address:
		own.refersTo(g.ofGlobal(operand.Global))
	}
}

// mentionType ties the users of a named type, whose fields and locks are the same to all of its
// values' users. The standard library's types, which all code has, do not count.
func (g *references) mentionType(own *referent, typ *ir.Type) {
	named := g.types.Get(typ, func() *referent {
		for _, part := range []*ir.Type{typ, typ.Elem} {
			named := repr.NamedBase(g.unit.GoType(part))
			if named == nil || named.Obj().Pkg() == nil {
				continue
			}
			if pkg := named.Obj().Pkg(); pkg == g.unit.pkg.Pkg || g.unit.imports != nil && !g.unit.imports.IsStandard(pkg.Path()) {
				return g.names.Get(named.Obj(), func() *referent { return &referent{activity: ties} })
			}
		}
		return nil
	})
	if named != nil {
		own.refersTo(named)
	}
}

// of also reads a function that was made after the program was complete.
func (g *references) of(function *ir.Function) *referent {
	if g.functions[function] == nil {
		g.functions[function] = &referent{function: function, order: len(g.functions)}
		g.readFunction(g.functions[function])
	}
	return g.functions[function]
}

func (g *references) ofGlobal(global *ir.Global) *referent {
	own := g.globals[global]
	if own != nil {
		return own
	}
	own = &referent{global: global, order: len(g.globals)}
	g.globals[global] = own
	// The nameless one is the lock that serialises clients, and by convention nobody sets another package's errors.
	if global.Name != "" && !global.ReadOnly && (!global.External || global.Typ.Name != "error") {
		own.activity = ties
	}
	if global.Typ.HasPointers() {
		g.holders = append(g.holders, own)
	}
	return own
}

func (g *references) ofTag(tag *ir.Tag) *referent {
	own := g.tags[tag]
	if own == nil {
		own = &referent{}
		g.tags[tag] = own
		if tag.Code != nil {
			own.refersTo(g.of(tag.Code))
		}
		for _, name := range slices.Sorted(maps.Keys(tag.Methods)) {
			if method := tag.Methods[name]; method != nil {
				own.refersTo(g.of(method))
			}
		}
	}
	return own
}
