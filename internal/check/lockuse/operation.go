package lockuse

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/analysis/order"
	"github.com/heddle/heddle/internal/ir"
)

// An operation is one acquisition or release in one frame.
type operation struct {
	*engine.LockOp
	order.Occurrence
	mode     ir.LockMode
	try      bool
	anyOwner bool

	matched  bool // a release that some walk has met
	handover bool // a release of what another thread or an earlier client call took

	points []*order.Point // made on demand
}

func (op *operation) acquires() bool {
	return op.Effect == engine.Acquires || op.Effect == engine.Relocks
}

func (op *operation) addrs() domain.Addresses { return op.Pointer.Addrs }

func (op *operation) pos() ir.Pos { return op.Instr.Head().Pos }

// collectOperations lists what is done to real locks, leaving out those that only
// stand for an assumption, an uninterrupted section or a part of a model.
func (c *checker) collectOperations() {
	var all []*operation
	unreal := map[domain.Address]bool{}
	for _, occurrence := range c.Order.Occurrences {
		if sync, ok := occurrence.Event.(*engine.Sync); ok {
			c.noteSync(sync, occurrence)
		}
		event, ok := occurrence.Event.(*engine.LockOp)
		if !ok {
			continue
		}
		op := &operation{LockOp: event, Occurrence: occurrence}
		switch instr := event.Instr.(type) {
		case *ir.Lock:
			op.mode, op.try = instr.Mode, instr.Try
			if instr.RelocksAs(ir.RelockUninterrupted) || instr.Internal || event.Lock.IsAssumed(c.Result) {
				unreal[op.addrs()[0]] = true
			}
		case *ir.Unlock:
			op.mode, op.anyOwner = instr.Mode, instr.AnyOwner
		}
		all = append(all, op)
	}
	for _, op := range all {
		if unreal[op.addrs()[0]] {
			continue
		}
		c.operations[op.LockOp] = op
		switch {
		case op.acquires():
			c.takes = append(c.takes, op)
		case op.Effect == engine.Releases:
			c.twins[placeOf(op)] = true
		case op.mode != ir.Once:
			c.strays = append(c.strays, op)
		}
	}
}

func (c *checker) noteSync(sync *engine.Sync, occurrence order.Occurrence) {
	if isWait(sync) {
		c.waitPoints[sync] = occurrence.Points()
	}
	if mayBlock(sync) {
		for _, context := range occurrence.Contexts {
			for _, p := range context.Points {
				c.waiters[p.Thread] = true
			}
		}
	}
}

// mayBlock reports whether an event may make its thread wait for another.
func mayBlock(sync *engine.Sync) bool {
	return !slices.Contains([]engine.SyncOp{engine.Prepares, engine.Signals, engine.Turns, engine.Finishes}, sync.Op)
}

// operationOf returns nil for an event that is not on a real lock.
func (c *checker) operationOf(event engine.Event) *operation {
	if lockOp, ok := event.(*engine.LockOp); ok {
		return c.operations[lockOp]
	}
	return nil
}

func (op *operation) where() []*order.Point {
	if op.points == nil {
		op.points = distinct(slices.Clone(op.Points()))
	}
	return op.points
}

// held returns the locks that are held in every context, those that the frame is not told of too.
func (op *operation) held() domain.Lockset { return op.Held.Union(op.Ambient()) }

func distinct(points []*order.Point) []*order.Point {
	slices.SortFunc(points, func(a, b *order.Point) int { return cmp.Compare(a.ID, b.ID) })
	return slices.Compact(points)
}

// userPos returns where the user's code does an operation, itself or through a library.
func (op *operation) userPos() ir.Pos {
	pos := op.pos()
	for _, context := range op.Contexts {
		pos = cmp.Or(pos, context.Call)
	}
	return cmp.Or(pos, op.Frame.Function.Pos)
}

// spelling names a lock as the operation's source does.
func (c *checker) spelling(op *operation) string {
	spelt := &ir.Lock{Header: *op.Instr.Head(), Addr: ir.FirstOperand(op.Instr)}
	return naming.Lock(c.Result, &engine.Lock{Addrs: op.addrs(), Instr: spelt})
}

