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
	sites   [][]site
	index   map[action]int // once there are many
}

// shortList is how many effects are searched without an index.
const shortList = 16

func (c *recorder) reset() {
	c.effects, c.sites, c.index = c.effects[:0], c.sites[:0], nil
}

func (c *recorder) find(a *action) (int, bool) {
	if c.index != nil {
		i, ok := c.index[*a]
		return i, ok
	}
	for i := range c.effects {
		if known := &c.effects[i].action; known.at == a.at && *known == *a {
			return i, true
		}
	}
	return 0, false
}

func (c *recorder) has(a action) bool {
	_, ok := c.find(&a)
	return ok
}

func (c *recorder) record(e effect, where site) {
	i, known := c.find(&e.action)
	if known {
		c.effects[i].merge(&e)
	} else {
		i = len(c.effects)
		c.effects, c.sites = append(c.effects, e), append(c.sites, nil)
		if c.index == nil && i >= shortList {
			c.index = make(map[action]int, 4*shortList)
			for n := range c.effects {
				c.index[c.effects[n].action] = n
			}
		} else if c.index != nil {
			c.index[e.action] = i
		}
	}
	if e.isCounted() {
		c.sites[i] = append(c.sites[i], where)
	}
}

// isCounted reports whether it matters how often the effect happens.
func (e *effect) isCounted() bool { return e.kind == calls || e.kind >= unlocks }

func (e *effect) merge(other *effect) {
	e.awaited = e.awaited && other.awaited
	e.assumed = e.assumed || other.assumed
	e.result = cmp.Or(e.result, other.result)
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
