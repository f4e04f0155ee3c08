package memmodel

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var (
	orderNames = map[string]Order{"": Plain, "rlx": Relaxed, "acq": Acquire, "rel": Release, "sc": SeqCst}
	fenceNames = map[string]Pairs{"sync": AllPairs, "lwsync": LightPairs, "wmb": StoreStore, "rmb": LoadLoad}
	linkNames  = map[string]Dependency{"addr": Address, "data": Data, "ctrl": Control}
)

// parse reads threads such as "Wx1 sync Ry0 | Wy1.rel Rx0". Stores to a location are in
// the order of their values, U reads the value before the one it writes, and a dependency
// joins its neighbours.
func parse(text string) *Execution {
	x := &Execution{}
	stores, loads := map[string]int{}, map[int]string{}
	for thread, code := range strings.Split(text, "|") {
		last, link := -1, Dependency(0)
		add := func(e Event) int {
			e.Thread = thread
			id := x.Add(e)
			if last >= 0 {
				x.Sequence(last, id)
				x.Depend(last, id, link)
			}
			last, link = id, 0
			return id
		}
		for word := range strings.FieldsSeq(code) {
			name, suffix, _ := strings.Cut(word, ".")
			switch e := (Event{Order: orderNames[suffix]}); {
			case linkNames[name] != 0:
				link = linkNames[name]
			case name == "F" || fenceNames[name] != 0:
				add(Event{Kind: Fence, Order: e.Order, Pairs: fenceNames[name]})
			case name[0] == 'R':
				loads[add(Event{Kind: Load, Order: e.Order, Location: int(name[1])})] = name[1:]
			default:
				e.Kind, e.Location = Store, int(name[1])
				if name[0] == 'U' {
					load := add(Event{Kind: Load, Order: e.Order, Location: e.Location})
					loads[load] = previous(name[1:])
					x.Update(load, load+1)
				}
				stores[name[1:]] = add(e)
			}
		}
	}
	link(x, stores, loads)
	return x
}

func previous(value string) string { return string([]byte{value[0], value[1] - 1}) }

func link(x *Execution, stores map[string]int, loads map[int]string) {
	for load, value := range loads {
		if x.ReadFrom(load, Initial); value[1] != '0' {
			x.ReadFrom(load, stores[value])
		}
	}
	for value, store := range stores {
		if value[1] > '1' {
			x.Overwrite(stores[previous(value)], store)
		}
	}
}

