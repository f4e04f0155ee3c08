package domain

import (
	"maps"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

var (
	trieKeys  = rapid.OneOf(rapid.Uint32Range(0, 12), rapid.Uint32(), rapid.SampledFrom([]uint32{1 << 31, 1<<31 - 1, 1<<32 - 1}))
	plainMaps = rapid.MapOfN(trieKeys, rapid.IntRange(0, 3), 0, 12)
	sets      = rapid.Map(rapid.SliceOfN(trieKeys, 0, 12), func(keys []uint32) (s Set) {
		for _, key := range keys {
			s = s.Add(key)
		}
		return s
	})
)

func setAll(m Map[int], entries map[uint32]int) Map[int] {
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		m = m.Set(key, entries[key])
	}
	return m
}

func larger(a, b int) int { return max(a, b) }

func wantEntries(t *rapid.T, m Map[int], want map[uint32]int) {
	var keys []uint32
	for key, value := range m.All() {
		keys = append(keys, key)
		if got, ok := m.Get(key); !ok || got != value {
			t.Fatalf("Get(%d) = %d, %v, want %d", key, got, ok, value)
		}
	}
	if diff := cmp.Diff(want, maps.Collect(m.All())); diff != "" || !slices.IsSorted(keys) || m.Len() != len(want) {
		t.Fatalf("keys %v, Len %d (-want +got):\n%s", keys, m.Len(), diff)
	}
	if !m.Equal(setAll(Map[int]{}, want), func(int, int) bool { return false }) {
		t.Fatal("the shape depends on more than the keys")
	}
}

func TestMapLaws(t *testing.T) {
	laws[Map[int]]{
		values: rapid.Map(plainMaps, func(entries map[uint32]int) Map[int] { return setAll(Map[int]{}, entries) }),
		leq:    func(a, b Map[int]) bool { return a.Leq(b, func(x, y int) bool { return x <= y }) },
		join:   func(a, b Map[int]) Map[int] { return a.Union(b, larger) },
		meet: func(a, b Map[int]) Map[int] {
			return a.Merge(b, func(_ uint32, x, y int, inA, inB bool) (int, bool) { return min(x, y), inA && inB })
		},
		bottom: []Map[int]{{}},
	}.check(t)
}

func TestSetLaws(t *testing.T) {
	laws[Set]{values: sets, leq: Set.SubsetOf, join: Set.Union, meet: Set.Intersect, bottom: []Set{{}}}.check(t)
}

func TestMapActsAsAPlainMap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var m Map[int]
		want := map[uint32]int{}
		for _, key := range rapid.SliceOfN(trieKeys, 0, 40).Draw(t, "keys") {
			old, had := want[key]
			if _, ok := m.Get(key); ok != had {
				t.Fatalf("Get(%d) finds %v", key, ok)
			}
			before, value := m, rapid.IntRange(0, 2).Draw(t, "value")
			if value == 0 {
				m = m.Delete(key)
				delete(want, key)
			} else {
				m, want[key] = m.Set(key, value), value
			}
			if (m == before) != (old == value) {
				t.Fatalf("identity is wrong after %d went from %d to %d", key, old, value)
			}
		}
		wantEntries(t, m, want)
		maps.DeleteFunc(want, func(_ uint32, value int) bool { return value == 1 })
		wantEntries(t, m.Transform(func(_ uint32, value int) (int, bool) { return value, value != 1 }), want)
	})
}

func TestMergeVisitsEachDifferenceInOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		shared := setAll(Map[int]{}, plainMaps.Draw(t, "shared"))
		a, b := setAll(shared, plainMaps.Draw(t, "a")), setAll(shared, plainMaps.Draw(t, "b"))
		f := func(x, y int, inA bool) (int, bool) { return 2*x + y, inA || y != 1 }
		want := maps.Collect(a.Union(b, larger).All())
		var wantKeys, gotKeys []uint32
		for _, key := range slices.Sorted(maps.Keys(want)) {
			x, inA := a.Get(key)
			if y, inB := b.Get(key); x != y || inA != inB {
				wantKeys = append(wantKeys, key)
				value, keep := f(x, y, inA)
				if want[key] = value; !keep {
					delete(want, key)
				}
			}
		}
		wantEntries(t, a.Merge(b, func(key uint32, x, y int, inA, _ bool) (int, bool) {
			gotKeys = append(gotKeys, key)
			return f(x, y, inA)
		}), want)
		if diff := cmp.Diff(wantKeys, gotKeys); diff != "" {
			t.Fatalf("visits (-want +got):\n%s", diff)
		}
	})
}

func TestUnchangedMapsKeepTheirIdentity(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := setAll(Map[int]{}, plainMaps.Draw(t, "a")), setAll(Map[int]{}, plainMaps.Draw(t, "b"))
		both := b.Union(a, larger)
		keepA := func(_ uint32, x, _ int, inA, _ bool) (int, bool) { return x, inA }
		same := func(_ uint32, x int) (int, bool) { return x, true }
		if both.Union(a, larger) != both || a.Merge(b, keepA) != a || a.Transform(same) != a {
			t.Fatal("an operation copied a map that it did not change")
		}
	})
}

func TestSetMembers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b, key := sets.Draw(t, "a"), sets.Draw(t, "b"), trieKeys.Draw(t, "key")
		if a.Union(b).Has(key) != (a.Has(key) || b.Has(key)) || a.Intersect(b).Has(key) != (a.Has(key) && b.Has(key)) {
			t.Fatal("Union or Merge has the wrong members")
		}
		if a.Remove(key).Has(key) || !a.Add(key).Has(key) || a.Intersect(b.Union(a)) != a {
			t.Fatal("Add, Remove or Merge is wrong")
		}
		if a.Equal(b) != slices.Equal(slices.Collect(a.All()), slices.Collect(b.All())) {
			t.Fatal("Equal disagrees with All")
		}
	})
}