// className names a lock by its variable or its type, so that it reads the same in any function.
func (c *checker) className(op *operation) string {
	at := op.addrs()[0]
	if o := c.Objects[at.Object]; op.isExact() && (o.Global != nil || o.Alloc != nil && o.Alloc.Name != "") {
		name := naming.Lock(c.Result, &engine.Lock{Addrs: op.addrs()})
		if o.Type.Kind != ir.Array || o.Type.Elem.Size == 0 {
			return name
		}
		array, _, _ := strings.Cut(name, ".")
		return fmt.Sprintf("%s[%d]%s", array, at.Offset.Base/o.Type.Elem.Size, name[len(array):])
	}
	if def := ir.Definition[*ir.FieldAddr](ir.FirstOperand(op.Instr)); def != nil && def.Field.Owner.Name != "" && op.pos() != ir.NoPos {
		return strings.TrimPrefix(def.Field.Owner.Name, "struct ") + "." + def.Field.Name
	}
	return c.spelling(op)
}

// isExact reports whether the operation is on one place in one instance of an object.
func (op *operation) isExact() bool { return engine.IsExact(op.addrs()) }

// sameLock reports whether two operations of one thread are on one lock, unless a
// pointer on the way to it has changed.
func sameLock(a, b *operation) bool {
	if !a.addrs().Equal(b.addrs()) {
		return false
	}
	x, _ := a.Pointer.Form()
	y, _ := b.Pointer.Form()
	route := a.Pointer.Route()
	x.Root, y.Root = nil, nil
	return a.isExact() || route.Anchor != nil && route == b.Pointer.Route() && x == y && !x.Loose
}

// samePlaces reports whether two sets of addresses differ at most in which instances they mean.
func samePlaces(a, b domain.Addresses) bool {
	covers := func(a, b domain.Addresses) bool {
		return !slices.ContainsFunc(b, func(y domain.Address) bool {
			return !slices.ContainsFunc(a, func(x domain.Address) bool { return x.Object == y.Object && x.Offset == y.Offset })
		})
	}
	return covers(a, b) && covers(b, a)
}

// countAt returns how many of the locks may be at the addresses.
func (c *checker) countAt(set domain.Lockset, addrs domain.Addresses) int {
	count := 0
	for held := range set.All() {
		if c.MayAlias(c.Locks[held.Lock].Addrs, addrs) {
			count++
		}
	}
	return count
}

// sameClass reports whether operations of two threads are very probably on one lock:
// the very same, or one field of objects that cannot be told apart.
func (c *checker) sameClass(a, b *operation) bool {
	if a.isExact() || b.isExact() {
		return a.addrs().Equal(b.addrs())
	}
	x, known := locks.ClassInType(c.Result, a.addrs())
	y, _ := locks.ClassInType(c.Result, b.addrs())
	isField := func(op *operation) bool { return x.Owner != ir.FirstOperand(op.Instr).Type().Elem }
	return known && x == y && isField(a) && isField(b) && slices.ContainsFunc(a.addrs(), func(p domain.Address) bool {
		return slices.ContainsFunc(b.addrs(), func(q domain.Address) bool { return p.Object == q.Object })
	})
}

// isAmbiguous reports whether an operation's pointer may lead to several variables.
func (c *checker) isAmbiguous(op *operation) bool {
	return len(op.addrs()) > 1 || c.Objects[op.addrs()[0].Object].Kind == engine.Wild
}

// isShared reports whether another thread may have the lock.
func (c *checker) isShared(op *operation) bool { return locks.Escapes(c.Result, op.addrs()) }

// scopeOf returns the scope in one turn of which two threads must be, if their
// operations are to be on one lock.
func (c *checker) scopeOf(a, b *operation) *engine.Scope {
	if scope := c.Objects[a.addrs()[0].Object].Scope; a.isExact() && a.addrs().Equal(b.addrs()) && scope.IsCounted() {
		return scope
	}
	return c.Root
}
