// Package summary describes what a function does to its callers, in bounded space.
//
// A [Summarizer] derives a [Summary] from a function's IR, bottom-up. An [Encoder]
// packs summaries into a [Library], and an [Importer] turns one back into a short
// Approximate body. No other analysis needs to know about summaries, and they
// compose: a callee from another package is just such a body.
package summary

import (
	"math"
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// A Summary is the effects of one function, by access path from its parameters,
// its captured variables and globals.
type Summary struct {
	effects  []effect // in an order that claims no more synchronisation than the code has
	thread   []effect // what the threads that it starts do
	stores   []store
	result   argument
	ending   ending
	panics   bool // it may unwind
	recovers bool // it may stop its caller's unwinding
	catches  bool // it may stop that of a callback
	defers   bool // it may have deferred calls to make when a callback unwinds
}

// ending is how a function leaves, where it has one way.
type ending uint8

const (
	returns ending = iota
	halts
	exitsThread
	raises
)

// A store says that a cell may come to hold any of some pointers.
type store struct {
	cell   *term
	values []*term
}

// An argument is a value with its type.
type argument struct {
	typ   *ir.Type
	value value
}

type effectKind uint8

const (
	accesses effectKind = iota
	calls               // a function value or method that only the caller knows
	escapes             // the pointer is kept where no path leads
	obscures            // synchronisation that no other effect expresses
	locks               // left held
	unlocks             // of a lock that the caller holds
	signals
	sends
	waits
	receives
	spawns
)

// phase says what an effect may come after, and so what it is not ordered before.
type phase uint8

const (
	early phase = iota
	afterRelease
	afterSpawn
)

// times says how often an effect happens in one call.
type times uint8

const (
	once times = iota
	maybe
	many
)

// An action is what identifies an effect: equal actions are merged.
type action struct {
	kind  effectKind
	at    *term
	held  lockset
	phase phase

	extent   ir.Extent
	size     int64
	order    ir.Order
	write    bool
	inert    bool // the write changes nothing, as with closing a channel
	scramble bool // the write may leave unknown pointers
	guess    bool

	method string
	mode   ir.LockMode
	sync   ir.SyncKind
	amount int64 // of a signal; 0 if it is not known
}

type effect struct {
	action
	times   times
	awaited bool // it comes after the summary's only wait
	assumed bool // spawns: the overlap may not be real
	args    []argument
	result  *ir.Type // calls: of what is returned, if that holds pointers, which escape
}

// Exposure says how much of a global's use summaries keep.
type Exposure uint8

// The exposures.
const (
	Followed Exposure = iota // the variable, and paths through it
	Shallow                  // the variable, and reads through it: its owner is trusted to guard its writes
	Trusted                  // nothing: its owner is trusted to guard it
)

// A Policy says what the readers of a summary can name.
type Policy interface {
	Exposure(*ir.Global) Exposure
	// Portable reports whether every reader that makes values with the tag can find it by its key.
	Portable(*ir.Tag) bool
	// Method finds a method that a partial tag's table lacks, or returns nil if the type has none.
	Method(tag *ir.Tag, name string) *ir.Function
}

// recursionRounds says how each round over mutually recursive functions analyses them.
var recursionRounds = []coarseness{exact, exact, generalised, generalised, generalised, generalised, abandoned}

// A Summarizer summarises the functions of one program, each once.
type Summarizer struct {
	policy  Policy
	entries map[*ir.Function]*entry
	open    []*entry // Tarjan's stack
	lowest  int      // the lowest open entry that the current analysis has used
	leaves  leafCache
	stamp   uint32
	current *entry // that is being analysed
	clock   int    // counts analyses

	// Memory that one analysis leaves for the next.
	spare []recorder
	found []*term // see [run.reach]
}

type entry struct {
	function *ir.Function
	summary  *Summary
	depth    int // in the stack, or closed

	// These matter while it is open.
	uses              []*entry // the open ones whose summaries went into its own
	analysed, changed int      // by the clock
	coarse            coarseness
}

const closed = math.MaxInt

// NewSummarizer returns a summarizer that has seen no function yet.
func NewSummarizer(policy Policy) *Summarizer {
	return &Summarizer{policy: policy, entries: map[*ir.Function]*entry{}, lowest: closed, leaves: leafCache{}}
}

// Of returns the summary of a finished function, or nil if it is unseen code.
func (s *Summarizer) Of(f *ir.Function) *Summary {
	if len(f.Blocks) == 0 {
		return nil
	}
	if known := s.entries[f]; known != nil {
		s.lowest = min(s.lowest, known.depth)
		return s.use(known)
	}
	if usesCoarseValues(f) {
		return nil
	}
	e := &entry{function: f, summary: &Summary{}, depth: len(s.open)}
	s.entries[f], s.open = e, append(s.open, e)
	outer := s.lowest
	s.lowest = closed
	s.update(e, exact)
	if s.lowest == e.depth {
		s.iterate(e.depth)
	}
	if depth := e.depth; s.lowest >= depth {
		for _, member := range s.open[depth:] {
			member.depth, member.uses = closed, nil
		}
		s.open, s.lowest = s.open[:depth], closed
	}
	s.lowest = min(s.lowest, outer)
	return s.use(e)
}

func (s *Summarizer) use(e *entry) *Summary {
	if user := s.current; e.depth != closed && user != nil && !slices.Contains(user.uses, e) {
		user.uses = append(user.uses, e)
	}
	return e.summary
}

// update analyses a function, and returns the summary that it had before.
func (s *Summarizer) update(e *entry, coarse coarseness) (before *Summary) {
	outer, before := s.current, e.summary
	s.current, e.uses, e.coarse = e, e.uses[:0], coarse
	e.summary = s.analyse(e.function, coarse)
	s.current = outer
	s.clock++
	if e.analysed = s.clock; e.changed == 0 {
		e.changed = s.clock
	}
	return before
}

// isOutdated reports whether a summary that went into this one has changed since.
func (e *entry) isOutdated() bool {
	return slices.ContainsFunc(e.uses, func(used *entry) bool { return used.changed >= e.analysed })
}

// usesCoarseValues reports whether a function handles a value with too many parts to give each pointer a path.
func usesCoarseValues(f *ir.Function) (uses bool) {
	uses = slices.ContainsFunc(f.Params, func(param *ir.Reg) bool { return param.Typ.IsCoarse() })
	for instr := range f.Instrs {
		uses = uses || instr.Head().Dst != nil && instr.Head().Dst.Typ.IsCoarse()
		instr.Operands(func(operand *ir.Operand) { uses = uses || *operand != nil && (*operand).Type().IsCoarse() })
	}
	return uses
}

// iterate analyses a recursive group again until it is stable.
func (s *Summarizer) iterate(depth int) {
	for _, coarse := range recursionRounds {
		changed := false
		for _, member := range slices.Backward(s.open[depth:]) {
			if member.coarse == coarse && !member.isOutdated() {
				continue
			}
			if before := s.update(member, coarse); !before.isLike(member.summary) {
				changed, member.changed = true, s.clock
			}
		}
		if !changed {
			return
		}
	}
}

func (s *Summary) isLike(other *Summary) bool {
	return len(s.effects) == len(other.effects) && s.panics == other.panics && s.recovers == other.recovers &&
		s.catches == other.catches && s.defers == other.defers && s.String() == other.String()
}

func (s *Summarizer) method(tag *ir.Tag, name string) *ir.Function {
	if code := tag.Methods[name]; code != nil || !tag.Partial {
		return code
	}
	return s.policy.Method(tag, name)
}

// Abandon forgets the analyses that a panic interrupted.
func (s *Summarizer) Abandon() {
	for _, e := range s.open {
		delete(s.entries, e.function)
	}
	s.open, s.lowest, s.current, s.found = nil, closed, nil, nil
}
