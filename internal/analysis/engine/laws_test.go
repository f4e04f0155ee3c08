package engine

import (
	"flag"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/heddle/heddle/domain"
)

func TestMain(m *testing.M) {
	// Defaults, which the command line overrides.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "500"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

var (
	someSymbols = []*Symbol{nil, {Scope: &Scope{}}, {Scope: &Scope{}}}
	someSpans   = []domain.Span{{Size: 4}, {Size: 8}, {Offset: domain.At(8), Size: 8}}
)

func drawValue(t *rapid.T) Value {
	var v Value
	if lo := rapid.Int64Range(-3, 3).Draw(t, "lo"); lo < 3 {
		v.Int = domain.Range(lo, lo+rapid.Int64Range(0, 3).Draw(t, "width"))
	}
	for range rapid.IntRange(0, 2).Draw(t, "addresses") {
		v.Addrs = v.Addrs.Join(domain.Addresses{{
			Object: rapid.Uint32Range(1, 2).Draw(t, "object"), Recent: rapid.Bool().Draw(t, "recent"),
			Offset: domain.At(8 * rapid.Int64Range(0, 2).Draw(t, "offset")),
		}})
	}
	if symbol := rapid.SampledFrom(someSymbols).Draw(t, "symbol"); symbol != nil && !v.isEmpty() {
		v.term = symbolic(symbol)
	}
	return v
}

func drawLocks(t *rapid.T) domain.Lockset {
	var locks domain.Lockset
	for lock := range uint32(2) {
		if rapid.Bool().Draw(t, "held") {
			locks = locks.With(domain.Hold{Lock: lock})
		}
	}
	return locks
}

func drawView(t *rapid.T) *view {
	v := &view{pristine: rapid.Bool().Draw(t, "pristine"), private: rapid.Bool().Draw(t, "private")}
	if v.private && rapid.Bool().Draw(t, "holds") {
		v.holds = v.holds.Add(rapid.Uint32Range(1, 2).Draw(t, "held"))
	}
	var cells []*viewCell
	for _, span := range someSpans {
		if cell := (&viewCell{span: span, value: drawValue(t)}); !cell.value.isEmpty() && rapid.Bool().Draw(t, "listed") {
			if cell.weak = rapid.Bool().Draw(t, "weak"); cell.weak {
				cell.value = cell.value.plain()
			} else {
				cell.synced = drawLocks(t)
			}
			cells = append(cells, cell)
		}
	}
	if v = v.with(cells); v.isBlank() {
		return nil
	}
	return v
}

func drawState(t *rapid.T) state {
	s := state{partition: partition{locks: drawLocks(t)}, settled: drawLocks(t)}
	for id := range uint32(2) {
		if v := drawView(t); v != nil {
			s.views = s.views.Set(id, v)
		}
		if rapid.Bool().Draw(t, "spawned") {
			s.spawned = s.spawned.Add(id)
		}
	}
	return s
}

// valueLeq reports whether b allows all that a does.
func valueLeq(a, b Value) bool {
	return a.isEmpty() || a.Int.Leq(b.Int) && a.Addrs.Leq(b.Addrs) && (b.term == nil || sameTerm(a.term, b.term))
}

// viewLeq reports whether all that b claims follows from a.
func viewLeq(a, b *view) bool {
	if b == nil {
		return true
	}
	if a == nil || b.pristine && !a.pristine || b.private && (!a.private || !a.holds.Union(b.holds).Equal(b.holds)) {
		return false
	}
	for _, span := range someSpans {
		if claimed, known := b.strong(span), a.strong(span); claimed != nil &&
			(known == nil || !valueLeq(known.value, claimed.value) || !known.synced.Leq(claimed.synced)) {
			return false
		}
	}
	return !b.pristine || !slices.ContainsFunc(a.cells, func(cell *viewCell) bool {
		return !slices.ContainsFunc(b.cells, func(other *viewCell) bool { return other.span == cell.span && valueLeq(cell.value, other.value) })
	})
}

func stateLeq(a, b state) bool {
	return a.locks.Leq(b.locks) && a.settled.Leq(b.settled) && a.spawned.Union(b.spawned).Equal(b.spawned) &&
		viewLeq(a.view(0), b.view(0)) && viewLeq(a.view(1), b.view(1))
}

func checkLaws[T any](t *testing.T, draw func(*rapid.T) T, leq func(a, b T) bool, merge func(m merger, a, b T) T) {
	same := func(a, b T) bool { return leq(a, b) && leq(b, a) }
	widening := merger{widen: true, thresholds: []int64{0, 4}}
	rapid.Check(t, func(t *rapid.T) {
		a, b, c := draw(t), draw(t), draw(t)
		joined, widened := merge(join, a, b), merge(widening, a, b)
		for _, law := range []struct {
			name  string
			holds bool
		}{
			{"a join is an upper bound", leq(a, joined) && leq(b, joined)},
			{"a join is idempotent", same(merge(join, a, a), a)},
			{"a join commutes", same(joined, merge(join, b, a))},
			{"a join associates", same(merge(join, joined, c), merge(join, a, merge(join, b, c)))},
			{"a widening covers the join", leq(joined, widened)},
			{"a widening is stable under what it covers", same(merge(widening, widened, b), widened)},
		} {
			if !law.holds {
				t.Fatalf("not true: %s", law.name)
			}
		}
	})
}

func TestValueLaws(t *testing.T) { checkLaws(t, drawValue, valueLeq, merger.values) }

func TestViewLaws(t *testing.T) {
	checkLaws(t, drawView, viewLeq, func(m merger, a, b *view) *view {
		if a == nil && b == nil {
			return nil
		}
		return m.views(a, b)
	})
}

func TestStateLaws(t *testing.T) { checkLaws(t, drawState, stateLeq, merger.states) }

func TestWritesShowInAView(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		before, span, value := drawView(t), rapid.SampledFrom(someSpans).Draw(t, "span"), exactly(77)
		certain, possible := before.overwritten(viewCell{span: span, value: value}), before.mayBeWritten(span, value)
		if cell := certain.strong(span); cell == nil || !cell.value.equal(value) {
			t.Fatal("a certain write does not give the span its value")
		}
		for _, other := range someSpans {
			if other != span && other.Overlaps(span) && certain.strong(other) != nil {
				t.Fatal("a cell outlives a write to part of it")
			}
			if cell := possible.strong(other); cell != nil && other.Overlaps(span) && !cell.value.Int.Contains(77) {
				t.Fatal("a possible write is lost")
			}
		}
	})
}
