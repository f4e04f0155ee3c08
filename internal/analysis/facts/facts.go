// Package facts holds what is known of one program, for every check to ask. Each fact is derived
// at most once, and those that some runs do without are derived on demand.
package facts

import (
	"context"
	"slices"

	"github.com/heddle/heddle/internal/analysis/calls"
	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/analysis/sharing"
	"github.com/heddle/heddle/internal/analysis/waits"
	"github.com/heddle/heddle/internal/ir"
)

// Facts are the engine's result, and all that follows from it.
type Facts struct {
	*engine.Result
	Calls *calls.Graph
	Order *order.Graph

	options  engine.Options
	refined  *Facts
	sharing  *sharing.Result
	waits    *waits.Graph
	accesses map[conflict.Depth]*conflict.Set
	pairs    []pairList
}

type pairList struct {
	leaked   []bool
	pairs    []conflict.Pair
	complete bool
}

// Derive runs the engine. If ctx ends first, the facts list that among their gaps.
func Derive(ctx context.Context, program *ir.Program, options engine.Options) *Facts {
	result := engine.Analyse(ctx, program, options)
	graph := order.Build(ctx, result)
	return &Facts{Result: result, Calls: graph.Calls, Order: graph, options: options, accesses: map[conflict.Depth]*conflict.Set{}}
}

// WithBusyFlags returns facts in which the locks that the program builds from flags are locks too.
// They are for races alone, since such a lock waits for nothing and is no fence.
func (f *Facts) WithBusyFlags(ctx context.Context) *Facts {
	if f.refined == nil {
		options := f.options
		if f.refined = f; len(f.Gaps) > len(f.Program.Gaps) {
			return f
		}
		if options.BusyFlags = f.Order.BusyFlags(); len(options.BusyFlags) > 0 {
			if again := Derive(ctx, f.Program, options); len(again.Gaps) == len(f.Gaps) {
				f.refined = again
			}
		}
	}
	return f.refined
}

// Sharing returns what the program's author means to share.
func (f *Facts) Sharing(ctx context.Context) *sharing.Result {
	if f.sharing == nil {
		f.sharing = sharing.Read(ctx, f.Program)
	}
	return f.sharing
}

// Waits returns who waits for whom.
func (f *Facts) Waits(ctx context.Context) *waits.Graph {
	switch {
	case f.waits != nil:
	case f.Program.Entries != nil:
		f.waits = waits.Build(ctx, f.Sharing(ctx))
	default:
		whole := *f.Program
		whole.Entries = []ir.Entry{{Function: whole.Main}}
		f.waits = waits.Build(ctx, sharing.Read(ctx, &whole))
	}
	return f.waits
}

// Accesses returns the accesses to shared memory.
func (f *Facts) Accesses(depth conflict.Depth) *conflict.Set {
	if f.accesses[depth] == nil {
		f.accesses[depth] = conflict.Collect(f.Order, depth)
	}
	return f.accesses[depth]
}

// Pairs returns a copy of what [conflict.Pairs] lists.
func (f *Facts) Pairs(ctx context.Context, leaked []bool) (pairs []conflict.Pair, complete bool) {
	at := slices.IndexFunc(f.pairs, func(list pairList) bool { return slices.Equal(list.leaked, leaked) })
	if at < 0 {
		pairs, complete = conflict.Pairs(ctx, f.Order, leaked)
		at, f.pairs = len(f.pairs), append(f.pairs, pairList{leaked, pairs, complete})
	}
	return slices.Clone(f.pairs[at].pairs), f.pairs[at].complete
}
