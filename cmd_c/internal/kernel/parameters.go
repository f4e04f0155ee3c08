package kernel

import (
	"cmp"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

func addParameters(t *models.Table) {
	for size, kinds := range [][]string{1: {"byte", "bool", "invbool"}, 2: {"short", "ushort"}, 4: {"int", "uint", "bint"}, 8: {"ullong"}} {
		for _, kind := range kinds {
			t.Add("param_set_"+kind, transfersParameter(int64(size), true), status)
			t.Add("param_get_"+kind, transfersParameter(int64(size), false))
		}
	}
	t.Add("param_set_long param_set_ulong", transfersParameter(0, true), status)
	t.Add("param_get_long param_get_ulong param_get_charp", transfersParameter(0, false))
	lock := func(c *lower.Call) { c.Emit(&ir.Lock{Addr: parameterLock(c.Unit)}) }
	t.Add("__kernel_param_lock kernel_param_lock", lock)
	t.Add("__kernel_param_unlock kernel_param_unlock", func(c *lower.Call) { c.Emit(&ir.Unlock{Addr: parameterLock(c.Unit)}) })
}

func parameterLock(u *lower.Unit) ir.Operand { return token(u, "the kernel's param_lock") }

// transfersParameter accesses the variable of a struct kernel_param. A size of 0 is that of a long.
func transfersParameter(size int64, write bool) lower.Effect {
	return func(c *lower.Call) {
		bytes := ir.IntConst(c.SizeT, cmp.Or(size, c.Word.Size))
		c.Emit(&ir.Touch{Addr: argument(c, 1).get(c.Emitter, "arg"), Size: bytes, Write: write, Clobber: write})
	}
}

// offerParameters lets the loader set each module_param, and then sysfs use those whose mode allows it.
func offerParameters(e *lower.Emitter) {
	parameters := inSections(e.Tree, "__param")
	for _, symbol := range parameters {
		e.Pos = symbol.Pos
		e.Maybe(func() { useParameter(e, describeParameter(e, symbol), "set") })
	}
	for _, symbol := range parameters {
		if p := describeParameter(e, symbol); p.mode != 0 {
			scene{}.startMany(e, "a use of a module parameter", func(e *lower.Emitter, _ scene) {
				e.Pos = symbol.Pos
				holding(e, parameterLock(e.Unit), ir.Exclusive, func() {
					if useParameter(e, p, "get"); p.mode&writeBits != 0 {
						useParameter(e, p, "set")
					}
				})
			})
		}
	}
	e.Pos = ir.NoPos
}

// A parameter is what a struct kernel_param says.
type parameter struct {
	object
	mode       int64
	operations string // the kernel's own, such as param_ops_int, or nothing if the module defines them
}

func describeParameter(e *lower.Emitter, symbol *tree.Symbol) parameter {
	p := parameter{object: object{symbol.Type, e.Address(symbol)}}
	for _, initial := range symbol.Init {
		if len(initial.Path) == 0 || initial.Path[0].Member == nil {
			continue
		}
		name := initial.Path[0].Member.Name
		if mode, ok := initial.Value.(*tree.Int); ok && name == "perm" {
			p.mode = mode.Value
		} else if operations := named(initial.Value); name == "ops" && operations != nil && !operations.Defined {
			p.operations = operations.Name
		}
	}
	return p
}

func useParameter(e *lower.Emitter, p parameter, verb string) {
	write := verb == "set"
	touch := func(addr ir.Operand) {
		unlessNull(e, addr, func() { e.Emit(&ir.Touch{Addr: addr, Extent: ir.Rest, Write: write, Clobber: write}) })
	}
	switch p.operations {
	case "":
		scene{}.with(p.object).call(e, p.follow(e, "ops").follow(e, verb))
	case "param_ops_string":
		touch(p.follow(e, "str").get(e, "string"))
	case "param_array_ops":
		touch(p.follow(e, "arr").get(e, "elem"))
		touch(p.follow(e, "arr").get(e, "num"))
	case "param_ops_charp":
		if write {
			free(e, e.Load(e.Opaque, p.get(e, "arg"), ir.Hidden))
			e.Store(p.get(e, "arg"), buffer(e), ir.Plain)
		} else {
			touch(e.Load(e.Opaque, p.get(e, "arg"), ir.Plain))
		}
	default:
		touch(p.get(e, "arg"))
	}
}
