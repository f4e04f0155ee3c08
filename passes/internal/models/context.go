package models

import (
	"go/types"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

var contextModels = map[string]Model{
	"Background":        neverDone,
	"TODO":              neverDone,
	"WithoutCancel":     neverDone,
	"WithCancel":        cancellable,
	"WithCancelCause":   cancellableWithCause,
	"WithTimeout":       expiring,
	"WithTimeoutCause":  sequence(keepCause, expiring),
	"WithDeadline":      expiring,
	"WithDeadlineCause": sequence(keepCause, expiring),
	"WithValue":         withValue,
	"Cause":             cause,
	"AfterFunc":         afterDone,
}

// The fields of a context. One that carries a value asks its parent for the rest.
const (
	contextParent = iota
	contextOwn    // its Done channel, or its value
	contextKey    // of its value
)

// A contextMethod emits the body of a method, and yields its result.
type contextMethod func(b repr.Builder, self ir.Operand, result *ir.Type) ir.Operand

// contextTag makes a kind of context, whose other methods are those of its parent.
func contextTag(b repr.Builder, name string, iface types.Type, own *ir.Type, methods map[string]contextMethod) *ir.Tag {
	return b.ModelTag(name, func(tag *ir.Tag) {
		tag.Elem = b.Record(repr.Member{Name: "parent", Type: b.Word}, repr.Member{Name: "own", Type: own}, repr.Member{Name: "key", Type: b.Word})
		for method := range iface.Underlying().(*types.Interface).Methods() {
			tag.Methods[method.Id()] = b.Define(name+"."+method.Name(), func(b repr.Builder) ir.Operand {
				self, result := b.Param("", b.PointerTo(tag.Elem)), b.Results(method.Signature())
				for param := range method.Signature().Params().Variables() {
					b.Param(param.Name(), b.Type(param.Type()))
				}
				if emit := methods[method.Name()]; emit != nil {
					return b.As(result, emit(b, self, result))
				}
				return askParent(b, self, method.Name(), result)
			})
		}
	})
}

func askParent(b repr.Builder, self ir.Operand, method string, result *ir.Type) ir.Operand {
	parent := b.Peek(self, contextParent)
	return b.OrZero(result, b.IsSet(parent), func() ir.Operand {
		target := b.Method(parent, method)
		for _, param := range b.Function.Params[1:] {
			target.Args = append(target.Args, param)
		}
		return b.Call(result, target)
	})
}

func doneType(b repr.Builder) *ir.Type {
	return b.Type(types.NewChan(types.RecvOnly, types.NewStruct(nil, nil)))
}

// newContext yields a context with its own Done channel, which may be nil.
func newContext(b repr.Builder, iface types.Type, parent, done ir.Operand) ir.Operand {
	tag := contextTag(b, "context.cancel", iface, doneType(b), map[string]contextMethod{
		"Done":     func(b repr.Builder, self ir.Operand, _ *ir.Type) ir.Operand { return b.Peek(self, contextOwn) },
		"Deadline": func(b repr.Builder, _ ir.Operand, result *ir.Type) ir.Operand { return b.Unknown(result) },
		"Err":      contextErr,
	})
	return b.Tagged(b.Type(iface), b.Freeze(tag.Elem, parent, done), tag)
}

func contextErr(b repr.Builder, self ir.Operand, result *ir.Type) ir.Operand {
	done := b.Peek(self, contextOwn)
	return b.OrZero(result, b.IsSet(done), func() ir.Operand {
		ended := b.Value(ir.Bool, &ir.Wait{Kind: ir.Latch, Addr: done, Try: true})
		return b.OrZero(result, ended, func() ir.Operand { return notNil(b, result) })
	})
}

func neverDone(c *call) ir.Operand {
	var parent ir.Operand = ir.Zero(c.Word)
	if len(c.args) > 0 {
		parent = c.args[0]
	}
	return newContext(c.Builder, c.firstResult(), parent, ir.Zero(doneType(c.Builder)))
}

// withValue does not compare keys: a lookup may find the value or pass it by.
func withValue(c *call) ir.Operand {
	c.Emit(&ir.Check{Cond: c.Arithmetic(ir.And, c.IsSet(c.args[0]), c.IsSet(c.args[1])), Reason: "panic"})
	checkKey(c.Builder, c.args[1])
	value := func(b repr.Builder, self ir.Operand, result *ir.Type) ir.Operand {
		own := func() ir.Operand { return b.Peek(self, contextOwn) }
		return b.Choose(result, b.Unknown(ir.Bool), own, func() ir.Operand { return askParent(b, self, "Value", result) })
	}
	tag := contextTag(c.Builder, "context.value", c.firstResult(), c.Word, map[string]contextMethod{"Value": value})
	return c.Tagged(c.result, c.Freeze(tag.Elem, c.args[0], c.args[2], c.args[1]), tag)
}

func cancellable(c *call) ir.Operand {
	context, cancel := derive(c.Builder, c.firstResult(), c.args[0])
	return c.Pack(c.result, context, cancel)
}

// expiring yields a context and its cancel function. A goroutine stands for the deadline, which may come at any time.
func expiring(c *call) ir.Operand {
	c.Call(nil, c.Method(c.args[0], "Deadline"))
	pair := cancellable(c)
	c.Spawn(repr.Dynamic(c.Part(pair, 1)))
	return pair
}

// A cause is kept where unseen code keeps its pointers, since Err yields any of those.

func keepCause(c *call) ir.Operand {
	c.Leak(c.args[2])
	return nil
}

func cancellableWithCause(c *call) ir.Operand {
	context, cancel := derive(c.Builder, c.firstResult(), c.args[0])
	code := c.Helper("context.cancelCause", nil, func(b repr.Builder) ir.Operand {
		cancel := b.Load(b.Env(b.PointerTo(b.Word)), ir.Hidden)
		b.Leak(b.Param("cause", b.Type(types.Universe.Lookup("error").Type())))
		return b.Call(nil, repr.Dynamic(cancel))
	})
	return c.Pack(c.result, context, c.Tagged(c.Word, c.Box(cancel), code.Tag()))
}

func cause(c *call) ir.Operand {
	askForCanceller(c.Builder, c.args[0])
	return c.Call(c.result, c.Method(c.args[0], "Err"))
}

// derive yields a child context and its cancel function. A goroutine passes on the end of the parent.
func derive(b repr.Builder, iface types.Type, parent ir.Operand) (context, cancel ir.Operand) {
	done := b.NewChannel(doneType(b), b.Number(0))
	code := b.Helper("context.cancel", nil, func(b repr.Builder) ir.Operand {
		b.Emit(&ir.Signal{Kind: ir.Latch, Addr: b.Env(doneType(b))})
		return nil
	})
	cancel = b.Tagged(b.Word, done, code.Tag())
	whenDone(b, parent, cancel)
	return newContext(b, iface, parent, done), cancel
}

// whenDone runs a function in its own goroutine, once a context has ended. On the way it
// calls those methods of the context that the library does, since the program may implement them.
func whenDone(b repr.Builder, context, function ir.Operand) {
	watcher := b.Helper("context.watch", nil, func(b repr.Builder) ir.Operand {
		done, function, context := b.Param("", doneType(b)), b.Param("", b.Word), b.Param("", b.Word)
		b.Receive(done)
		b.Call(nil, b.Method(context, "Err"))
		askForCanceller(b, context)
		return b.Call(nil, repr.Dynamic(function))
	})
	done := b.Call(doneType(b), b.Method(context, "Done"))
	b.When(b.IsSet(done), func() {
		askForCanceller(b, context)
		b.Spawn(b.Static(watcher, done, function, b.As(b.Word, context)))
	})
}

// askForCanceller looks up a key that only the library has.
func askForCanceller(b repr.Builder, context ir.Operand) {
	tag := b.ModelTag("context.key", func(tag *ir.Tag) { tag.Elem = ir.Byte })
	key := b.Tagged(b.Type(types.Universe.Lookup("any").Type()), ir.Zero(b.PointerTo(ir.Byte)), tag)
	b.Call(nil, b.Method(context, "Value", key))
}

func afterDone(c *call) ir.Operand {
	callback := c.Box(c.As(c.Word, c.args[1]))
	whenDone(c.Builder, c.args[0], closure(c.Builder, "context.AfterFunc", callback, func(b repr.Builder, callback ir.Operand) ir.Operand {
		runUnlessStopped(b, callback, b.Load(callback, ir.Hidden))
		return nil
	}))
	return closure(c.Builder, "context.stop", callback, tryToStop)
}
