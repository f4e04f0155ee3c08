package models

import (
	"go/types"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// mayRead may read all that a value leads to.
func mayRead(b repr.Builder, value ir.Operand) {
	if _, constant := value.(*ir.Const); !constant {
		b.Emit(&ir.Touch{Addr: value, Extent: ir.Reachable, Guess: true})
	}
}

// readOperands formats the variadic arguments. It is exact only as far as the call shows their types and verbs.
func readOperands(c *call) ir.Operand {
	if !c.signature.Variadic() {
		return nil
	}
	list := c.args[len(c.args)-1]
	operands := listedValues(c.Builder, list)
	verbs, known := c.verbs()
	if operands == nil || !known {
		first := c.Part(list, repr.SlicePtr)
		if _, none := first.(*ir.Const); !none {
			mayRead(c.Builder, first)
			describeAny(c.Builder, first)
		}
		return nil
	}
	for i, operand := range operands {
		verb := "v"
		if i < len(verbs) {
			verb = verbs[i]
		}
		if verb != "T" && verb != "p" {
			printOperand(c.Builder, operand, verb)
		}
	}
	return nil
}

// verbs returns those of the call's format, if it has one.
func (c *call) verbs() (verbs []string, known bool) {
	if len(c.args) < 2 || c.args[len(c.args)-2].Type().Kind != ir.Text {
		return nil, true
	}
	format, constant := c.args[len(c.args)-2].(*ir.Const)
	if !constant {
		return nil, false
	}
	return parseVerbs(format.Text)
}

// parseVerbs returns the verb for each operand, without flags but for the # of %#v.
// It gives up on a format that picks its operands by index.
func parseVerbs(format string) (verbs []string, known bool) {
	for {
		_, directive, _ := strings.Cut(format, "%")
		rest := strings.TrimLeft(directive, "+-# .*0123456789")
		if rest == "" {
			return verbs, true
		}
		flags, verb := directive[:len(directive)-len(rest)], rest[:1]
		verbs = append(verbs, slices.Repeat([]string{"d"}, strings.Count(flags, "*"))...)
		switch {
		case verb == "[":
			return nil, false
		case verb == "v" && strings.Contains(flags, "#"):
			verbs = append(verbs, "#v")
		case verb != "%":
			verbs = append(verbs, verb)
		}
		format = rest[1:]
	}
}

// printingMethod returns the method by which fmt prints a type with a verb, or nil.
func printingMethod(typ types.Type, verb string) *types.Func {
	names := []string{"Format"}
	if verb == "#v" {
		names = append(names, "GoString")
	} else if strings.ContainsAny(verb, "vsxXqw") {
		names = append(names, "Error", "String")
	}
	for _, name := range names {
		found, _ := types.LookupSelection(typ, false, nil, name)
		if method, ok := found.Obj().(*types.Func); ok && fitsPrinting(method) {
			return method
		}
	}
	return nil
}

// PrintingMethods lists the methods by which fmt may print a type, whatever the verb.
func PrintingMethods(typ types.Type) (methods []*types.Func) {
	for _, verb := range []string{"v", "#v"} {
		if method := printingMethod(typ, verb); method != nil && !slices.Contains(methods, method) {
			methods = append(methods, method)
		}
	}
	return methods
}

func fitsPrinting(method *types.Func) bool {
	params, results := method.Signature().Params(), method.Signature().Results()
	if method.Name() == "Format" {
		return params.Len() == 2 && types.Unalias(params.At(0).Type()).String() == "fmt.State"
	}
	return params.Len() == 0 && results.Len() == 1 && types.Identical(results.At(0).Type(), types.Typ[types.String])
}

func printOperand(b repr.Builder, operand ir.Operand, verb string) {
	typ := concreteType(b, operand)
	if typ == nil {
		mayRead(b, operand)
		describe(b, operand)
		return
	}
	method := printingMethod(typ, verb)
	if method != nil && isLocal(b, method) && isLocalType(b, typ) {
		callPrintingMethod(b, operand, typ, method.Name())
		return
	}
	if b.Type(typ).HasPointers() {
		if method == nil {
			readContents(b, operand, typ)
		}
		mayRead(b, operand)
	}
	if _, basic := typ.Underlying().(*types.Basic); method != nil || !basic && printingMethod(typ, "v") == nil {
		describe(b, operand)
	}
}

// describe calls the printing methods of a value whose type the call does not show, or of its parts.
func describe(b repr.Builder, operand ir.Operand) {
	if _, constant := operand.(*ir.Const); !constant {
		callDescribe(b, "fmt.describe", b.As(b.Word, operand), func(_ repr.Builder, value ir.Operand) ir.Operand { return value })
	}
}

// describeAny is describe for each of a list of operands.
func describeAny(b repr.Builder, first ir.Operand) {
	callDescribe(b, "fmt.describeAny", first, func(b repr.Builder, first ir.Operand) ir.Operand {
		return b.Load(b.Element(first, b.Unknown(b.Int)), ir.Hidden)
	})
}

// callDescribe is left out of executions, which need not know what is printed.
func callDescribe(b repr.Builder, name string, arg ir.Operand, pick func(repr.Builder, ir.Operand) ir.Operand) {
	code := b.Helper(name, arg.Type(), func(b repr.Builder) ir.Operand {
		b.Function.Approximate = true
		b.Call(nil, b.Method(pick(b, b.Param("", arg.Type())), ir.Describe))
		return nil
	})
	code.Sample = b.Sample(name, nil, func(repr.Builder) ir.Operand { return nil })
	b.Call(nil, b.Static(code, arg))
}

func isLocal(b repr.Builder, object types.Object) bool { return b.Qualified(object) == object.Name() }

// isLocalType reports whether the package declares a type or what it points to. Its tag then has all its exported methods.
func isLocalType(b repr.Builder, typ types.Type) bool {
	named := repr.NamedBase(typ)
	return named != nil && isLocal(b, named.Obj())
}

// callPrintingMethod goes on after a panic, which fmt prints. What Format writes to is unseen code.
func callPrintingMethod(b repr.Builder, operand ir.Operand, typ types.Type, name string) {
	b.Call(nil, b.Static(b.Helper("fmt.call"+name, b.Type(typ), func(b repr.Builder) ir.Operand {
		receiver := b.Param("", b.Word)
		catching(b, func() { b.Call(nil, ir.Target{Callee: receiver, Method: name}) }, func(ir.Operand) {})
		return nil
	}), b.As(b.Word, operand)))
}

// readContents reads what is certain to be printed: a map, the elements of a slice, or the struct or array at a pointer.
func readContents(b repr.Builder, operand ir.Operand, typ types.Type) {
	switch shape := typ.Underlying().(type) {
	case *types.Map:
		b.Value(b.Int, &ir.Table{Op: ir.TableLen, Map: b.Unwrap(operand, typ)})
	case *types.Slice:
		touchElements(b, b.Unwrap(operand, typ), false)
	case *types.Pointer:
		if target := b.Type(shape.Elem()); target.IsAggregate() {
			pointer := b.Unwrap(operand, typ)
			b.When(b.IsSet(pointer), func() { b.Emit(&ir.Touch{Addr: pointer, Size: b.Number(target.Size)}) })
		}
	}
}
