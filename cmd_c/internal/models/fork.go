package models

import (
	"fmt"
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// A fork goes on as the parent or as the child, each with its handlers, and either beside the other threads.
func addForks(t *Table) {
	t.addFallible("vfork")
	t.addFallible("fork", runsForkHandlers)
	t.Add(forkRegistrar, addsForkHandlers, succeeds)
}

const (
	forkRegistrar = "pthread_atfork"
	beforeFork    = 0
	inParent      = 1
	inChild       = 2
)

// forkHandler returns the variable for one argument of one call site, which keeps a lock with its unlock.
func forkHandler(u *lower.Unit, site, arg int) ir.Operand {
	return u.Shared(fmt.Sprintf("fork handler %d.%d", site, arg), u.Opaque)
}

func addsForkHandlers(c *lower.Call) {
	site := slices.Index(c.Tree.Linked[c.Name].Calls, c.Syntax)
	if site < 0 {
		c.Skip(ir.Gap{Pos: c.Pos, Reason: "heddle does not follow " + forkRegistrar + " through a pointer"})
		return
	}
	for _, arg := range []int{beforeFork, inParent, inChild} {
		slot := forkHandler(c.Unit, site, arg)
		keep := func() { c.Store(slot, c.Pointer(arg), ir.Hidden) }
		c.Either(c.Truth(c.Load(c.Opaque, slot, ir.Hidden)), func() { c.Maybe(keep) }, keep)
	}
}

func runsForkHandlers(c *lower.Call) {
	fork := c.Helper("a fork", func(e *lower.Emitter) {
		e.Function.Result, e.Function.Role = e.Int, ir.Forker
		e.Return(e.Unknown(e.Int, ir.Unseen))
	})
	if !c.Uses(forkRegistrar) {
		c.Result = c.Invoke(c.Int, c.FuncValue(fork))
		return
	}
	run := func(site, arg int) {
		handler := c.Load(c.Opaque, forkHandler(c.Unit, site, arg), ir.Hidden)
		c.When(c.Truth(handler), func() { c.Invoke(nil, handler) })
	}
	sites := c.Tree.Linked[forkRegistrar].Calls
	for site := range slices.Backward(sites) {
		run(site, beforeFork)
	}
	goesOn := func(arg int, result ir.Operand) func() ir.Operand {
		return func() ir.Operand {
			for site := range sites {
				run(site, arg)
			}
			return result
		}
	}
	process := c.Invoke(c.Int, c.FuncValue(fork))
	c.Result = c.Choose(c.Int, c.Truth(process), goesOn(inParent, process), goesOn(inChild, ir.Zero(c.Int)))
}
