package kernel

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A callback is the way from a registered struct to a function pointer: through
// embedded structs, and pointers to tables of operations.
type callback []*ctypes.Member

func (c callback) name() string { return c[len(c)-1].Name }

// armed names the structs whose callback runs when it is asked for, not when what holds it is registered.
const armed = "timer_list hrtimer work_struct delayed_work tasklet_struct callback_head napi_struct __wait_queue wait_queue_entry"

// isTable reports whether a member points to operations, and not to some related object.
func isTable(member *ctypes.Member) bool {
	target := pointee(member.Type)
	if recordName(target) == "" || recordName(target) == "module" {
		return false
	}
	return target.Qualifiers&ctypes.Const != 0 || slices.ContainsFunc([]string{"ops", "operations", "funcs", "template", "handler"},
		func(suffix string) bool { return strings.HasSuffix(recordName(target), suffix) })
}

// callbacksOf lists the function pointers that the module may have set.
func callbacksOf(typ *ctypes.Type, prefix callback) []callback {
	if typ == nil || typ.Kind != ctypes.Struct || len(prefix) > budget.KernelTableDepth || len(prefix) > 0 && among(armed, recordName(typ)) {
		return nil
	}
	var found []callback
	for _, member := range typ.Record.Members {
		switch path := append(slices.Clip(prefix), member); {
		case !member.Used && member.Name != "ops": // some are set by a call
		case isCallback(member.Type):
			found = append(found, path)
		case isTable(member):
			found = append(found, callbacksOf(member.Type.Elem, path)...)
		default:
			found = append(found, callbacksOf(member.Type, path)...)
		}
	}
	return found
}

// run calls a callback of an object, if it is set.
func (s scene) run(e *lower.Emitter, o object, path callback) {
	next := o.at(e, path[0])
	if next.typ.Kind != ctypes.Pointer {
		s.run(e, next, path[1:])
		return
	}
	if target := (object{next.typ.Elem, next.value(e)}); len(path) == 1 {
		s.call(e, target)
	} else {
		unlessNull(e, target.addr, func() { s.run(e, target, path[1:]) })
	}
}

// split takes the callbacks with some names out of a list.
func split(all []callback, names string) (matching, rest []callback) {
	for _, path := range all {
		if among(names, path.name()) {
			matching = append(matching, path)
		} else {
			rest = append(rest, path)
		}
	}
	return matching, rest
}

// runAll runs some callbacks in turn, and then body unless one fails.
func (s scene) runAll(e *lower.Emitter, o object, paths []callback, body func()) {
	s.failed = e.NewBlock()
	for _, path := range paths {
		s.run(e, o, path)
	}
	body()
	e.Continue(s.failed)
}

// oneOf emits n alternatives, of which at most one runs.
func oneOf(e *lower.Emitter, n int, body func(int)) {
	done := e.NewBlock()
	for i := range n {
		e.Maybe(func() {
			body(i)
			e.Jump(done)
		})
	}
	e.Continue(done)
}

// offer lets any number of threads run any of some callbacks of an object.
func (s scene) offer(e *lower.Emitter, o object, paths []callback) {
	if len(paths) > 0 {
		s.with(o).startMany(e, "a callback of "+o.typ.String(), func(e *lower.Emitter, s scene) {
			oneOf(e, len(paths), func(i int) { s.run(e, s.latest(), paths[i]) })
		})
	}
}

// serve starts the threads that call back a registered object, by the rules for its type.
func (s scene) serve(e *lower.Emitter, o object) {
	if recordName(o.typ) == "" {
		return
	}
	unlessNull(e, o.addr, func() {
		switch recordName(o.typ) {
		case "file_operations", "proc_ops":
			s.serveFiles(e, o, nil)
		case "ctl_table":
			s.serveControls(e, o, 0)
		case "attribute_group":
			s.serveGroup(e, o)
		default:
			all := callbacksOf(o.typ, nil)
			if among("device platform_device", recordName(o.typ)) { // the module's own put_device comes first
				_, all = split(all, "release")
			}
			s.offer(e, o, all)
			s.with(o).serveGroupsOf(e, o)
		}
	})
}

const maxErrno = 4095

// errorNumber yields one of the kernel's negative error numbers.
func errorNumber(e *lower.Emitter) ir.Operand {
	value := e.Unknown(e.Int, ir.Unseen)
	e.Emit(&ir.Assume{Cond: e.BinaryConst(ir.Lt, value, 0)})
	e.Emit(&ir.Assume{Cond: e.BinaryConst(ir.Ge, value, -maxErrno)})
	return value
}

// orNull lets a call yield null for want of memory, which it does not in a witness.
func orNull(c *lower.Call) {
	if result := c.Result; result != nil && c.ResultType != nil && c.ResultType.Kind == ir.Pointer {
		c.Result = c.Pick(c.ResultType, c.Undisturbed(), result, ir.Zero(c.ResultType))
	}
}

// unlessNoMemory has the effects take place only if the call does not yield null.
func unlessNoMemory(effects ...lower.Effect) lower.Effect {
	return func(c *lower.Call) {
		c.Result = c.Choose(c.ResultType, c.Succeeds(),
			func() ir.Operand { return c.Run(&lower.Model{Effects: effects}) },
			func() ir.Operand { return ir.Zero(c.Opaque) })
	}
}

// mayFail has the effects take place only if the call succeeds. It then yields their
// result or zero, and otherwise an error number.
func mayFail(effects ...lower.Effect) lower.Effect {
	return func(c *lower.Call) {
		succeed := func() ir.Operand {
			c.Result = nil
			for _, effect := range effects {
				effect(c)
			}
			if c.Result == nil && (c.ResultType == nil || c.ResultType.Kind == ir.Int) {
				return ir.Zero(c.Int)
			}
			return c.Result
		}
		if c.ResultType == nil || c.ResultType.Kind != ir.Int {
			c.Result = succeed()
			return
		}
		c.Result = c.Choose(c.ResultType, c.Succeeds(), succeed, func() ir.Operand { return errorNumber(c.Emitter) })
	}
}
