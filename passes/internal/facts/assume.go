package facts

import (
	"go/types"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// An assumption stands for a function of a package that is not worth lowering:
// its code is large, or is unsafe or assembly, so summaries would say little.
type assumption struct {
	extent  ir.Extent
	writes  bool // otherwise it only reads
	certain bool
	inert   bool // it touches nothing
	keeps   bool // it may store its other arguments in the first
}

func isRuntime(path string) bool {
	return path == "runtime" || path == "runtime/cgo" || strings.HasPrefix(path, "internal/runtime/")
}

// reflectWriters are the prefixes of the names by which reflection changes a value or runs code.
var reflectWriters = []string{"Append", "Call", "Clear", "Close", "Copy", "Grow", "MakeFunc", "Recv", "Select", "Send", "Set", "Swapper", "Try"}

// assumptionFor returns what is assumed of each function of a package, or nil if it is summarised.
func assumptionFor(path string) func(name string) assumption {
	always := func(a assumption) func(string) assumption { return func(string) assumption { return a } }
	switch path {
	case "internal/abi", "internal/asan", "internal/cpu", "internal/godebug", "internal/msan", "internal/race", "internal/synctest":
		return always(assumption{inert: true})
	case "internal/bytealg":
		return always(assumption{extent: ir.Rest, certain: true})
	case "reflect", "internal/reflectlite":
		return func(name string) assumption {
			writes := slices.ContainsFunc(reflectWriters, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
			return assumption{extent: ir.Reachable, writes: writes, keeps: writes, inert: strings.HasPrefix(name, "Type")}
		}
	}
	if isRuntime(path) {
		return always(assumption{extent: ir.Rest, writes: true})
	}
	return nil
}

// write gives a function the body that the assumption describes.
func (a assumption) write(f *ir.Function, l *linker) {
	f.Approximate = true
	b := l.unit.NewBuilder(f)
	for i, param := range f.Params {
		// What the runtime is given in an interface, it only keeps.
		if a.inert || !param.Typ.HasPointers() || a.extent != ir.Reachable && l.isInterface(param.Typ) {
			continue
		}
		b.Emit(&ir.Touch{Addr: param, Extent: a.extent, Write: a.writes, Clobber: a.writes, Guess: !a.certain})
		if a.keeps && i > 0 {
			b.Leak(param) // so that what is clobbered may lead to it
		}
	}
	if f.Result == nil {
		b.End(&ir.Return{})
		return
	}
	b.End(&ir.Return{Value: l.assumedResult(b, f.Result, a.source())})
}

// source says whose memory the results lead to. Only reflection hands back its caller's.
func (a assumption) source() ir.Source {
	if a.extent == ir.Reachable && !a.inert {
		return ir.Unseen
	}
	return ir.Guarded
}

func (l *linker) isInterface(typ *ir.Type) bool {
	source := l.unit.GoType(typ)
	return source != nil && types.IsInterface(source)
}

func (l *linker) isUnsafePointer(typ *ir.Type) bool {
	return typ == l.unit.Type(types.Typ[types.UnsafePointer])
}

// assumedResult is unknown, but that its unsafe pointers lead where the first
// argument's does. So a reflect.Value keeps leading to what it was made from.
func (l *linker) assumedResult(b repr.Builder, typ *ir.Type, source ir.Source) ir.Operand {
	if l.isUnsafePointer(typ) && len(b.Function.Params) > 0 {
		if pointer := l.rawPointer(b, b.Function.Params[0]); pointer != nil {
			return pointer
		}
	}
	if typ.Kind != ir.Struct || !slices.ContainsFunc(typ.Fields, func(f *ir.Field) bool { return l.isUnsafePointer(f.Type) }) {
		return b.Value(typ, &ir.Unknown{Source: source})
	}
	pack := &ir.Pack{}
	for _, field := range typ.Fields {
		pack.Parts = append(pack.Parts, l.assumedResult(b, field.Type, source))
	}
	return b.Value(typ, pack)
}

func (l *linker) rawPointer(b repr.Builder, value ir.Operand) ir.Operand {
	if value.Type().Kind == ir.Pointer {
		if l.isInterface(value.Type()) {
			return b.Value(l.unit.Type(types.Typ[types.UnsafePointer]), &ir.Untag{X: value})
		}
		return value
	}
	for _, field := range value.Type().Fields {
		if l.isUnsafePointer(field.Type) {
			return b.Value(field.Type, &ir.Extract{X: value, Field: field})
		}
	}
	return nil
}
