package race

import (
	"iter"
	"slices"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
)

// isOutsideLife reports whether an access seems to come before another's thread has work, or after it has ended.
func (c *checker) isOutsideLife(a, other side) bool {
	return c.isBeforeReturn(a, other) || c.mayFollowJoin(a, other)
}

// isBeforeReturn reports whether a library's call fills in what it has made, while its thread waits for a user who does not have that yet.
//
//	pthread_create(&pool->thread, NULL, work, pool);   ||   while (!pool->closed) wait(&pool->wake);
//	pool->live++;                                      ||   pool->live--;
//	return pool;
func (c *checker) isBeforeReturn(a, other side) bool {
	isPresumed := false
	for path := a.Frame.Path; path != nil; path = path.Parent {
		isPresumed = isPresumed || path.Callee != nil && path.Callee.Role&ir.Presumed != 0
	}
	return isPresumed && a.Object.Alloc != nil && a.Point.Thread == a.Point.Client && c.graph.MayAwaitUnseen(other.Point)
}

// mayFollowJoin reports whether the same call makes an access after a join, if it goes another way.
// What decides that is nearly always what decided the start.
//
//	if (options.progress) pthread_create(&reporter, NULL, report, NULL);
//	if (options.progress) pthread_join(reporter, NULL);
//	free(counts);
func (c *checker) mayFollowJoin(a, other side) bool {
	hasJoined := func(p *order.Point) bool {
		return p.Thread == a.Point.Thread && c.pacer.MayHaveJoined(p, other.Point.Thread)
	}
	for twin := range c.twinsOf(a) {
		if twin.Frame.Path != nil && slices.ContainsFunc(twin.Points(), hasJoined) {
			return true
		}
	}
	return false
}

// twinsOf yields an access as one call makes it, on each of the ways that the engine keeps apart.
func (c *checker) twinsOf(a side) iter.Seq[order.Occurrence] {
	placings := c.placingsOf(a.Instr)
	return func(yield func(order.Occurrence) bool) {
		for _, own := range placings {
			if !slices.Contains(own.Points(), a.Point) {
				continue
			}
			for _, twin := range placings {
				if twin.Frame.Thread == own.Frame.Thread && isSameCall(twin.Frame.Path, own.Frame.Path) && !yield(twin) {
					return
				}
			}
		}
	}
}

func isSameCall(a, b *engine.Path) bool {
	return a == b || a != nil && b != nil && a.Site == b.Site && a.Callee == b.Callee && isSameCall(a.Parent, b.Parent)
}

// placingsOf lists the accesses that an instruction makes, in a program that joins any thread or gives no intent.
func (c *checker) placingsOf(instr ir.Instr) []order.Occurrence {
	if c.placings == nil {
		if c.placings = map[ir.Instr][]order.Occurrence{}; c.Program.Entries != nil && !ir.Uses[*ir.Join](c.Program) {
			return nil
		}
		for _, occurrence := range c.graph.Occurrences {
			if access, ok := occurrence.Event.(*engine.Access); ok {
				c.placings[access.Instr] = append(c.placings[access.Instr], occurrence)
			}
		}
	}
	return c.placings[instr]
}
