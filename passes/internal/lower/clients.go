package lower

import (
	"cmp"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// A client calls one exported function.
type client struct {
	code, callee *ir.Function
	concurrent   bool // its receiver is meant for concurrent use
	remote       bool // see [ir.Spawn]
}

// runClients starts any number of each client.
func runClients(b repr.Builder, clients []client) {
	for _, c := range clients {
		b.Repeat(func() { b.Emit(&ir.Spawn{Target: b.Static(c.code), Assumed: true, Remote: c.remote}) })
	}
}

// makeClients makes one for each exported function. Those with no sign that they are meant
// for concurrent use hold one nameless lock: the caller serialises them, though not as
// far as the library's globals go.
func (l *lowering) makeClients(b repr.Builder, api, sources []*ssa.Function) (clients []client) {
	concurrent, called := concurrentTypes(sources), ownCalls{map[*ssa.Function]bool{}, map[*types.Func]bool{}}
	for _, source := range sources {
		called.add(source)
	}
	l.MarkConcurrent(concurrent)
	var serial ir.Operand
	exported := l.exportedInterfaces()
	for _, source := range api {
		var lock ir.Operand
		if !concurrent[receiverName(source)] && l.contracts.of(source) == "" {
			if serial == nil {
				global := &ir.Global{Typ: ir.Int64}
				l.Program.Globals = append(l.Program.Globals, global)
				serial = &ir.Address{Typ: b.PointerTo(global.Typ), Global: global}
			}
			lock = serial
		}
		receiver := receiverName(source)
		hidden := receiver != nil && !receiver.Exported() && !belongsToAny(source, exported)
		remote := hidden && called.has(source)
		clients = append(clients, client{l.callAsClient(l.function(source), lock), l.function(source), lock == nil, remote})
	}
	return clients
}

// ownCalls is what a package calls: by name, or through an interface of its own.
type ownCalls struct {
	functions map[*ssa.Function]bool
	methods   map[*types.Func]bool
}

func (o ownCalls) add(source *ssa.Function) {
	for _, call := range allInstrs[ssa.CallInstruction](source) {
		if callee := call.Common().StaticCallee(); callee != nil {
			o.functions[callee] = true
		} else if method := call.Common().Method; method != nil && source.Pkg != nil && method.Pkg() == source.Pkg.Pkg {
			o.methods[method] = true
		}
	}
}

func (o ownCalls) has(method *ssa.Function) bool {
	for declared := range o.methods {
		if declared.Name() == method.Name() && types.Identical(declared.Type(), method.Signature) {
			return true
		}
	}
	return o.functions[method]
}

func (l *lowering) exportedInterfaces() (exported []*types.Interface) {
	scope := l.pkg.Pkg.Scope()
	for _, name := range scope.Names() {
		if named, isType := scope.Lookup(name).(*types.TypeName); isType && named.Exported() && types.IsInterface(named.Type()) {
			exported = append(exported, named.Type().Underlying().(*types.Interface))
		}
	}
	return exported
}

// belongsToAny reports whether a method is one by which its type implements any of some interfaces.
func belongsToAny(method *ssa.Function, interfaces []*types.Interface) bool {
	return slices.ContainsFunc(interfaces, func(iface *types.Interface) bool {
		declared, _, _ := types.LookupFieldOrMethod(iface, false, nil, method.Name())
		return declared != nil && types.Implements(types.NewPointer(receiverName(method).Type()), iface)
	})
}

// callAsClient calls a function with unknown arguments, and gives its results to unseen code.
func (l *lowering) callAsClient(code *ir.Function, lock ir.Operand) *ir.Function {
	return l.Define(code.Name+"$client", func(b repr.Builder) ir.Operand {
		b.Function.Approximate = true
		if lock != nil {
			b.Emit(&ir.Lock{Addr: lock})
		}
		args := make([]ir.Operand, len(code.Params))
		for i, param := range code.Params {
			args[i] = argument(b, param.Typ, code.Pos)
		}
		if result := b.Call(code.Result, b.Static(code, args...)); result != nil && code.Result.HasPointers() {
			useCollections(b, result, code.Pos)
			b.Call(nil, b.Static(b.Unseen(), result))
		}
		if lock != nil {
			b.Emit(&ir.Unlock{Addr: lock})
		}
		return nil
	})
}

// argument is any value of a type. One that is meant to be shared is copied from the
// shared one, as a value receiver is.
func argument(b repr.Builder, typ *ir.Type, pos ir.Pos) ir.Operand {
	if typ.Sharing != ir.Concurrent || !holdsLock(typ) {
		return b.Unknown(typ)
	}
	return b.Value(typ, &ir.Load{Header: ir.Header{Pos: pos}, Addr: b.Unknown(b.PointerTo(typ))})
}

func holdsLock(typ *ir.Type) bool {
	return typ.Sealed && typ.IsConcurrent() || slices.ContainsFunc(typ.Fields, func(field *ir.Field) bool { return holdsLock(field.Type) })
}

// useCollections reads the maps and slices that a function returns, as its caller will.
func useCollections(b repr.Builder, result ir.Operand, pos ir.Pos) {
	use := func(pointer ir.Operand) {
		b.Emit(&ir.Touch{Header: ir.Header{Pos: pos}, Addr: pointer, Extent: ir.Rest, Verb: "caller's use"})
	}
	switch typ := result.Type(); {
	case typ.Kind == ir.Pointer && typ.Elem != nil && typ.Elem.Kind == ir.Map:
		use(result)
	case typ.Kind == ir.Struct && typ.Sealed && typ.Sharing == ir.Undeclared:
		use(b.Part(result, repr.SlicePtr))
	case typ.Kind == ir.Struct && typ.Name == "":
		for i := range typ.Fields {
			useCollections(b, b.Part(result, i), pos)
		}
	}
}

func receiverName(source *ssa.Function) *types.TypeName {
	if receiver := source.Signature.Recv(); receiver != nil {
		return repr.NamedBase(receiver.Type()).Obj()
	}
	return nil
}

// concurrentTypes finds the types that hold a mutex or an atomic, whose methods use a field atomically, or
// whose methods or constructors start goroutines.
func concurrentTypes(sources []*ssa.Function) map[*types.TypeName]bool {
	concurrent := map[*types.TypeName]bool{}
	for _, source := range sources {
		name := receiverName(source)
		if name == nil {
			continue
		}
		if _, seen := concurrent[name]; !seen {
			concurrent[name] = repr.Synchronises(name.Type())
		}
		isByPointer := !types.Identical(source.Signature.Recv().Type(), name.Type())
		concurrent[name] = concurrent[name] || isByPointer && (len(allInstrs[*ssa.Go](source)) > 0 || usesAtomics(source))
	}
	for _, source := range sources {
		for _, spawn := range allInstrs[*ssa.Go](source) {
			if callee := spawn.Call.StaticCallee(); callee != nil && cmp.Or(callee.Origin(), callee).Pkg == source.Pkg {
				concurrent[receiverName(callee)] = true
			}
			if name := constructedFor(spawn); name != nil && !isStream(name) {
				concurrent[name] = true
			}
		}
	}
	delete(concurrent, nil)
	return concurrent
}

// constructedFor returns the package's type of which a function both gives a value to a goroutine and returns one, or nil.
//
//	p := &Pool{}
//	go func() { p.work() }()
//	return p
func constructedFor(spawn *ssa.Go) *types.TypeName {
	given := spawn.Call.Args
	for _, v := range append([]ssa.Value{spawn.Call.Value}, given...) {
		if closure, ok := v.(*ssa.MakeClosure); ok {
			given = slices.Concat(given, closure.Bindings)
		}
	}
	for _, end := range allInstrs[*ssa.Return](spawn.Parent()) {
		for _, result := range end.Results {
			if boxed, ok := result.(*ssa.MakeInterface); ok {
				result = boxed.X
			}
			typ, named := result.Type(), repr.NamedBase(result.Type())
			isGiven := func(v ssa.Value) bool {
				return types.Identical(v.Type(), typ) || types.Identical(v.Type(), types.NewPointer(typ))
			}
			if _, isPointer := typ.(*types.Pointer); isPointer && named != nil && spawn.Parent().Pkg != nil && named.Obj().Pkg() == spawn.Parent().Pkg.Pkg &&
				slices.ContainsFunc(given, isGiven) {
				return named.Obj()
			}
		}
	}
	return nil
}

// isStream reports whether a type has the method of io.Reader or io.Writer. One that works ahead on a goroutine still has one user.
func isStream(name *types.TypeName) bool {
	methods := types.NewMethodSet(types.NewPointer(name.Type()))
	return methods.Lookup(nil, "Read") != nil || methods.Lookup(nil, "Write") != nil
}

// usesAtomics reports whether a method hands a field of its receiver to sync/atomic.
func usesAtomics(method *ssa.Function) bool {
	return slices.ContainsFunc(allInstrs[*ssa.Call](method), func(call *ssa.Call) bool {
		callee := call.Call.StaticCallee()
		if callee == nil || callee.Pkg == nil || callee.Pkg.Pkg.Path() != "sync/atomic" || len(call.Call.Args) == 0 {
			return false
		}
		base := call.Call.Args[0]
		for field, ok := base.(*ssa.FieldAddr); ok; field, ok = base.(*ssa.FieldAddr) {
			base = field.X
		}
		return types.Identical(base.Type(), method.Signature.Recv().Type())
	})
}

// openVariables lets a library's clients set its exported variables before they call it.
// An assertion must hold even if they do so later.
func (l *lowering) openVariables(b repr.Builder, globals []*ir.Global) {
	if l.pkg.Pkg.Name() == "main" {
		return
	}
	for _, global := range globals {
		name, isOwn := strings.CutPrefix(l.GlobalKey(global), l.pkg.Pkg.Path()+".")
		variable, ok := l.pkg.Members[name].(*ssa.Global)
		if !isOwn || !ok || !token.IsExported(name) {
			continue
		}
		address := l.address(variable)
		set := func(b repr.Builder) { b.Store(address, b.Unknown(address.Global.Typ), ir.Hidden) }
		if len(l.Program.Assertions) == 0 {
			if address.Global.Typ.Name != "error" { // which by convention nobody sets
				b.Maybe(func() { set(b) })
			}
			continue
		}
		client := l.Define(name+"$client", func(b repr.Builder) ir.Operand {
			b.Function.Approximate = true
			if address.Global.Typ.HasPointers() {
				b.Call(nil, b.Static(b.Unseen(), b.Load(address, ir.Hidden)))
			}
			set(b)
			return nil
		})
		b.Repeat(func() { b.Emit(&ir.Spawn{Target: b.Static(client), Assumed: true}) })
	}
}
