package lower

import (
	"cmp"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// A deferGroup is one defer statement that runs at most once, or else all those of
// one loop, which push their calls on a list.
type deferGroup struct {
	sites   []*ssa.Defer
	follows []bool // by index, the blocks that can start after a site has run
	reach   int    // how many blocks those and the site's own are

	list  ir.Operand   // the address of the list's head
	flag  ir.Operand   // the address of whether the site ran, if some path is in doubt
	slots []ir.Operand // with a flag: the address of each saved input, or nil if it needs none
}

func (g *deferGroup) block() *ssa.BasicBlock { return g.sites[0].Block() }

// certainAt reports whether every path to the start of a block has run the site.
func (g *deferGroup) certainAt(block *ssa.BasicBlock) bool {
	return g.list != nil || g.block().Dominates(block)
}

// planDefers groups the function's defer statements, in the order that they can run.
func (b *body) planDefers() {
	if b.source.Recover == nil {
		return
	}
	sites := deferSites(b.source)
	b.Function.Recovers = slices.ContainsFunc(sites, func(site *ssa.Defer) bool { return b.mayRecover(&site.Call) })
	if slices.ContainsFunc(sites, func(site *ssa.Defer) bool { return site.DeferStack != nil }) {
		b.defers.shared = &deferGroup{sites: sites}
		return
	}
	for _, site := range sites {
		b.group(site)
	}
	slices.SortStableFunc(b.defers.groups, func(x, y *deferGroup) int { return cmp.Compare(y.reach, x.reach) })
	for _, group := range b.defers.groups {
		b.reserve(group)
	}
}

// deferSites lists the statements that defer to the end of a function, including
// those in the bodies of its ranges over functions.
func deferSites(function *ssa.Function) []*ssa.Defer {
	sites := ownInstrs[*ssa.Defer](function)
	for _, inner := range function.AnonFuncs {
		if inner.Synthetic != "" {
			sites = append(sites, deferSites(inner)...)
		}
	}
	return sites
}

func (b *body) group(site *ssa.Defer) {
	follows, reach := successors(site.Block())
	for _, group := range b.defers.groups {
		if group.follows[site.Block().Index] && follows[group.block().Index] {
			group.sites = append(group.sites, site)
			return
		}
	}
	b.defers.groups = append(b.defers.groups, &deferGroup{sites: []*ssa.Defer{site}, follows: follows, reach: reach})
}

// successors marks the blocks that paths from a block lead to, and counts them with it.
func successors(start *ssa.BasicBlock) (marked []bool, count int) {
	marked = make([]bool, len(start.Parent().Blocks))
	for work := []*ssa.BasicBlock{start}; len(work) > 0; work = work[1:] {
		count++
		for _, next := range work[0].Succs {
			if !marked[next.Index] && next != start {
				work = append(work, next)
			}
			marked[next.Index] = true
		}
	}
	return marked, count
}

// reserve makes the variables that a group needs, in the entry block.
func (b *body) reserve(group *deferGroup) {
	if group.follows[group.block().Index] {
		group.list = b.Slot(b.Word)
		return
	}
	inDoubt := func(block *ssa.BasicBlock) bool { return group.follows[block.Index] && !group.certainAt(block) }
	if !slices.ContainsFunc(b.source.Blocks, inDoubt) {
		return
	}
	group.flag = b.Slot(ir.Bool)
	inputs := callInputs(&group.sites[0].Call)
	group.slots = make([]ir.Operand, len(inputs))
	for i, input := range inputs {
		if _, computed := input.(ssa.Instruction); computed {
			group.slots[i] = b.Slot(b.Type(input.Type()))
		}
	}
}

// mayRecover reports whether a deferred call may stop a panic.
func (b *body) mayRecover(call *ssa.CallCommon) bool {
	if _, builtin := call.Value.(*ssa.Builtin); builtin {
		return false
	}
	callee := call.StaticCallee()
	if callee == nil {
		return call.IsInvoke() || !isCancelFunc(call.Value.Type())
	}
	if b.unit.model(callee) != nil {
		return false
	}
	if object := declaration(callee); object != nil && object.Pkg() != b.unit.pkg.Pkg {
		stub := b.unit.function(callee)
		return len(stub.Blocks) == 0 || ir.Has[*ir.Recover](stub)
	}
	return !isWritten(callee) || len(callee.Blocks) == 0 || slices.ContainsFunc(ownInstrs[*ssa.Call](callee), callsRecover)
}

func isCancelFunc(typ types.Type) bool {
	named := repr.NamedBase(typ)
	return named != nil && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == "context"
}

func callsRecover(call *ssa.Call) bool {
	builtin, ok := call.Call.Value.(*ssa.Builtin)
	return ok && builtin.Name() == "recover"
}
