package weak

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

var sketches = flag.Int("sketches", 150, "how many random programs each property is tried on")

// The search must find just the outcomes that trying every value, store and order does.
func TestSearchAgreesWithEnumeration(t *testing.T) {
	weaker := 0
	for seed := range uint64(*sketches) {
		program := randomSketch(rand.New(rand.NewPCG(seed, 1)), load, load, load, load, store, store, store, store, swap, compareAndSwap, setBits, await, fence)
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			var counts []int
			for _, model := range memmodel.All() {
				e := &enumeration{model: model, certain: map[int64]bool{}, possible: map[int64]bool{}}
				e.runs(program, nil)
				checkOutcomes(t, program, model, slices.Collect(maps.Keys(e.certain)), slices.Sorted(maps.Keys(e.possible)))
				counts = append(counts, len(e.certain))
			}
			if slices.Max(counts) > counts[0] {
				weaker++
			}
		})
	}
	t.Logf("%d programs have an outcome that sequential consistency does not", weaker)
}

// Under sequential consistency, it must find the outcomes that trying every schedule does.
func TestSearchAgreesWithEverySchedule(t *testing.T) {
	for seed := range 5 * uint64(*sketches) {
		random := rand.New(rand.NewPCG(seed, 2))
		verbs := pick(random, []verb{send, receive, choose, choose, closeChannel}, []verb{send, receive}, []verb{count, waitForZero, await}, []verb{choose}, []verb{tryLock})
		program := randomSketch(random, append(verbs, load, store)...)
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			lowered := program.lower(t, nil)
			checkOutcomes(t, program, memmodel.SC, scheduled(lowered, machine.Options{}), scheduled(lowered, machine.Options{Cover: true}))
		})
	}
}

func scheduled(program *ir.Program, options machine.Options) []int64 {
	m, seen, outcomes := machine.New(program, options), map[uint64]bool{}, map[int64]bool{}
	var visit func()
	visit = func() {
		if hash := m.Hash(); !seen[hash] {
			seen[hash] = true
		} else {
			return
		}
		if m.Pos(0) == outcomeStore {
			outcome, _ := m.Op(0).Value.Int(ir.Int64)
			outcomes[outcome] = true
		}
		mark := m.Mark()
		for id := machine.ThreadID(0); int(id) < m.Threads(); id++ {
			for way := range m.Ways(id) {
				m.Perform(id, way)
				visit()
				m.Undo(mark)
			}
		}
	}
	visit()
	return slices.Sorted(maps.Keys(outcomes))
}

// A deed is an event of a thread that is run with guesses for what it reads.
type deed struct {
	memmodel.Event
	value   int64
	updates bool
	mutex   int // of a lock
	// uses says how it depends on the earlier deeds of its thread, and needs lists those whose values matter.
	uses  map[int]memmodel.Dependency
	needs []int
}

// A trace is one way in which a thread runs.
type trace struct {
	deeds            []deed
	digits           int64
	last             int   // the deed that read its last value, or -1
	branches, guards []int // the deeds that it has branched on, and those for which that made a difference
}

func (r trace) lastValue() int64 {
	if r.last < 0 {
		return 0
	}
	return r.deeds[r.last].value
}

func (r *trace) add(s statement, kind memmodel.Kind, value int64) *deed {
	d := deed{Event: memmodel.Event{Kind: kind}, value: value, uses: map[int]memmodel.Dependency{}, needs: slices.Clone(r.guards)}
	if kind != memmodel.Sync {
		d.Location, d.Order, d.Pairs = s.variable, s.order.InModel(), s.pairs
	}
	for _, branch := range r.branches {
		d.uses[branch] = memmodel.Control
	}
	switch {
	case r.last < 0:
	case s.link == falseAddress:
		d.uses[r.last] |= memmodel.Address
	case kind == memmodel.Store && (s.link == falseData || s.link == trueData):
		if d.uses[r.last] |= memmodel.Data; s.link == trueData {
			d.needs = append(d.needs, r.last)
		}
	}
	r.deeds = append(slices.Clip(r.deeds), d)
	return &r.deeds[len(r.deeds)-1]
}

func (r *trace) branch(on int, matters bool) {
	if on >= 0 {
		r.branches = append(slices.Clip(r.branches), on)
	}
	if on >= 0 && matters {
		r.guards = append(slices.Clip(r.guards), on)
	}
}

// then lists the ways in which a trace goes on through a statement.
func (r trace) then(s statement) (traces []trace) {
	if s.link == falseBranch || s.link == trueBranch {
		r.branch(r.last, s.link == trueBranch)
	}
	if r.digits *= values; s.link == trueBranch && r.lastValue() == 0 {
		if s.reads() {
			r.last = -1
		}
		return []trace{r}
	}
	for read := range int64(values) {
		if !s.reads() && read > 0 || s.verb == await && read != s.value-1 {
			continue
		}
		next := r
		if s.mutex > 0 {
			next.add(s, memmodel.Sync, 0).mutex = s.mutex
		}
		if next.perform(s, read); s.mutex > 0 {
			next.add(s, memmodel.Sync, 0)
		}
		traces = append(traces, next)
	}
	return traces
}

func (r *trace) perform(s statement, read int64) {
	value, first := s.value, len(r.deeds)
	if s.link == trueData {
		value = r.lastValue()
	}
	switch {
	case s.verb == fence:
		r.add(s, memmodel.Fence, 0)
	case s.verb == store:
		r.add(s, memmodel.Store, value)
	case s.verb == load || s.verb == await:
		r.add(s, memmodel.Load, read)
	case s.verb == compareAndSwap && read != s.value-1:
		s.order = ir.Relaxed
		r.add(s, memmodel.Load, read).Failed = true
	default:
		r.add(s, memmodel.Load, read)
		d := r.add(s, memmodel.Store, value)
		if d.updates, d.needs = true, append(d.needs, first); s.verb == setBits {
			d.value, d.uses[first] = value|read, memmodel.Data
		}
	}
	if s.reads() {
		r.last, r.digits = first, r.digits+read
	}
	if s.verb == await {
		r.branch(first, true)
	}
}

