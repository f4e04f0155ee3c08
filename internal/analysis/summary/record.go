package summary

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// A site is one place where an effect happens.
type site struct {
	block *ir.Block
	times times // for each run of the block
}

// A recorder collects effects in the order of their first appearance.
type recorder struct {
	effects []effect
	notes   []note // by effect
	thread  int    // 1 for that of started threads; see [term.latest]
	// unnamed is [term.latest] for the shared roots, by kind, and last for the effects that have no path.
	unnamed [entrustedTerm + 2]int32
}

// A note is what a recorder knows about one effect.
type note struct {
	at      *term
	earlier int32 // the previous effect at the same path, or -1
	sites   []site
}

func (c *recorder) reset() { c.effects, c.notes = c.effects[:0], c.notes[:0] }

// latest returns where the number of the last effect at a path is kept. It is never cleared: a number
// that is left from an earlier pass is past the end of the list, or is that of an effect elsewhere.
func (c *recorder) latest(at *term) *int32 {
	latest := &c.unnamed[entrustedTerm+1]
	if at != nil && at.isVague() {
		latest = &c.unnamed[at.kind]
	} else if at != nil {
		latest = &at.latest[c.thread]
	}
	if i := int(*latest); i >= len(c.notes) || i >= 0 && c.notes[i].at != at {
		*latest = -1
	}
	return latest
}

// find returns -1 for an action that has not been recorded.
func (c *recorder) find(a *action) int32 {
	i := *c.latest(a.at)
	for ; i >= 0; i = c.notes[i].earlier {
		if known := &c.effects[i].action; known.kind == a.kind && known.write == a.write && known.held[0] == a.held[0] && *known == *a {
			break
		}
	}
	return i
}

func (c *recorder) has(a action) bool { return c.find(&a) >= 0 }

func (c *recorder) record(e effect, where site) {
	i := c.find(&e.action)
	if i >= 0 {
		c.effects[i].merge(&e)
	} else {
		latest := c.latest(e.at)
		i = int32(len(c.effects))
		c.effects, c.notes = append(c.effects, e), append(c.notes, note{at: e.at, earlier: *latest})
		*latest = i
	}
	if e.isCounted() {
		c.notes[i].sites = append(c.notes[i].sites, where)
	}
}

// isCounted reports whether it matters how often the effect happens.
func (e *effect) isCounted() bool { return e.kind == calls || e.kind >= unlocks }

func (e *effect) merge(other *effect) {
	e.awaited = e.awaited && other.awaited
	e.assumed = e.assumed || other.assumed
	e.result = cmp.Or(e.result, other.result)
	if len(e.args) == 0 {
		return
	}
	e.args = slices.Clone(e.args[:min(len(e.args), len(other.args))])
	for i := range e.args {
		e.args[i].value = e.args[i].value.union(other.args[i].value)
	}
}

// record adds an effect under the present circumstances.
func (r *run) record(e effect) {
	now := &r.now
	if e.kind == accesses || e.kind == calls {
		e.held, e.phase, e.awaited = now.held, now.phase, now.awaited
		e.guess = e.guess || now.guess || now.doubts(e.at)
	}
	now.into.record(e, site{now.block, max(e.times, now.times)})
}

// count works out how often an effect happens in one call.
func (r *run) count(sites []site) times {
	// A handler repeats the deferred calls that the normal path also makes.
	inHandler := func(s site) bool { return s.block != nil && !r.normal[s.block.Index] }
	if sites = slices.DeleteFunc(sites, inHandler); len(sites) == 0 {
		return maybe
	}
	if sites[0].block == nil {
		if len(sites) > 1 {
			return many
		}
		return sites[0].times
	}
	certain, all := make([]bool, len(r.entry)), make([]bool, len(r.entry))
	var next []*ir.Block
	for _, s := range sites {
		if s.times == many || all[s.block.Index] {
			return many
		}
		all[s.block.Index], certain[s.block.Index] = true, s.times == once
		next = append(next, s.block.Succs...)
	}
	if r.leadsTo(next, nil, func(b *ir.Block) bool { return all[b.Index] }) {
		return many
	}
	leaves := func(b *ir.Block) bool { return slices.Contains(r.returning, b) }
	if len(r.returning) == 0 || r.leadsTo([]*ir.Block{r.function.Blocks[0]}, certain, leaves) {
		return maybe
	}
	return once
}

// leadsTo reports whether a path from any of some blocks comes to a goal without entering a barred block.
func (r *run) leadsTo(work []*ir.Block, barred []bool, goal func(*ir.Block) bool) bool {
	seen := make([]bool, len(r.entry))
	copy(seen, barred)
	for len(work) > 0 {
		block := work[len(work)-1]
		work = work[:len(work)-1]
		if seen[block.Index] || !r.entry[block.Index].reached {
			continue
		}
		if goal(block) {
			return true
		}
		seen[block.Index] = true
		work = append(work, block.Succs...)
	}
	return false
}
