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
	"github.com/heddle/heddle/internal/analysis/calls"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
	"github.com/heddle/heddle/memmodel"
)

// A Graph answers questions about one result. It does no work before the first.
type Graph struct {
	calls  *calls.Graph
	places map[*engine.Access]place
	loads  map[*engine.Thread][]*engine.Access
	traced memo.Map[*engine.Access, map[*engine.Access]memmodel.Dependency]
	chains memmodel.Chains
}

type place struct {
	frame *engine.Frame
	node  *engine.Node
}

// New returns the dependencies of a result.
func New(callGraph *calls.Graph) *Graph { return &Graph{calls: callGraph} }

// WithChains is like [New], but adds some chains as if they were dependencies.
func WithChains(callGraph *calls.Graph, chains memmodel.Chains) *Graph {
	return &Graph{calls: callGraph, chains: chains}
}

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

// HowAny returns the ways in which an access depends on any load. It traces every load of the
// thread, so How is cheaper.
func (g *Graph) HowAny(access *engine.Access) (how memmodel.Dependency) {
	g.index()
	if at, known := g.places[access]; known {
		for _, load := range g.loads[at.frame.Thread] {
			how |= g.How(load, access)
		}
	}
	return how
}

func (g *Graph) dependents(load *engine.Access) map[*engine.Access]memmodel.Dependency {
	g.index()
	found, done := g.traced[load]
	if at, known := g.places[load]; !done && known && yieldsValue(load) {
		if found = g.trace(load, at, false); g.chains == memmodel.CommitChains && found != nil {
			for access, how := range g.trace(load, at, true) {
				if how != 0 && access.Write && access != load {
					found[access] |= memmodel.Control
				}
			}
		}
		g.traced.Set(load, found)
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

// index places the accesses of the frames that have a path.
func (g *Graph) index() {
	if g.places != nil {
		return
	}
	g.places, g.loads = map[*engine.Access]place{}, map[*engine.Thread][]*engine.Access{}
	for _, frame := range g.calls.Frames {
		for node, event := range frame.Events {
			if access, ok := event.(*engine.Access); ok && frame.Path != nil {
				if g.places[access] = (place{frame, node}); yieldsValue(access) {
					g.loads[frame.Thread] = append(g.loads[frame.Thread], access)
				}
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
