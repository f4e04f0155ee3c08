// Package depend finds the syntactic dependencies between the accesses of a thread, which
// keep them in order on a processor that would otherwise swap them.
//
// An access depends on a load if, on every path on which the load has run, its address,
// its data or a branch before it is computed from the load's latest run. So r^r depends
// on r, and "r = 0; if (c) r = y; z = r" makes the store depend on the load. Dependencies
// follow parameters and results through frames that have a path, and never go through
// memory. Where that is in doubt, there is no dependency.
package depend

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// A Graph answers questions about one result. It does no work before the first.
type Graph struct {
	result  *engine.Result
	places  map[*engine.Access]place
	callers map[*engine.Frame][]caller
	loads   map[*engine.Thread][]*engine.Access
	traced  map[*engine.Access]map[*engine.Access]memmodel.Dependency
	chains  bool
}

type place struct {
	frame *engine.Frame
	node  *engine.Node
}

type caller struct {
	frame *engine.Frame
	call  *engine.Call
}

// A Source is a load that an access depends on.
type Source struct {
	Load *engine.Access
	How  memmodel.Dependency
}

// New returns the dependencies of a result.
func New(result *engine.Result) *Graph { return &Graph{result: result} }

// WithChains is like [New], but adds the chains that POWER keeps in order as if they were
// dependencies: a load that reads back a dependent store, any store after a dependent address, and
// a store at the end of any chain of dependencies and accesses to one location.
func WithChains(result *engine.Result) *Graph { return &Graph{result: result, chains: true} }

// How returns the ways in which an access depends on the latest run of a load or an update.
// It is 0 for anything else, and if the access cannot come after the load.
func (g *Graph) How(load, access *engine.Access) memmodel.Dependency {
	return g.dependents(load)[access]
}

// HowAlways is like How, but holds for every earlier run of a load in a loop.
func (g *Graph) HowAlways(load, access *engine.Access) memmodel.Dependency {
	dependents := g.dependents(load)
	if onItself, repeats := dependents[load]; repeats {
		if onItself&memmodel.Address != 0 {
			return dependents[access]
		}
		return dependents[access] & onItself & memmodel.Control
	}
	return dependents[access]
}

// Of returns all that an access depends on. It traces every load of the thread, so How is cheaper.
func (g *Graph) Of(access *engine.Access) []Source {
	g.index()
	at, known := g.places[access]
	if !known {
		return nil
	}
	var sources []Source
	for _, load := range g.loads[at.frame.Thread] {
		if how := g.How(load, access); how != 0 {
			sources = append(sources, Source{load, how})
		}
	}
	return sources
}

func (g *Graph) dependents(load *engine.Access) map[*engine.Access]memmodel.Dependency {
	g.index()
	found, done := g.traced[load]
	if at, known := g.places[load]; !done && known && yieldsValue(load) {
		if found = g.trace(load, at, false); g.chains && found != nil {
			for access, how := range g.trace(load, at, true) {
				if how != 0 && access.Write && access != load {
					found[access] |= memmodel.Control
				}
			}
		}
		g.traced[load] = found
	}
	return found
}

func yieldsValue(access *engine.Access) bool {
	switch access.Instr.(type) {
	case *ir.Load, *ir.Update:
		return access.Instr.Head().Dst != nil && !access.Guess
	}
	return false
}

func (g *Graph) index() {
	if g.places != nil {
		return
	}
	g.places, g.callers = map[*engine.Access]place{}, map[*engine.Frame][]caller{}
	g.loads = map[*engine.Thread][]*engine.Access{}
	g.traced = map[*engine.Access]map[*engine.Access]memmodel.Dependency{}
	for _, thread := range g.result.Threads {
		g.indexFrame(thread.Frame)
	}
}

func (g *Graph) indexFrame(frame *engine.Frame) {
	for _, node := range frame.Nodes {
		for _, event := range node.Events {
			if access, ok := event.(*engine.Access); ok {
				if g.places[access] = (place{frame, node}); yieldsValue(access) {
					g.loads[frame.Thread] = append(g.loads[frame.Thread], access)
				}
			}
		}
		for _, call := range node.Calls {
			if call.Callee.Path == nil {
				continue
			}
			g.callers[call.Callee] = append(g.callers[call.Callee], caller{frame, call})
			if len(g.callers[call.Callee]) == 1 {
				g.indexFrame(call.Callee)
			}
		}
	}
}

// IsScalar reports whether an access loads, stores or updates a single number or pointer.
func IsScalar(access *engine.Access) bool {
	switch instr := access.Instr.(type) {
	case *ir.Load:
		return !instr.Dst.Typ.IsAggregate()
	case *ir.Store:
		return !access.Guess && !instr.Value.Type().IsAggregate()
	case *ir.Update:
		return !access.Guess && !instr.Value.Type().IsAggregate()
	}
	return false
}

// OnlyAddress returns the address of a scalar access that is to the same bytes whenever it runs.
func OnlyAddress(result *engine.Result, access *engine.Access) (domain.Address, bool) {
	if addrs := access.Pointer.Addrs; len(addrs) == 1 && addrs[0].Offset.IsConstant() && IsScalar(access) {
		if o := result.Objects[addrs[0].Object]; o.Scope.IsRoot() && (o.Kind == engine.Static || o.Kind == engine.Allocated) {
			return domain.Address{Object: o.ID, Offset: addrs[0].Offset}, true
		}
	}
	return domain.Address{}, false
}
