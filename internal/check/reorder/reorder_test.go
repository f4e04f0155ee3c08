package reorder_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/check/reorder"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/testutil/irtest"
	"github.com/heddle/heddle/memmodel"
)

var processors = []*memmodel.Model{memmodel.SC, memmodel.TSO, memmodel.PSO, memmodel.RMO, memmodel.POWER, memmodel.ARM64}

// litmus returns the event graph of some threads, which "|" separates. The words are
// labelled from 1, through all the threads.
//
//	Wx, Rx          write or read x
//	Ax              write x with seq_cst
//	Lx              read x with seq_cst
//	Dx              write x a value that depends on the last read
//	sync, lwsync    a full and a light fence
//	place           a fence for no pairs
//	lock, unlock    of one mutex
func litmus(t *testing.T, threads string) *reorder.Graph {
	t.Helper()
	p := irtest.New(t)
	variables := map[string]ir.Operand{"x": p.Word("x"), "y": p.Word("y"), "z": p.Word("z")}
	fences := map[string]memmodel.Pairs{"sync": memmodel.AllPairs, "lwsync": memmodel.AllPairs &^ memmodel.StoreLoad, "place": 0}
	mutex := p.Word("mutex")
	var at ir.Header
	var functions []*ir.Function
	for thread := range strings.SplitSeq(threads, "|") {
		functions = append(functions, p.Function("thread", func(b *irtest.Body) {
			var read *ir.Reg
			for word := range strings.FieldsSeq(thread) {
				at.Pos++
				pairs, isFence := fences[word]
				switch x := variables[word[1:]]; {
				case isFence:
					b.Emit(&ir.Fence{Header: at, Pairs: pairs})
				case word == "lock":
					b.Emit(&ir.Lock{Header: at, Addr: mutex})
				case word == "unlock":
					b.Emit(&ir.Unlock{Header: at, Addr: mutex})
				case word[0] == 'W':
					b.Write(at.Pos, x, 1)
				case word[0] == 'R':
					read = b.Read(at.Pos, x)
				case word[0] == 'A':
					b.Emit(&ir.Store{Header: at, Addr: x, Value: irtest.Number(1), Order: ir.SeqCst})
				case word[0] == 'L':
					b.Value(ir.Int64, &ir.Load{Header: at, Addr: x, Order: ir.SeqCst})
				case word[0] == 'D':
					b.Emit(&ir.Store{Header: at, Addr: x, Value: read})
				default:
					t.Fatalf("no word %q", word)
				}
			}
		}))
	}
	program := p.Finish(func(b *irtest.Body) {
		for _, f := range functions {
			b.Spawn(f)
		}
	})
	return reorder.New(facts.Derive(t.Context(), program, engine.Options{Assertions: true}))
}

func TestCycles(t *testing.T) {
	for _, c := range []struct{ threads, kind, models string }{
		{"Wx Ry | Wy Rx", "store-buffering", "tso pso rmo power arm64"},
		{"Wx sync Ry | Wy Rx", "store-buffering", "tso pso rmo power arm64"},
		{"Wx lwsync Ry | Wy lwsync Rx", "store-buffering", "tso pso rmo power arm64"},
		{"Wx Ry | Wy Rz | Wz Rx", "store-buffering", "tso pso rmo power arm64"},
		{"Wx sync Ry | Wy sync Rx", "", ""},
		{"Ax Ly | Ay Lx", "", ""},
		{"lock Wx Ry unlock | lock Wy Rx unlock", "", ""},
		{"Wx Ry | Ry Wx", "", ""}, // nothing writes y
		{"Wx Rx | Wx Rx", "", ""}, // one location is coherent
		{"Wx Wy | Ry Rx", "message-passing", "pso rmo power arm64"},
		{"Wx lwsync Wy | Ry Rx", "message-passing", "rmo power arm64"},
		{"Wx lwsync Wy | Ry lwsync Rx", "", ""},
		{"Rx Wy | Ry Wx", "load-buffering", "rmo power arm64"},
		{"Rx Dy | Ry Dx", "", ""},
		{"Wx Wy | Wy Wx", "write-reversal", "pso rmo power arm64"},
		{"Wx | Rx Ry | Wy | Ry Rx", "iriw", "rmo power arm64"},
		{"Wx | Rx lwsync Ry | Wy | Ry lwsync Rx", "iriw", "power"},
		{"Wx | Rx sync Ry | Wy | Ry sync Rx", "", ""},
	} {
		t.Run(c.threads, func(t *testing.T) {
			g := litmus(t, c.threads)
			var kinds, models []string
			for _, f := range g.Cycles(t.Context(), processors).Findings() {
				kinds, models = append(kinds, f.Detail.Kind()), append(models, f.Models...)
			}
			if diff := cmp.Diff([]string{c.kind, c.models}, []string{strings.Join(kinds, " "), strings.Join(models, " ")}); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
			for _, m := range processors {
				if got, want := g.Robust(t.Context(), m), !slices.Contains(strings.Fields(c.models), m.String()); got != want {
					t.Errorf("robust under %s: %v, want %v", m, got, want)
				}
			}
			if gaps := g.Gaps(); len(gaps) > 0 {
				t.Errorf("the search was cut: %v", gaps)
			}
		})
	}
}

func TestPlanDelaysEveryPairOrOneOfEachCycle(t *testing.T) {
	delayed := func(allPairs bool) (labels []ir.Pos) {
		for _, site := range litmus(t, "Wx Ry | Wy Rx").Plan(t.Context(), memmodel.TSO, allPairs).Sites {
			if site.Delayed {
				labels = append(labels, site.Pos)
			}
		}
		return labels
	}
	if got := delayed(true); !slices.Equal(got, []ir.Pos{1, 3}) {
		t.Errorf("with all pairs it delays %v, and not both writes", got)
	}
	if got := delayed(false); len(got) != 1 || got[0] != 1 && got[0] != 3 {
		t.Errorf("with one pair it delays %v, and not one of the writes", got)
	}
}

func TestPlacesLieBetweenTheEndsOfAPair(t *testing.T) {
	g := litmus(t, "place Wx place place Ry place | Wy place Rx")
	if diff := cmp.Diff([]ir.Pos{3, 8}, g.Places(t.Context(), memmodel.TSO, []ir.Pos{1, 3, 4, 6, 8})); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestNothingIsRobustOnceTimeHasRunOut(t *testing.T) {
	g := litmus(t, "Wx sync Ry | Wy sync Rx")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if g.Robust(ctx, memmodel.TSO) {
		t.Error("it is called robust")
	}
	if gaps := g.Gaps(); len(gaps) != 1 || gaps[0].Kind != ir.OutOfTime {
		t.Errorf("the gaps are %v", gaps)
	}
}
