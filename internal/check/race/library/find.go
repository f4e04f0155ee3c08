// Package library picks out the likely races between threads that the program is not seen to
// start together: a library's clients, and its callbacks. Its rules are heuristics, and no proof
// rests on them.
package library

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/calls"
	"github.com/heddle/heddle/internal/analysis/conflict"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/analysis/locks"
	"github.com/heddle/heddle/internal/analysis/order"
)

type (
	record    = conflict.Access
	side      = conflict.Side
	chain     = calls.Chain
	need      = locks.Need
	lockClass = locks.Class
	heldLock  = locks.Held
)

// A Race is a likely race. A is the access to mend, if there is Evidence.
type Race struct {
	A, B     conflict.Side
	Evidence string // why the memory is taken to be shared
	Guard    string // the lock that the evidence names, if any
	// FiledUnder is where a race with the same cause was first met, and else Location.
	Location, FiledUnder *conflict.Location
}

// A Judge applies the rules to one program.
type Judge struct {
	*conflict.Set
	graph     *order.Graph
	code      *code // nil unless it is a library
	steps     *budget.Budget
	isIgnored func(a, b conflict.Side) bool
	causes    map[cause]*conflict.Location
	listed    map[listing]bool
	races     []Race
}

type listing struct {
	location *conflict.Location
	member   conflict.Member
}

// New returns a judge for whom an ignored race stands for no other.
func New(known *facts.Facts, accesses *conflict.Set, steps *budget.Budget, isIgnored func(a, b conflict.Side) bool) *Judge {
	c := &Judge{Set: accesses, graph: known.Order, steps: steps, isIgnored: isIgnored, causes: map[cause]*conflict.Location{}, listed: map[listing]bool{}}
	if slices.ContainsFunc(c.Threads, func(t *engine.Thread) bool { return t.Spawn != nil && t.Spawn.Assumed || t.Registered }) {
		c.code = readCode(known)
	}
	return c
}

// Races returns the races that the rules find. Some may be ignored.
func (c *Judge) Races() []Race {
	if c.code != nil {
		c.inferGuards()
	}
	c.checkCaptured()
	return c.races
}

func (c *Judge) add(race Race) {
	if c.races = append(c.races, race); !c.isIgnored(race.A, race.B) {
		for _, l := range []*conflict.Location{race.Location, race.FiledUnder} {
			c.listed[listing{l, race.A.Member()}], c.listed[listing{l, race.B.Member()}] = true, true
		}
	}
}