func TestWhichModelsAllowTheClassicOutcomes(t *testing.T) {
	for name, test := range map[string]struct{ code, allowed string }{
		"store buffering":                      {"Wx1 Ry0 | Wy1 Rx0", "tso pso rmo power arm64 c11 go"},
		"store buffering, light fences":        {"Wx1 lwsync Ry0 | Wy1 lwsync Rx0", "tso pso rmo power arm64 c11 go"},
		"store buffering, full fences":         {"Wx1 sync Ry0 | Wy1 sync Rx0", "go"},
		"store buffering, atomics":             {"Wx1.sc Ry0.sc | Wy1.sc Rx0.sc", ""},
		"store buffering, swaps":               {"Ux1.rlx Ry0.rlx | Uy1.rlx Rx0.rlx", "pso rmo power arm64 c11"},
		"own store read early":                 {"Wx1 Rx1 addr Ry0 | Wy1 sync Rx0", "tso pso rmo power arm64 c11 go"},
		"message passing":                      {"Wx1 Wy1 | Ry1 Rx0", "pso rmo power arm64 c11 go"},
		"message passing, writer fenced":       {"Wx1 wmb Wy1 | Ry1 Rx0", "rmo power arm64 c11 go"},
		"message passing, both fenced":         {"Wx1 wmb Wy1 | Ry1 rmb Rx0", "c11 go"},
		"message passing, address":             {"Wx1 lwsync Wy1 | Ry1 addr Rx0", "c11 go"},
		"message passing, branch":              {"Wx1 lwsync Wy1 | Ry1 ctrl Rx0", "rmo power arm64 c11 go"},
		"message passing, release":             {"Wx1 Wy1.rel | Ry1.acq Rx0", ""},
		"message passing, C fences":            {"Wx1 F.rel Wy1.rlx | Ry1.rlx F.acq Rx0", ""},
		"release sequence":                     {"Wx1 Wy1.rel | Uy2.rlx | Ry2.acq Rx0", ""},
		"load buffering":                       {"Rx1 Wy1 | Ry1 Wx1", "rmo power arm64 go"},
		"load buffering, dependencies":         {"Rx1 data Wy1 | Ry1 ctrl Wx1", "go"},
		"load buffering, later address":        {"Rx1 addr Rz0 Wy1 | Ry1 data Wx1", "rmo go"},
		"load buffering, store read back":      {"Rx1 data Wz1 Rz1 data Wy1 | Ry1 data Wx1", "rmo go"},
		"load buffering, relaxed atomics":      {"Rx1.rlx Wy1.rlx | Ry1.rlx Wx1.rlx", "rmo power arm64"},
		"store buffering, release and acquire": {"Wx1.rel Ry0.acq | Wy1.rel Rx0.acq", "tso pso rmo power c11"},
		"store buffering, one atomic each":     {"Wx1.sc Ry0.rlx | Wy1.sc Rx0.rlx", "power arm64 c11"},
		"store buffering, seq_cst swaps":       {"Ux1.sc Ry0.rlx | Uy1.sc Rx0.rlx", "power arm64 c11"},
		"own update acquired":                  {"Wx1 Wy1.rel | Uy2.rlx Ry2.acq Rx0", ""},
		"causality":                            {"Wx1 | Rx1 data Wy1 | Ry1 addr Rx0", "power c11 go"},
		"causality, light fence":               {"Wx1 | Rx1 lwsync Wy1 | Ry1 addr Rx0", "c11 go"},
		"independent reads, light fences":      {"Wx1 | Rx1 lwsync Ry0 | Wy1 | Ry1 lwsync Rx0", "power c11 go"},
		"independent reads, acquires":          {"Wx1.rel | Rx1.acq Ry0.acq | Wy1.rel | Ry1.acq Rx0.acq", "power c11"},
		"R, one light fence":                   {"Wx1 lwsync Wy1 | Wy2 sync Rx0", "power c11 go"},
		"two and two writes":                   {"Wx2 Wy1 | Wy2 Wx1", "pso rmo power arm64 c11 go"},
		"reads going back":                     {"Wx1 | Rx1 Rx0", "go"},
		"own store hidden":                     {"Wx1 Rx0", ""},
	} {
		var allowed []string
		for _, m := range All() {
			if m.Consistent(parse(test.code)) {
				allowed = append(allowed, m.String())
			}
		}
		if diff := cmp.Diff(test.allowed, strings.Join(allowed, " ")); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestRulesFindTheOrderOfStores(t *testing.T) {
	for _, code := range []string{"Wx1 | Wx2 | Rx1.rlx Rx2.rlx | Rx2.rlx Rx1.rlx", "Ux1.rlx | Wx2 Rx1.rlx Rx2.rlx"} {
		x := parse(code)
		x.co = nil
		for _, m := range All() {
			if m.Feasible(x) {
				t.Errorf("%v finds %q feasible", m, code)
			}
		}
	}
}

func TestEventsOfOneOriginMayBeOne(t *testing.T) {
	x := parse("Rx1 Rx2 Rx1 | Wx1 | Wx2")
	x.co = nil
	if TSO.Feasible(x) {
		t.Error("two stores were read in both orders")
	}
	for _, store := range []int{3, 4} {
		x.events[store].Thread, x.events[store].Origin = 1, 1
	}
	if !TSO.Feasible(x) {
		t.Error("what may be one store was taken for two")
	}
}

func TestKeeps(t *testing.T) {
	x := parse("Wx1 Wy1 lwsync Rz0")
	got := []bool{TSO.Keeps(x, 0, 1), PSO.Keeps(x, 0, 1), TSO.Keeps(x, 1, 3), SC.Keeps(x, 1, 3)}
	if diff := cmp.Diff([]bool{true, false, false, true}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestFencesAreNamedAndReadBack(t *testing.T) {
	for _, m := range All() {
		for order := Acquire; order <= SeqCst; order++ {
			before, after := m.Fences(Event{Kind: Fence, Order: order}, false)
			mnemonic, operands, _ := strings.Cut(m.FenceName(before|after), " ")
			if pairs, exact := ReadFence(mnemonic, operands); pairs != before|after || !exact {
				t.Errorf("%v: order %d keeps %04b, and %s %s keeps %04b", m, order, before|after, mnemonic, operands, pairs)
			}
		}
	}
}

func TestReadFence(t *testing.T) {
	for instruction, want := range map[string]struct {
		pairs Pairs
		exact bool
	}{
		"dmb ISHLD": {LoadLoad | LoadStore, true}, "dsb st": {StoreStore, true}, "dmb": {AllPairs, true}, "dmb nsh": {0, true},
		"dmb %0": {0, false}, "isb": {0, false}, "membar #StoreLoad | #LoadLoad": {StoreLoad | LoadLoad, true}, "add x0, x1": {0, true},
	} {
		mnemonic, operands, _ := strings.Cut(instruction, " ")
		if pairs, exact := ReadFence(mnemonic, operands); pairs != want.pairs || exact != want.exact {
			t.Errorf("%s keeps %04b, and exactly: %t", instruction, pairs, exact)
		}
	}
}

func TestRendezvousOrdersBothWaysAndIsNoCycle(t *testing.T) {
	meeting := func(sources [2]int) *Execution {
		x := &Execution{}
		for thread, source := range sources {
			store := x.Add(Event{Kind: Store, Thread: thread, Location: thread})
			signal, wait := x.Add(Event{Kind: Sync, Thread: thread}), x.Add(Event{Kind: Sync, Thread: thread})
			load := x.Add(Event{Kind: Load, Thread: thread, Location: 1 - thread})
			x.Sequence(store, signal)
			x.Sequence(signal, wait)
			x.Sequence(wait, load)
			x.ReadFrom(load, source)
		}
		x.Synchronise(1, 6)
		x.Synchronise(5, 2)
		return x
	}
	for _, m := range All() {
		for sources, want := range map[[2]int]bool{{4, 0}: true, {Initial, 0}: false, {4, Initial}: false} {
			if got := m.Consistent(meeting(sources)); got != want {
				t.Errorf("%s allows reading %v: %t", m, sources, got)
			}
		}
	}
}
