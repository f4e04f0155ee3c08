// Package models stands in for the parts of Go's libraries whose bodies do not show
// what they mean: synchronisation, the test runner, reflection and printing.
//
// A model emits IR in place of a call. Most are rows of a table, keyed by package,
// receiver type and name. A modelled function is never analysed from its body.
package models

import (
	"go/types"
	"strings"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// A Model emits the meaning of one call. If it yields nil, the results are unknown.
type Model func(*call) ir.Operand

// A call is one use of a model.
type call struct {
	repr.Builder
	signature *types.Signature
	args      []ir.Operand // the receiver comes first
	typeArgs  []types.Type // of a generic function
	result    *ir.Type     // nil for none
}

// Apply emits a call, and yields its result or nil. The receiver is the first argument.
func (m Model) Apply(b repr.Builder, signature *types.Signature, args []ir.Operand) ir.Operand {
	c := &call{Builder: b, signature: signature, args: args, result: b.Results(signature)}
	value := m(c)
	switch {
	case c.result == nil:
		return nil
	case value == nil:
		return b.Unknown(c.result)
	}
	return b.As(c.result, value)
}

func (m Model) instance(typeArgs []types.Type) Model {
	if m == nil || len(typeArgs) == 0 {
		return m
	}
	return func(c *call) ir.Operand {
		c.typeArgs = typeArgs
		return m(c)
	}
}

func (c *call) firstParam() types.Type  { return c.signature.Params().At(0).Type() }
func (c *call) firstResult() types.Type { return c.signature.Results().At(0).Type() }

// A table finds the model for "Function" or "Type.Method" in one package, or nil.
type table func(name string) Model

func rows(models map[string]Model) table { return func(name string) Model { return models[name] } }

// printers is [rows] where the row for Print also serves Printf and Println, and so on.
func printers(models map[string]Model) table {
	return func(name string) Model { return models[strings.TrimSuffix(strings.TrimSuffix(name, "ln"), "f")] }
}

var packages = map[string]table{
	"context":                        rows(contextModels),
	"fmt":                            printers(fmtModels),
	"golang.org/x/sync/errgroup":     rows(errgroupModels),
	"golang.org/x/sync/semaphore":    rows(semaphoreModels),
	"golang.org/x/sync/singleflight": rows(singleflightModels),
	"internal/sync":                  rows(mutexModels),
	"iter":                           rows(iterModels),
	"log":                            printers(logModels),
	"maps":                           rows(mapsModels),
	"os":                             rows(map[string]Model{"Exit": halt}),
	"reflect":                        reflectModel,
	"runtime":                        rows(runtimeModels),
	"sort":                           rows(sortModels),
	"sync":                           syncModel,
	"sync/atomic":                    atomicModel,
	"syscall":                        rows(map[string]Model{"Exit": halt}),
	"testing":                        testingModel,
	"testing/synctest":               rows(synctestModels),
	"time":                           rows(timeModels),
	"unique":                         rows(uniqueModels),
	"weak":                           rows(weakModels),
}

// Lookup returns the model of a function or concrete method, or nil.
func Lookup(function *types.Func, typeArgs ...types.Type) Model {
	if !function.Exported() || function.Pkg() == nil {
		return nil
	}
	find := packages[importPath(function.Pkg())]
	if find == nil {
		return nil
	}
	receiver := function.Signature().Recv()
	if receiver == nil {
		return find(function.Name()).instance(typeArgs)
	}
	if named := repr.NamedBase(receiver.Type()); named != nil {
		return find(named.Obj().Name() + "." + function.Name())
	}
	return nil
}

// importPath undoes the vendoring of golang.org/x, which shows in paths outside modules. A vendored "log" is not the standard one.
func importPath(pkg *types.Package) string {
	if _, vendored, ok := strings.Cut("/"+pkg.Path(), "/vendor/golang.org/x/"); ok {
		return "golang.org/x/" + vendored
	}
	return pkg.Path()
}

// nothing has no effect on memory or order.
func nothing(*call) ir.Operand { return nil }

// sequence runs models in turn, and yields the result of the last.
func sequence(steps ...Model) Model {
	return func(c *call) (result ir.Operand) {
		for _, step := range steps {
			result = step(c)
		}
		return result
	}
}

// field yields the address of the named field, or nil if this version of the library has none.
func field(b repr.Builder, object ir.Operand, name string) ir.Operand {
	for i, field := range object.Type().Elem.Fields {
		if field.Name == name {
			return b.Field(object, i)
		}
	}
	return nil
}

func touchField(b repr.Builder, object ir.Operand, name string, write bool) {
	if slot := field(b, object, name); slot != nil {
		b.Emit(&ir.Touch{Addr: slot, Size: b.Number(1), Write: write})
	}
}

// cell yields the address of the nth pointer within a library's struct. Since none of the
// type's own code is analysed, a model can keep its state there, whatever the field is called.
func cell(b repr.Builder, object ir.Operand, n int) ir.Operand {
	path, _ := pathToPointer(object.Type().Elem, n)
	if path == nil {
		panic("no room for a model's state in " + object.Type().Elem.Name)
	}
	for _, index := range path {
		object = b.Field(object, index)
	}
	return object
}

// pathToPointer returns the field indices that lead to the nth pointer, or else how many there are.
func pathToPointer(typ *ir.Type, n int) (path []int, count int) {
	for i, field := range typ.Fields {
		if field.Type.Kind == ir.Pointer {
			if count == n {
				return []int{i}, 0
			}
			count++
			continue
		}
		inner, skipped := pathToPointer(field.Type, n-count)
		if inner != nil {
			return append([]int{i}, inner...), 0
		}
		count += skipped
	}
	return nil, count
}

// notNil yields an unknown pointer that is not nil.
func notNil(b repr.Builder, typ *ir.Type) ir.Operand {
	value := b.Unknown(typ)
	b.Emit(&ir.Assume{Cond: b.IsSet(value)})
	return value
}

// unknownBelow yields any number from zero up to, but not including, the limit.
func unknownBelow(b repr.Builder, source ir.Source, limit ir.Operand) ir.Operand {
	n := b.Value(limit.Type(), &ir.Unknown{Source: source})
	b.Emit(&ir.Assume{Cond: b.Compare(ir.Ge, n, ir.Zero(n.Typ))})
	b.Emit(&ir.Assume{Cond: b.Compare(ir.Lt, n, limit)})
	return n
}

// closure yields a function value that has captured one pointer.
func closure(b repr.Builder, name string, captured ir.Operand, body func(b repr.Builder, captured ir.Operand) ir.Operand) ir.Operand {
	code := b.Helper(name, captured.Type(), func(b repr.Builder) ir.Operand { return body(b, b.Env(captured.Type())) })
	return b.Tagged(b.Word, captured, code.Tag())
}

// catching emits the rest of a function that has no result. If body panics, the function
// runs caught on the panic's value and returns.
func catching(b repr.Builder, body func(), caught func(cause ir.Operand)) {
	handler := b.NewBlock()
	b.Function.Recovers = true
	b.Protect(handler)
	body()
	normal := b.Block
	b.Block = handler
	recovering := b.Helper("recover", nil, func(b repr.Builder) ir.Operand { return b.Value(b.Word, &ir.Recover{}) })
	cause := b.Value(b.Word, &ir.Call{Target: b.Static(recovering), Deferred: true})
	b.When(b.Value(ir.Bool, &ir.Unwinding{}), func() { b.End(&ir.Raise{Kind: ir.Resume}) })
	caught(cause)
	b.Return(nil)
	b.Block = normal
}
