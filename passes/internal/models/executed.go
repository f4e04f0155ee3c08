package models

import (
	"go/types"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
	"github.com/heddle/heddle/passes/internal/source"
)

// IsReplaced reports whether the explorer has something else for a function of which the analyses have a model.
func IsReplaced(function *types.Func) bool {
	return runsAsSource(function) || introspection[function.FullName()] != nil
}

func runsAsSource(function *types.Func) bool {
	switch importPath(function.Pkg()) {
	case "context", "log", "reflect", "sort", "unique", "golang.org/x/sync/errgroup", "golang.org/x/sync/semaphore", "golang.org/x/sync/singleflight":
		return true
	case "testing":
		return function.Name() == "Setenv" || function.Name() == "TempDir"
	case "fmt": // what goes to the standard output need not be known
		return !strings.HasPrefix(function.Name(), "Print")
	}
	return false
}

// Executed is [Lookup] for code that only the explorer sees, which may be that of the standard library.
func Executed(function *types.Func, inStandard bool, typeArgs ...types.Type) Model {
	switch {
	case function.Pkg() == nil || runsAsSource(function):
		return nil
	case function.Pkg().Path() == source.Intrinsics && function.Signature().Recv() == nil:
		return intrinsics[function.Name()].instance(typeArgs)
	case introspection[function.FullName()] != nil:
		return introspection[function.FullName()]
	case inStandard && privatePools[function.FullName()] != nil:
		return privatePools[function.FullName()]
	}
	return Lookup(function, typeArgs...)
}

// What the runtime tells of the program is not known, but for the depth of a call stack.
var introspection = map[string]Model{
	"runtime.Caller": func(c *call) ir.Operand {
		within := c.Compare(ir.Lt, c.args[0], c.Primitive(c.Int, "machine.depth"))
		found := c.Choose(ir.Bool, within, func() ir.Operand { return within }, func() ir.Operand { return c.Unknown(ir.Bool) })
		return c.Pack(c.result, c.Unknown(c.result.Fields[0].Type), c.Unknown(c.Text), c.Unknown(c.Int), found)
	},
	"runtime.Callers": func(c *call) ir.Operand { // a real stack has a few more frames, of the runtime's own
		clobberSlice(c, c.args[1])
		c.Effect("machine.miss", &ir.Const{Typ: c.Text, Text: "a call stack may be deeper"})
		left, room := c.Arithmetic(ir.Sub, c.Primitive(c.Int, "machine.depth"), c.args[0]), c.Part(c.args[1], repr.SliceLen)
		return c.Choose(c.Int, c.Compare(ir.Gt, left, ir.Zero(c.Int)), func() ir.Operand {
			return c.Choose(c.Int, c.Compare(ir.Lt, left, room), func() ir.Operand { return left }, func() ir.Operand { return room })
		}, func() ir.Operand { return c.Unknown(c.Int) })
	},
	"runtime.Stack": func(c *call) ir.Operand { return clobberSlice(c, c.args[0]) },
	"runtime.ReadMemStats": func(c *call) ir.Operand {
		c.Emit(&ir.Touch{Addr: c.args[0], Size: c.Number(c.args[0].Type().Elem.Size), Write: true, Clobber: true, Guess: true})
		return nil
	},
	"runtime.Version":          nothing,
	"runtime.NumCgoCall":       nothing,
	"runtime.GOROOT":           nothing,
	"runtime.FuncForPC":        nothing,
	"runtime.CallersFrames":    nothing,
	"(*runtime.Frames).Next":   nothing,
	"(*runtime.Func).Name":     nothing,
	"(*runtime.Func).FileLine": nothing,
}

func clobberSlice(c *call, slice ir.Operand) ir.Operand {
	first := c.Part(slice, repr.SlicePtr)
	size := c.Arithmetic(ir.Mul, c.Part(slice, repr.SliceLen), c.Number(first.Type().Elem.Size))
	c.Emit(&ir.Touch{Addr: first, Size: size, Write: true, Clobber: true, Guess: true})
	return nil
}

// A pool may drop what it is given. Those of the standard library always do, so that their buffers stay with one thread.
var privatePools = map[string]Model{
	"(*sync.Pool).Get": func(c *call) ir.Operand { return orNew(c, ir.Zero(c.result)) },
	"(*sync.Pool).Put": func(c *call) ir.Operand {
		c.Effect("machine.miss", &ir.Const{Typ: c.Text, Text: "a pool may hand out again what it is given"})
		return nil
	},
}

// DescriptorMethod names the method that yields the descriptor of a tag's type, for package reflect.
const DescriptorMethod = "$descriptor"

