package memmodel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

const trials = 3000

// randomExecution returns a whole execution of a few short threads, which may not be consistent.
func randomExecution(random *rand.Rand, atomics bool) *Execution {
	x := &Execution{}
	for thread := range 2 + random.IntN(2) {
		first := len(x.events)
		for range 2 + random.IntN(3) {
			addRandomEvent(x, random, thread, first, atomics)
		}
	}
	for location := range 2 {
		stores := []int{Initial}
		for _, i := range random.Perm(len(x.events)) {
			if e := x.events[i]; e.Kind == Store && e.Location == location {
				if stores = append(stores, i); len(stores) > 2 {
					x.Overwrite(stores[len(stores)-2], i)
				}
			}
		}
		for i, e := range x.events {
			if e.Kind == Load && e.Location == location {
				x.ReadFrom(i, stores[random.IntN(len(stores))])
			}
		}
	}
	return x
}

func addRandomEvent(x *Execution, random *rand.Rand, thread, first int, atomics bool) {
	e := Event{Kind: Kind(random.IntN(5) / 2), Thread: thread, Location: random.IntN(2)}
	if atomics {
		e.Order = Order(random.IntN(int(SeqCst) + 1))
	}
	if e.Kind == Fence && e.Order == Plain {
		e.Pairs = []Pairs{AllPairs, LightPairs, LoadLoad, StoreStore}[random.IntN(4)]
	}
	id := x.Add(e)
	if id > first {
		x.Sequence(id-1, id)
		if load := first + random.IntN(id-first); x.events[load].Kind == Load && e.isAccess() && random.IntN(3) > 0 {
			x.Depend(load, id, []Dependency{Address, Control, Data}[random.IntN(2+int(e.Kind))])
		}
	}
	if e.Kind == Load && e.Order != Plain && random.IntN(3) == 0 {
		e.Kind, e.Barrier = Store, e.Order == SeqCst && random.IntN(2) == 0
		x.Sequence(id, x.Add(e))
		x.Update(id, id+1)
	}
}

// randomPart forgets some edges, and the threads and locations of some events.
func randomPart(random *rand.Rand, x *Execution) *Execution {
	drop := func(edge) bool { return random.IntN(4) == 0 }
	part := x.Clone()
	part.co, part.po = slices.DeleteFunc(slices.Clone(x.co), drop), slices.DeleteFunc(slices.Clone(x.po), drop)
	for i := range part.sources {
		if drop(edge{}) {
			part.sources[i] = unresolved
		}
	}
	part.events, part.dependencies = slices.Clone(x.events), slices.DeleteFunc(slices.Clone(x.dependencies), func(d dependence) bool { return drop(d.edge) })
	if i := random.IntN(4 * len(x.events)); i < len(x.events) {
		part.events[i].Thread = Unknown
	} else if i -= len(x.events); i < len(x.events) {
		part.events[i].Location = Unknown
	}
	return part
}

func TestRulesNeverRejectWhatTheAxiomsAccept(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	accepted := 0
	for trial := range trials {
		x := randomExecution(random, trial%2 == 0)
		for _, m := range All() {
			consistent := m.Consistent(x)
			if m.Feasible(x) != consistent {
				t.Fatalf("%v: the views disagree on a whole execution: %+v", m, x)
			}
			if part := randomPart(random, x); consistent && !m.Feasible(part) {
				t.Fatalf("%v rejects %+v, which is part of %+v", m, part, x)
			} else if consistent {
				accepted++
			}
		}
	}
	if accepted < trials {
		t.Errorf("only %d executions were consistent", accepted)
	}
}

func TestCompleteFindsAnOrderIfThereIsOne(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range trials {
		x := randomExecution(random, trial%2 == 0)
		open := x.Clone()
		open.co = nil
		for _, m := range All() {
			if whole, _ := m.Complete(open, 1<<20); whole == nil && m.Consistent(x) || whole != nil && !m.Consistent(whole) {
				t.Fatalf("%v completes %+v to %+v", m, x, whole)
			}
		}
	}
}

// TestProcessorsKeepWhatC11Promises checks each way of compiling atomics, but for the cycles that C11 forbids by decree.
func TestProcessorsKeepWhatC11Promises(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for range 10 * trials {
		x := randomExecution(random, true)
		isForeign := func(e Event) bool { return e.Order == Plain }
		if g := newGraph(SC, x); slices.ContainsFunc(x.events, isForeign) || !g.po.or(g.rf).isAcyclic() || C11.Consistent(x) {
			continue
		}
		for _, m := range All() {
			if m.IsHardware() && m.Consistent(x) {
				t.Fatalf("%v allows %+v, and c11 does not", m, x)
			}
		}
	}
}

func TestStrongerModelsAllowLess(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range trials {
		atomics := trial%2 == 0
		x := randomExecution(random, atomics)
		for _, strong := range All() {
			if !strong.Consistent(x) {
				continue
			}
			for _, weak := range All() {
				if strong.Within(weak, atomics) && !weak.Consistent(x) {
					t.Fatalf("%v allows %+v, and %v does not", strong, x, weak)
				}
			}
		}
	}
}
