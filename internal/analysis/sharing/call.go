package sharing

import (
	"maps"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/ir"
)

// callees returns the frames that a call may run, with each argument changed by pass.
func (g *reading) callees(target *ir.Target, pass func(pointer) pointer) (frames []*frame) {
	callee := g.value(target.Callee)
	for i, p := range callee {
		sameTag := func(other part) bool { return other.tag == p.tag }
		if p.tag == nil || slices.ContainsFunc(callee[:i], sameTag) {
			continue
		}
		own := make(value, 0, 1)
		for _, q := range callee[i:] {
			if q.tag == p.tag && q.place != nil {
				q.tag = nil
				own = append(own, q)
			}
		}
		code, args := p.tag.Code, make([]value, 0, 2+len(target.Args))
		if target.Method != "" {
			code, args = p.tag.Methods[target.Method], append(args, nil)
		}
		if code == nil || len(code.Blocks) == 0 {
			continue
		}
		args = append(args, own)
		for _, arg := range target.Args {
			args = append(args, g.value(arg))
		}
		if pass != nil {
			for n := range args {
				args[n] = args[n].mapped(pass)
			}
		}
		frames = append(frames, g.frameFor(code, args))
	}
	g.lendArguments(target, frames)
	return frames
}

func (g *reading) call(i *ir.Call) {
	g.offerFunctions(i, i.Args...)
	callees := g.callees(&i.Target, nil)
	if !slices.ContainsFunc(callees, func(f *frame) bool { return !f.exit.held.IsEmpty() || !f.exit.released.IsEmpty() }) {
		g.callLocker(i)
	}
	if len(callees) == 0 {
		if i.Static() == nil && !g.function.Approximate {
			g.callClient(&i.Target)
		}
		return
	}
	var after state
	for _, callee := range callees {
		if edge := [2]uint32{g.id, callee.id}; !g.edges[edge] {
			g.edges[edge], callee.callers = true, append(callee.callers, g.frame)
		}
		g.found.calls = append(g.found.calls, call{i, callee, sameThread, g.now, dispatchOf(i, callee, len(callees))})
		g.found.signals = g.found.signals.Union(callee.signals)
		g.found.locks = g.found.locks.Union(callee.locks)
		now := g.now
		if !now.published.IsEmpty() { // what it returns is newly made, unless it has published that itself
			g.eachFresh(callee.result, func(object *Place) { now.published = now.published.Remove(object.ID) })
		}
		after = after.join(now.then(callee.exit))
		g.define(i.Dst, callee.result)
	}
	g.now = after
}

// callClient notes what a client's callback is given, on which it may make calls of its own.
func (g *reading) callClient(i *ir.Target) {
	for _, arg := range i.Args {
		g.lendToHandles(g.raw(arg), g.now.held)
		for _, p := range g.raw(arg) {
			if p.place == nil || !isBuiltForSharing(p.place.Type) || !g.now.held.IsEmpty() {
				continue
			}
			if g.classOf(p.pointer).Given = true; p.tag != nil {
				g.given = withType(g.given, p.pointer)
			}
		}
	}
}

// withType adds an interface's value to a list that has one of each dynamic type.
func withType(values []pointer, p pointer) []pointer {
	if slices.ContainsFunc(values, func(known pointer) bool { return known.tag == p.tag }) {
		return values
	}
	return append(values, p)
}

func dispatchOf(i *ir.Call, callee *frame, targets int) Dispatch {
	switch hasRivals := targets > 1 && i.Method != ""; {
	case hasRivals && i.Callee.Type().Foreign, callee.function.Approximate && slices.ContainsFunc(callee.args, value.hasRivals):
		return ForeignInterface
	case hasRivals:
		return OwnInterface
	}
	return Direct
}

