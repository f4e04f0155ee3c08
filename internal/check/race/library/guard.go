package library

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/ir"
)

// A guard is the lock under which a location is mostly accessed.
type guard struct {
	heldLock
	sites, total int
	excludes     bool // some access holds it other than as a reader
	written      bool // some write holds it
	name         func() string
}

func (u *use) holds(class lockClass) (heldLock, bool) {
	at := slices.IndexFunc(u.locks, func(l heldLock) bool { return l.Class == class })
	if at < 0 {
		return heldLock{}, false
	}
	return u.locks[at], true
}

// inferGuard picks the lock that most of a location's sites hold.
func (c *code) inferGuard(uses []*use) (best guard, found bool) {
	var tried []lockClass
	for _, u := range uses {
		for _, l := range u.locks {
			if isOnce(l) || isInternal(l) || slices.Contains(tried, l.Class) {
				continue
			}
			tried = append(tried, l.Class)
			if g, guards := c.weigh(l, uses); guards && (!found || g.sites > best.sites) {
				best, found = g, true
			}
		}
	}
	return best, found
}

// weigh reports whether a lock is meant to guard a location. The object's own lock needs half
// of the sites, or every write and a third. Any other needs two thirds, in all their contexts.
func (c *code) weigh(candidate heldLock, uses []*use) (guard, bool) {
	g, sites, lapses := guard{heldLock: candidate}, map[ir.Pos]bool{}, map[ir.Pos]bool{}
	allWrites, deliberate := true, false
	for _, u := range uses {
		lock, held := u.holds(candidate.Class)
		if held && !u.isImported() {
			sites[u.Pos] = true
		}
		lapses[u.Pos] = lapses[u.Pos] || !held
		g.excludes, g.written = g.excludes || held && !lock.Shared, g.written || held && u.Write
		allWrites = allWrites && (held || !u.Write)
		deliberate = deliberate || held && c.isDeliberate(u.Frame.Function, need{Class: candidate.Class})
	}
	g.sites, g.total = len(sites), len(lapses)
	always := 0
	for pos := range sites {
		if !lapses[pos] {
			always++
		}
	}
	root := uses[0].realm.root
	own := root != nil && candidate.Class.Owner == root && (2*g.sites >= g.total || g.written && allWrites && 3*g.sites >= g.total)
	return g, deliberate && (own || g.written && 3*always >= 2*g.total && (root == nil || allWrites))
}

// isInternal reports whether the lock only stands for a rule of the environment.
func isInternal(l heldLock) bool {
	lock, ok := l.Lock.Instr.(*ir.Lock)
	return ok && lock.Internal
}

func isOnce(l heldLock) bool {
	lock, ok := l.Lock.Instr.(*ir.Lock)
	return !ok || lock.Mode == ir.Once
}

// guardName returns the shortest way in which those who hold a guard spell it.
func (c *Judge) guardName(uses []*use, g guard) string {
	best := naming.Lock(c.Result, g.Lock)
	for _, u := range uses {
		if held, ok := u.holds(g.Class); ok {
			if name := naming.Lock(c.Result, held.Lock); name != "" && len(name) < len(best) {
				best = name
			}
		}
	}
	return best
}

// minUnlockedSetters is how many setters without a lock show that this is the type's habit.
const minUnlockedSetters = 5

// isSideline reports whether a type's lock serves some narrow purpose, since most of the
// exported methods that change the type do without it.
func (c *code) isSideline(class lockClass) bool {
	sideline, known := c.sidelines[class]
	if known || class.Owner == nil {
		return sideline
	}
	locked, unlocked := 0, 0
	for _, function := range c.functions {
		switch {
		case !c.isExportedSetter(function, class.Owner):
		case c.mayHeld.In(function, need{Class: class}).Reaches:
			locked++
		case !function.Initialises && !c.isHelper(function, need{Class: class}):
			unlocked++
		}
	}
	c.sidelines[class] = unlocked >= minUnlockedSetters && unlocked > locked
	return c.sidelines[class]
}

func (c *code) isExportedSetter(function *ir.Function, typ *ir.Type) bool {
	return len(function.Params) > 0 && function.Params[0].Typ.Elem == typ &&
		slices.ContainsFunc(c.Callers[function], func(call site) bool { return c.isClientStub(call.Function) }) &&
		ir.Contains(function, func(instr ir.Instr) bool {
			store, ok := instr.(*ir.Store)
			return ok && store.Order == ir.Plain && c.ownerOf(function, store.Addr) == function.Params[0]
		})
}
