package models

import (
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// joinsUnlessDetached lets a join fail at once if its thread may be detached, as it does in glibc.
//
//	pthread_detach(worker);
//	pthread_join(worker, NULL); // EINVAL
//	return result;              // races with the worker
func joinsUnlessDetached(joins lower.Effect, failure int64) lower.Effect {
	return func(c *lower.Call) {
		succeed := func() ir.Operand { joins(c); return ir.Zero(c.Int) }
		var handle holder
		if c.Syntax != nil && len(c.Syntax.Args) > 0 {
			handle = holderOf(c.Syntax.Args[0])
		}
		if !mayBeDetached(c.Unit, handle) {
			c.Result = succeed()
			return
		}
		c.Result = c.Choose(c.Int, c.Unknown(ir.Bool, ir.Unseen), succeed, func() ir.Operand { return ir.IntConst(c.Int, failure) })
	}
}

// A holder is the variable or member, or array of either, that an expression names. The zero holder may be any.
type holder struct {
	variable *tree.Symbol
	member   *ctypes.Member
}

func (h holder) mayBe(x tree.Expr) bool {
	other := holderOf(x)
	return h == other || h == holder{} || other == holder{}
}

func holderOf(x tree.Expr) holder {
	switch x := x.(type) {
	case *tree.Ref:
		return holder{variable: x.Symbol}
	case *tree.Member:
		return holder{member: x.Member}
	case *tree.Deref:
		return holderOf(x.X)
	case *tree.AddressOf:
		return holderOf(x.X)
	case *tree.Offset:
		return holderOf(x.X)
	case *tree.Cast:
		return holderOf(x.X)
	}
	return holder{}
}

func callsOf(u *lower.Unit, names string) (calls []*tree.Call) {
	for name := range strings.FieldsSeq(names) {
		if u.Uses(name) {
			calls = append(calls, u.Tree.Linked[name].Calls...)
		}
	}
	return slices.DeleteFunc(calls, func(call *tree.Call) bool { return len(call.Args) == 0 })
}

// mayBeDetached reports whether the threads whose handles are in a holder may be detached. It tells handles apart by their
// holders only if each is used where it was created, since one that is copied or passed on may end up in any.
func mayBeDetached(u *lower.Unit, handle holder) bool {
	hasAttribute := MayPassNonZero(u, "pthread_attr_setdetachstate", 1)
	if !hasAttribute && !u.Uses("pthread_detach", "thrd_detach") {
		return false
	}
	all := callsOf(u, "pthread_create thrd_create")
	creations := func(h holder) []*tree.Call {
		if own := slices.DeleteFunc(slices.Clone(all), func(call *tree.Call) bool { return !h.mayBe(call.Args[0]) }); len(own) > 0 {
			return own
		}
		return all
	}
	joined := creations(handle)
	if hasAttribute && slices.ContainsFunc(joined, func(call *tree.Call) bool { return len(call.Args) > 3 && nonZero(call.Args[1]) }) {
		return true
	}
	return slices.ContainsFunc(callsOf(u, "pthread_detach thrd_detach"), func(detach *tree.Call) bool {
		return slices.ContainsFunc(joined, func(creation *tree.Call) bool {
			if _, isSelf := detach.Args[0].(*tree.Call); isSelf {
				return mayRun(creation, detach.Caller, all)
			}
			return slices.Contains(creations(holderOf(detach.Args[0])), creation)
		})
	})
}

// mayRun reports whether a thread may run a function. One at which some threads start, and that nothing calls, runs only in those.
func mayRun(creation *tree.Call, function *tree.Symbol, all []*tree.Call) bool {
	start := func(call *tree.Call) *tree.Symbol { return holderOf(call.Args[max(len(call.Args)-2, 0)]).variable }
	if own := start(creation); own == nil || !own.IsFunction() || own == function || function == nil || len(function.Calls) > 0 {
		return true
	}
	return !slices.ContainsFunc(all, func(call *tree.Call) bool { return start(call) == function })
}
