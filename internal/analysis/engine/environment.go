package engine

import (
	"cmp"
	"maps"
	"slices"
	"sort"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// The environment is what belongs to no thread: the globals, and all that unseen code has got hold of.
// Each leads to the other, since unseen code can name an exported global and call a function in it.
type environment struct {
	*Result
	allowance *allowance
	agenda    *agenda
	plans     *planner
	objects   *objectTable
	threads   *threadTable

	globals      map[*ir.Global]*Object
	threadLocals []*ir.Global
	code         memo.Map[*ir.Function, domain.Addresses] // the value of each function
	calledBack   map[domain.Address]bool
	started      []*Thread // by unseen code
	callsUnseen  bool
	unordered    unorderedUses
}

func (env *environment) global(global *ir.Global) *Object {
	object := env.globals[global]
	if object != nil {
		return object
	}
	scope, size := env.Root, global.Typ.Size
	if global.ThreadLocal {
		scope = env.objects.anywhere
	}
	if size == 0 || global.External {
		size = domain.Endless
	}
	object = env.objects.newObject(Static, scope, global.Typ, size)
	object.Global = global
	if env.globals[global] = object; global.ThreadLocal {
		env.objects.threadLocals = append(env.objects.threadLocals, object.ID)
	}
	var pointers []domain.Address
	for _, initial := range global.Init {
		pointers = append(pointers, env.constant(initial.Value).Addrs...)
	}
	env.link(object, domain.NewAddresses(pointers...))
	if global.External || global.Exported && env.callsUnseen {
		env.expose(object)
	}
	return object
}

// initialContents returns what a span of the object holds before any write.
func (env *environment) initialContents(o *Object, span domain.Span) Value {
	switch {
	case o.Global != nil:
		return env.initialStatic(o.Global, span)
	case o.Kind != Allocated || o.Alloc.Constant && !o.Alloc.Zeroed:
		return Value{}
	case o.Alloc.Zeroed:
		return exactly(0)
	}
	return garbage()
}

func (env *environment) initialStatic(global *ir.Global, span domain.Span) Value {
	const widestScalar = 16
	list := global.Init
	first := sort.Search(len(list), func(i int) bool { return list[i].Offset > span.Base-widestScalar })
	value, covered := Value{}, int64(0)
	for _, initial := range list[first:] {
		if initial.Offset >= span.End() {
			break
		}
		at := domain.Span{Offset: domain.At(initial.Offset), Size: initial.Value.Type().Size}
		if at.Overlaps(span) {
			value = join.values(value, viewedAs(env.constant(initial.Value).plain(), at, span))
			if at.AlignsWith(span) {
				covered++
			}
		}
	}
	if span.Last() >= domain.Endless || covered < max(span.Outer.Count, 1)*max(span.Inner.Count, 1) {
		value = join.values(value, exactly(0))
	}
	return value
}

// constant evaluates an operand that is not a register.
func (env *environment) constant(operand ir.Operand) Value {
	switch operand := operand.(type) {
	case *ir.Const:
		return literal(operand)
	case *ir.Address:
		value := env.global(operand.Global).address()
		if operand.Offset != 0 {
			value.Addrs = domain.Addresses{{Object: value.Addrs[0].Object, Recent: true, Offset: domain.At(operand.Offset)}}
			value.term = value.term.plus(operand.Offset)
		}
		return value
	case *ir.FuncValue:
		return Value{Addrs: env.code.Get(operand.Function, func() domain.Addresses {
			return domain.Addresses{{Tag: env.objects.tagID(operand.Function.Tag()), Recent: true}}
		})}
	}
	return Value{}
}

func (env *environment) freshThreadLocals(s *state) {
	for _, global := range env.threadLocals {
		s.views = s.views.Set(env.global(global).ID, freshView)
	}
}

func (env *environment) exposeStatics() {
	if !env.callsUnseen {
		env.callsUnseen = true
		for _, global := range env.Program.Globals {
			if global.Exported {
				env.expose(env.global(global))
			}
		}
	}
}

func (env *environment) isCrowded(addrs domain.Addresses) bool {
	return len(addrs) > budget.PointerTargets && !env.allowance.thorough &&
		env.Objects[addrs[len(addrs)-1-budget.PointerTargets].Object].Kind != Nothing
}

// thin replaces the targets that unseen code has anyway by one pointer to its memory, and returns those.
// It keeps the others, so that nothing escapes for being one of many, unless even they are too many.
//
//	static struct command *commands[] = {&quit, &help, ...}; // each is followed, and no unseen code can call it
func (env *environment) thin(value Value) (thinned Value, replaced domain.Addresses) {
	own := 0
	for _, a := range value.Addrs {
		if a.Object != 0 && !env.isGivenAway(a) {
			own++
		}
	}
	isReplaced := func(a domain.Address) bool {
		return a.Object != 0 && (own > env.allowance.ownTargets() || env.isGivenAway(a))
	}
	if replaced = value.Addrs.Transform(func(a domain.Address) (domain.Address, bool) { return a, isReplaced(a) }); len(replaced) == 0 {
		return value, nil
	}
	env.exposeAll(replaced)
	kept := value.Addrs.Transform(func(a domain.Address) (domain.Address, bool) { return a, !isReplaced(a) })
	value.Addrs = kept.Join(domain.Addresses{env.objects.outside(outsideKey{})})
	return value, replaced
}

// isGivenAway reports whether handing an address to unseen code would tell that nothing new.
func (env *environment) isGivenAway(a domain.Address) bool {
	if a.Tag != 0 {
		return env.calledBack[a]
	}
	return env.Objects[a.Object].Exposed
}

// link notes that an object may point to others, which then share its fate.
func (env *environment) link(o *Object, pointers domain.Addresses) {
	pointers = pointers.Transform(func(a domain.Address) (domain.Address, bool) {
		_, known := slices.BinarySearchFunc(o.links, a, func(b, a domain.Address) int {
			return cmp.Or(cmp.Compare(b.Object, a.Object), cmp.Compare(b.Tag, a.Tag))
		})
		return a, !known || a.Tag != 0 && !domain.Addresses{a}.Leq(o.links)
	})
	if len(pointers) == 0 {
		return
	}
	if extended, ok := o.links.Extend(pointers); ok {
		o.links = extended
	} else {
		o.links = o.links.Join(pointers)
	}
	if o.Exposed {
		env.exposeAll(pointers)
	} else if o.clobbered {
		env.clobberAll(pointers)
	}
}

// exposeAll lets unseen code call the functions among the pointers, and use the rest.
// It cannot look inside a closure.
func (env *environment) exposeAll(pointers domain.Addresses) {
	for _, a := range pointers {
		tag := env.tags[a.Tag]
		if tag == nil || tag.Code == nil {
			env.expose(env.Objects[a.Object])
		}
		if tag != nil && !env.calledBack[a] {
			env.calledBack[a] = true
			for _, function := range env.callbacksOf(a.Tag) {
				env.callBack(function, a, tag.Code != nil)
			}
		}
	}
}

// callbacksOf returns the functions of a tag that lead to the user's code. What the
// others do is within what any unseen code may do.
func (env *environment) callbacksOf(id uint32) []*ir.Function {
	return env.tagCallbacks.Get(id, func() []*ir.Function {
		tag := env.tags[id]
		functions := []*ir.Function{tag.Code}
		for _, name := range slices.Sorted(maps.Keys(tag.Methods)) {
			functions = append(functions, tag.Methods[name])
		}
		return slices.DeleteFunc(functions, func(f *ir.Function) bool {
			return f == nil || len(f.Blocks) == 0 || env.plans.of(f).traits&written == 0 && (f != tag.Code || f.Approximate)
		})
	})
}

func (env *environment) expose(o *Object) {
	if !o.Exposed && o.Kind != Nothing {
		o.Exposed = true
		env.clobber(o)
		env.exposeAll(o.links)
	}
}

func (env *environment) clobberAll(pointers domain.Addresses) {
	for _, a := range pointers {
		if tag := env.tags[a.Tag]; tag == nil || tag.Code == nil {
			env.clobber(env.Objects[a.Object])
		}
	}
}

// clobber gives up on the contents of an object, and of all that it leads to.
func (env *environment) clobber(o *Object) {
	if o.clobbered || o.Kind == Nothing {
		return
	}
	o.clobbered = true
	env.agenda.wakeAll(o)
	env.clobberAll(o.links)
}

// callBack adds a thread on which unseen code runs a function.
func (env *environment) callBack(function *ir.Function, bound domain.Address, isClosure bool) {
	t := env.callbacks[function]
	if t == nil {
		t = env.threads.newDetachedThread(function, nil)
		env.callbacks[function], env.started = t, append(env.started, t)
	}
	value := exactly(0)
	if elem := env.tags[bound.Tag].Elem; env.allowance.large && !isClosure && elem != nil {
		value.Addrs = domain.Addresses{env.objects.outside(outsideKey{typ: elem})}
	} else if bound.Tag = 0; bound.Object != 0 {
		value = env.objects.detaching().value(Value{Addrs: domain.Addresses{bound}})
	}
	entry := snapshot{values: []Value{value}}
	if !isClosure {
		entry.values = []Value{exactly(0), value}
	}
	entry.values = env.objects.padArguments(function, entry.values, function.Blocks[0].Instrs[0])
	env.freshThreadLocals(&entry.state)
	env.threads.enter(t, entry)
}

func literal(c *ir.Const) Value {
	switch c.Typ.Kind {
	case ir.Int:
		return number(domain.FromBits(c.Int, c.Typ.Size, c.Typ.Signed))
	case ir.Text:
		return exactly(int64(len(c.Text)))
	case ir.Float:
		return garbage()
	default:
		return exactly(c.Int)
	}
}