// An enumeration collects the outcomes of the executions that a model allows. One is certain if no value in it rests on itself.
type enumeration struct {
	model             *memmodel.Model
	certain, possible map[int64]bool

	outcome int64
	deeds   []deed
	sources map[int]int
}

// runs tries each trace of each thread that has none yet.
func (e *enumeration) runs(program sketch, chosen []trace) {
	if len(chosen) == len(program) {
		for final := range int64(values) {
			if areStored(chosen, final) {
				e.connect(program, chosen, final)
			}
		}
		return
	}
	traces := []trace{{last: -1}}
	for _, s := range program[len(chosen)] {
		var longer []trace
		for _, r := range traces {
			longer = append(longer, r.then(s)...)
		}
		traces = longer
	}
	for _, r := range traces {
		e.runs(program, append(chosen, r))
	}
}

// areStored reports whether each value that is read is also written.
func areStored(traces []trace, final int64) bool {
	read, stored := uint64(1)<<final, uint64(0x111)
	for _, r := range traces {
		for _, d := range r.deeds {
			switch bit := uint64(1) << (values*int64(d.Location) + d.value); d.Kind {
			case memmodel.Load:
				read |= bit
			case memmodel.Store:
				stored |= bit
			}
		}
	}
	return read&^stored == 0
}

func (e *enumeration) connect(program sketch, traces []trace, final int64) {
	x := &memmodel.Execution{}
	e.outcome, e.deeds, e.sources = 0, []deed{{Event: memmodel.Event{Thread: len(traces)}, value: final}}, map[int]int{}
	x.Add(e.deeds[0].Event)
	for thread, r := range traces {
		e.outcome = e.outcome<<(2*len(program[thread])) | r.digits
		first := len(e.deeds)
		for i, d := range r.deeds {
			d.Thread, d.needs = thread, slices.Clone(d.needs)
			id := x.Add(d.Event)
			if x.Synchronise(id, 0); i > 0 {
				x.Sequence(id-1, id)
			}
			if d.updates {
				x.Update(id-1, id)
			}
			for load, how := range d.uses {
				x.Depend(first+load, id, how)
			}
			for n := range d.needs {
				d.needs[n] += first
			}
			e.deeds = append(e.deeds, d)
		}
	}
	e.outcome = e.outcome*values + final
	e.readFrom(x, 0)
}

func (e *enumeration) those(keep func(deed) bool) (ids []int) {
	for id, d := range e.deeds {
		if keep(d) {
			ids = append(ids, id)
		}
	}
	return ids
}

// readFrom tries each source for the loads from an event on.
func (e *enumeration) readFrom(x *memmodel.Execution, id int) {
	switch {
	case e.certain[e.outcome]:
	case id == len(e.deeds):
		if e.model.Feasible(x) && e.canOrder(x, e.rivals()) {
			e.possible[e.outcome] = true
			if !slices.ContainsFunc(slices.Collect(maps.Keys(e.sources)), func(load int) bool { return e.restsOnItself(load, 0) }) {
				e.certain[e.outcome] = true
			}
		}
	case e.deeds[id].Kind != memmodel.Load:
		e.readFrom(x, id+1)
	default:
		load := e.deeds[id]
		stores := e.those(func(d deed) bool {
			return d.Kind == memmodel.Store && d.Location == load.Location && d.value == load.value
		})
		if load.value == 0 {
			stores = append(stores, memmodel.Initial)
		}
		for _, e.sources[id] = range stores {
			x.ReadFrom(id, e.sources[id])
			e.readFrom(x, id+1)
		}
	}
}

func (e *enumeration) restsOnItself(id, depth int) bool {
	if id == memmodel.Initial || depth > len(e.deeds) {
		return id != memmodel.Initial
	}
	needs := e.deeds[id].needs
	if e.deeds[id].Kind == memmodel.Load {
		needs = append(slices.Clip(needs), e.sources[id])
	}
	return slices.ContainsFunc(needs, func(other int) bool { return e.restsOnItself(other, depth+1) })
}

// rivals lists the groups that need an order: the locks of each mutex, and the stores to each variable.
func (e *enumeration) rivals() (groups [][]int) {
	for n := range 3 {
		groups = append(groups,
			e.those(func(d deed) bool { return d.mutex == n+1 }),
			e.those(func(d deed) bool { return d.Kind == memmodel.Store && d.Location == n }))
	}
	return groups
}

// canOrder tries each order of each group.
func (e *enumeration) canOrder(x *memmodel.Execution, groups [][]int) bool {
	if len(groups) == 0 {
		return e.model.Consistent(x)
	}
	if len(groups[0]) < 2 {
		return e.canOrder(x, groups[1:])
	}
	for i, first := range groups[0] {
		ordered, rest := x.Clone(), slices.Delete(slices.Clone(groups[0]), i, i+1)
		for _, later := range rest {
			if e.deeds[first].Kind == memmodel.Store {
				ordered.Overwrite(first, later)
			} else {
				unlock := first + 1 + slices.IndexFunc(e.deeds[first+1:], func(d deed) bool { return d.Kind == memmodel.Sync })
				ordered.Synchronise(unlock, later)
			}
		}
		if e.model.Feasible(ordered) && e.canOrder(ordered, append([][]int{rest}, groups[1:]...)) {
			return true
		}
	}
	return false
}
