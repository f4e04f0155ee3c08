package domain

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// A reachedOffset is an offset with one of its members.
type reachedOffset struct {
	offset Offset
	member int64
}

// reachedOffsets follows a random access path, abstractly and concretely.
var reachedOffsets = rapid.Custom(func(t *rapid.T) reachedOffset {
	base := rapid.Int64Range(0, 24).Draw(t, "base")
	r := reachedOffset{At(base), base}
	for range rapid.IntRange(0, 3).Draw(t, "indices") {
		stride, index := rapid.SampledFrom([]int64{1, 2, 4, 8, 12, 32}).Draw(t, "stride"), rapid.Int64Range(0, 4).Draw(t, "index")
		around := rapid.SampledFrom([]Interval{Exactly(0), Range(0, 1), Range(0, 3), OfWidth(8, false)}).Draw(t, "around")
		values := Exactly(index).Add(around).Join(Exactly(rapid.Int64Range(0, 4).Draw(t, "other")))
		r = reachedOffset{r.offset.Index(values, stride), r.member + index*stride}
	}
	return r
})

var offsets = rapid.Map(reachedOffsets, func(r reachedOffset) Offset { return r.offset })

func hasMember(o Offset, v int64) bool {
	steps := func(d Dimension, distance int64) bool {
		return distance == 0 || d.Stride != 0 && distance%d.Stride == 0 && distance/d.Stride < d.Count
	}
	for outer := int64(0); outer <= v-o.Base; outer++ {
		if steps(o.Outer, outer) && steps(o.Inner, v-o.Base-outer) {
			return true
		}
	}
	return false
}

func TestOffsetLaws(t *testing.T) {
	laws[Offset]{
		values: offsets, leq: Offset.Leq, join: Offset.Join, widen: Offset.Widen,
		top: []Offset{AnyOffset()}, approximate: true,
	}.check(t)
}

func TestOffsetsKeepTheirMembers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, other := reachedOffsets.Draw(t, "r"), offsets.Draw(t, "other")
		size := r.member + rapid.Int64Range(0, 40).Draw(t, "beyond")
		results := []Offset{r.offset, r.offset.Join(other), other.Join(r.offset), r.offset.Widen(other), other.Widen(r.offset), r.offset.Within(size)}
		if r.offset.Leq(other) {
			results = append(results, other)
		}
		if i := slices.IndexFunc(results, func(o Offset) bool { return !hasMember(o, r.member) }); i >= 0 {
			t.Fatalf("result %d of %v and %v is %v, without %d", i, r.offset, other, results[i], r.member)
		}
	})
}

func TestSpansThatShareAByteOverlap(t *testing.T) {
	sizes := rapid.SampledFrom([]int64{1, 2, 4, 8, 16})
	rapid.Check(t, func(t *rapid.T) {
		x, y := reachedOffsets.Draw(t, "x"), reachedOffsets.Draw(t, "y")
		a, b := Span{x.offset, sizes.Draw(t, "a")}, Span{y.offset, sizes.Draw(t, "b")}
		if x.member < y.member+b.Size && y.member < x.member+a.Size && (!a.Overlaps(b) || a.AlignsWith(b) && x.member != y.member) {
			t.Fatalf("%d bytes at %v meet %d at %v, at %d and %d", a.Size, a, b.Size, b, x.member, y.member)
		}
	})
}

func TestAddressesLaws(t *testing.T) {
	addresses := rapid.Custom(func(t *rapid.T) Address {
		ids := rapid.Uint32Range(0, 1)
		return Address{Object: ids.Draw(t, "object"), Tag: ids.Draw(t, "tag"), Recent: rapid.Bool().Draw(t, "recent"), Offset: offsets.Draw(t, "offset")}
	})
	laws[Addresses]{
		values: rapid.Map(rapid.SliceOfN(addresses, 0, 12), func(list []Address) Addresses { return NewAddresses(list...) }),
		leq:    Addresses.Leq, join: Addresses.Join, widen: Addresses.Widen,
		bottom: []Addresses{nil}, approximate: true,
	}.check(t)
}

func TestLocksetLaws(t *testing.T) {
	locksets := rapid.Custom(func(t *rapid.T) (s Lockset) {
		for _, lock := range rapid.SliceOfN(trieKeys, 0, 8).Draw(t, "locks") {
			s = s.With(Hold{Lock: lock, Shared: rapid.Bool().Draw(t, "shared"), Nested: rapid.Uint8Range(0, 2).Draw(t, "nested")})
		}
		return s
	})
	laws[Lockset]{values: locksets, leq: Lockset.Leq, join: Lockset.Join, top: []Lockset{{}}}.check(t)
}
