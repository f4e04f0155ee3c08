package sharing

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/ir"
)

// lentLocks returns the locks that a thread's parent holds until it has waited for the thread,
// or for a channel or a counter of its own making, to which the thread may pass the word.
//
//	c.mu.Lock()
//	wg.Go(c.refresh)
//	wg.Wait()
//	c.mu.Unlock()
func (w *walk) lentLocks(v *visit, c call, now state) (lent domain.Lockset) {
	for _, wait := range v.frame.waits {
		if wait.Started.Has(c.callee.id) && (c.callee.signals.Has(wait.on) || v.frame.objects[w.reader.places[wait.on].Object.Alloc] != nil) {
			lent = lent.Union(now.held.Join(v.then(wait.state).held))
		}
	}
	return lent
}

// lendToFastPaths gives a call the locks under which another branch makes it, since that one tests whether they are held already.
//
//	if tx.nested {
//		return run(tx)
//	}
//	db.mu.Lock()
//	defer db.mu.Unlock()
//	return run(tx)
func (g *reading) lendToFastPaths() {
	calls := g.found.calls
	for _, locked := range calls {
		if locked.held.IsEmpty() || locked.kind != sameThread {
			continue
		}
		for i, bare := range calls {
			if bare.callee == locked.callee && bare.kind == sameThread && bare.held.IsEmpty() && g.areAlternatives(bare.instr, locked.instr) {
				calls[i].held = locked.held
			}
		}
	}
}

func (g *reading) areAlternatives(a, b ir.Instr) bool {
	blockOf := func(instr ir.Instr) *ir.Block {
		return g.function.Blocks[slices.IndexFunc(g.function.Blocks, func(block *ir.Block) bool { return slices.Contains(block.Instrs, instr) })]
	}
	x, y := blockOf(a), blockOf(b)
	return !slices.Contains(blocksFrom(x), y) && !slices.Contains(blocksFrom(y), x)
}

// lendToHandles notes the objects that a function makes and hands out while it holds some locks. Their methods run under those.
//
//	func (db *DB) Begin() *Tx { db.mu.Lock(); return &Tx{db} }
func (g *reading) lendToHandles(handed value, held domain.Lockset) {
	for _, p := range handed {
		if !held.IsEmpty() && p.isFresh() && g.objects[p.place.Object.Alloc] == p.place && isDeclared(p.place.Type) {
			class := g.ofType(p.place.Type)
			class.lent = class.lent.Union(held)
		}
	}
}

// lentToReceiver returns the locks that come with the receiver of a client's call.
func lentToReceiver(root *frame) (lent domain.Lockset) {
	for _, receiver := range root.args[1:min(2, len(root.args))] {
		for _, p := range receiver {
			if p.place != nil {
				lent = lent.Union(p.place.lent)
			}
		}
	}
	return lent
}

// notePuts notes the pools in which an instruction has put an item while goroutines may run.
func (g *reading) notePuts(before domain.Set) {
	if g.now.Started.IsEmpty() || g.now.Signalled.Len() == before.Len() {
		return
	}
	for id := range g.now.Signalled.All() {
		if !before.Has(id) && g.places[id].isPool() && g.now.taken.Has(id) {
			g.found.puts = append(g.found.puts, wait{id, g.now})
		}
	}
}

// abandonedPools returns those in which a frame puts an item back without having waited for a goroutine, which may have it.
//
//	go func() { item.err = work(); close(done) }()
//	select { case <-done: case <-timeout: }
//	pool.Put(item)
func abandonedPools(parent, child *frame) (pools domain.Set) {
	for _, put := range parent.puts {
		if put.Started.Has(child.id) && child.signals.Intersect(put.Awaited).IsEmpty() {
			pools = pools.Add(put.on)
		}
	}
	return pools
}