// callLocker follows a lock behind an interface, whose code is not known or is built from atomics.
func (g *reading) callLocker(i *ir.Call) {
	switch i.Method {
	case "Lock":
		g.lock(&ir.Lock{Addr: i.Callee})
	case "RLock":
		g.lock(&ir.Lock{Addr: i.Callee, Mode: ir.Shared})
	case "Unlock", "RUnlock":
		g.stepSync(&ir.Unlock{Addr: i.Callee})
	}
}

func (g *reading) spawn(i *ir.Spawn) {
	kind := Goroutine
	if i.Assumed {
		kind = Callback
	}
	g.publish(g.raw(i.Callee), nil)
	for _, arg := range i.Args {
		g.publish(g.raw(arg), nil)
	}
	before := g.now
	for _, callee := range g.callees(&i.Target, g.handedOver) {
		if callee.function.Contract == "" || kind == Goroutine {
			g.found.calls = append(g.found.calls, call{instr: i, callee: callee, kind: kind, state: before})
			g.now.Started = g.now.Started.Add(callee.id)
		}
	}
}

// offerFunctions does as [reading.offerContracts] for the operands that name a function.
func (g *reading) offerFunctions(instr ir.Instr, operands ...ir.Operand) {
	for _, operand := range operands {
		if _, isFunction := operand.(*ir.FuncValue); isFunction {
			g.offerContracts(instr, g.raw(operand))
		}
	}
}

// offerContracts notes the functions of a value that a contract lets any number of threads call.
func (g *reading) offerContracts(instr ir.Instr, v value) {
	for _, p := range v {
		for _, entry := range g.entriesOf(p.pointer, func(_ string, f *ir.Function) bool { return f.Contract != "" }) {
			g.found.calls = append(g.found.calls, call{instr: instr, callee: entry, kind: Handler, state: g.now})
		}
	}
}

// entriesOf returns the frames in which other code runs a function value, or the chosen methods of an interface's value.
func (r *reader) entriesOf(p pointer, chosen func(name string, f *ir.Function) bool) (frames []*frame) {
	if p.tag == nil {
		return nil
	}
	enter := func(name string, f *ir.Function, first int) {
		if f == nil || len(f.Blocks) == 0 || !chosen(name, f) {
			return
		}
		own := r.handedOver(p)
		if p.isFresh() && !isBuiltForSharing(own.place.Object.Type) && p.tag.Code == nil { // whatever other callers do with theirs
			own.via = nil
		}
		if own.tag = nil; f.Contract != "" && own.place != nil && own.via == nil {
			own.via = own.place.Object
		}
		args := r.plainArguments(f)
		args[first] = value{{pointer: own}}.mapped(func(p pointer) pointer { return p })
		frames = append(frames, r.frameFor(f, args))
	}
	enter("", p.tag.Code, 0)
	for _, name := range r.methodNames(p.tag) {
		enter(name, p.tag.Methods[name], 1)
	}
	return frames
}

// methodNames lists the methods of a tag that other packages can call.
func (r *reader) methodNames(tag *ir.Tag) []string {
	return r.methods.Get(tag, func() []string {
		return slices.DeleteFunc(slices.Sorted(maps.Keys(tag.Methods)), func(name string) bool { return strings.ContainsAny(name, "$.{") })
	})
}

// plainArguments returns what a caller gives a function: memory of its own, which may lead to what is shared.
func (r *reader) plainArguments(f *ir.Function) []value {
	args := make([]value, len(f.Params)+1)
	for i, param := range f.Params {
		for _, l := range r.leaves.of(param.Typ) {
			switch {
			case len(l.path) == 0 && isDeclared(l.typ.Elem):
				args[i+1] = args[i+1].adding(part{0, pointer{place: r.ofType(l.typ.Elem)}})
			case len(l.path) > 0 && isDeclared(param.Typ):
				args[i+1] = r.load(args[i+1], nil, pointer{}, r.follow(r.ofType(param.Typ), l.path), l)
			}
		}
	}
	return args
}