// intrinsics are the functions that package source's stand-ins declare, and document.
var intrinsics = map[string]Model{
	"Known":      primitive("machine.known"),
	"JudgesTest": primitive("machine.judgestest"),
	"Unknown":    nothing,
	"Random":     primitive("machine.random"),
	"Apply":      apply,
	"Below":      func(c *call) ir.Operand { return unknownBelow(c.Builder, ir.Input, c.args[0]) },
	"Assume":     effect(ir.Suppose),
	"Miss":       effect("machine.miss"),
	"Now":        primitive("clock.read"),
	"Read":       func(c *call) ir.Operand { touchBytes(c, false); return nil },
	"Sleep":      effect("clock.advance"),
	"Outlasts":   primitive("time.endless"),
	"Char":       primitive("text.frombyte"),
	"Index":      primitive("text.index"),
	"Data":       func(c *call) ir.Operand { return c.Value(c.result, &ir.Untag{X: c.args[0]}) },
	"Descriptor": func(c *call) ir.Operand { return c.Call(c.result, c.Method(c.args[0], DescriptorMethod)) },
	"Prototype":  func(c *call) ir.Operand { return c.Tagged(c.result, ir.Zero(c.Word), c.Tag(c.typeArgs[0])) },
	"Peek": func(c *call) ir.Operand {
		return c.Primitive(c.result, "text.load", touchBytes(c, true)...)
	},
	"Order": func(c *call) ir.Operand {
		return update(ir.Exchange)(c, c.args[0], []ir.Operand{ir.Zero(c.args[0].Type().Elem)})
	},
	"NextEntry": func(c *call) ir.Operand {
		return c.Value(c.result, &ir.Table{Op: ir.TableNext, Map: c.args[0], Key: c.args[1]})
	},
}

func apply(c *call) ir.Operand {
	signature, places, used := c.typeArgs[0].Underlying().(*types.Signature), c.Part(c.args[1], repr.SlicePtr), int64(0)
	next := func(typ *ir.Type) ir.Operand {
		used++
		return c.As(c.PointerTo(typ), c.Load(c.Element(places, c.Number(used-1)), ir.Hidden))
	}
	target := repr.Dynamic(c.args[0])
	for param := range signature.Params().Variables() {
		target.Args = append(target.Args, c.Load(next(c.Type(param.Type())), ir.Hidden))
	}
	results := c.Call(c.Results(signature), target)
	for i := range signature.Results().Len() {
		result := results
		if signature.Results().Len() > 1 {
			result = c.Part(results, i)
		}
		c.Store(next(result.Type()), result, ir.Hidden)
	}
	return nil
}

func primitive(op ir.PrimitiveOp) Model {
	return func(c *call) ir.Operand { return c.Primitive(c.result, op, slices.Clone(c.args)...) }
}

func effect(op ir.PrimitiveOp) Model {
	return func(c *call) ir.Operand {
		c.Effect(op, slices.Clone(c.args)...)
		return nil
	}
}

// touchBytes reads the slice that is the first argument, and returns its address and length.
func touchBytes(c *call, guess bool) []ir.Operand {
	first, length := c.Part(c.args[0], repr.SlicePtr), c.Part(c.args[0], repr.SliceLen)
	c.Emit(&ir.Touch{Addr: first, Size: length, Guess: guess})
	return []ir.Operand{first, length}
}

// selfContained lists the packages whose functions neither block nor touch what they are not given.
var selfContained = []string{
	"bytes", "encoding/hex", "hash/crc32", "math", "math/bits", "math/cmplx", "math/rand", "math/rand/v2", "path", "strconv",
	"strings", "time", "unicode", "unicode/utf16", "unicode/utf8",
}

// Sample returns what the explorer runs in place of a function that is given an opaque value, on which its code would stop. It may be nil.
func Sample(function *types.Func) Model {
	signature := function.Signature()
	if function.Pkg() == nil || !function.Exported() || !slices.Contains(selfContained, function.Pkg().Path()) || signature.TypeParams().Len() > 0 {
		return nil
	}
	for param := range signature.Params().Variables() {
		switch param.Type().Underlying().(type) {
		case *types.Interface, *types.Signature: // it may call back
			return nil
		}
	}
	return changeArguments
}

// changeArguments forgets all that a call may write. Its results are not known either.
func changeArguments(c *call) ir.Operand {
	for _, arg := range c.args {
		if arg.Type().HasPointers() && arg.Type().Name != "time.Time" { // whose location never changes
			c.Emit(&ir.Touch{Addr: arg, Extent: ir.Reachable, Write: true, Clobber: true, Guess: true})
		}
	}
	return nil
}
