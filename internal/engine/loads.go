package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
)

// A knownLoad remembers what was read through a pointer to one of many objects, so
// that reading p.next twice gives one symbol.
type knownLoad struct {
	address Form
	size    int64
	from    domain.Addresses
	value   Value
	// stale means that the thread has since let others run, by releasing something.
	stale bool
	// contended means that some code writes there.
	contended bool
}

const maxKnownLoads = 12

func (l knownLoad) equal(other knownLoad) bool {
	return l.address == other.address && l.size == other.size && l.stale == other.stale && l.contended == other.contended &&
		l.from.Equal(other.from) && l.value.equal(other.value)
}

func findLoad(loads []knownLoad, address Form, size int64) int {
	return slices.IndexFunc(loads, func(l knownLoad) bool { return l.address == address && l.size == size })
}

func (s *state) rememberLoad(load knownLoad) {
	kept := make([]knownLoad, 0, len(s.loads)+1)
	for _, old := range s.loads[max(len(s.loads)+1-maxKnownLoads, 0):] {
		if old.address != load.address {
			kept = append(kept, old)
		}
	}
	kept = append(kept, load)
	s.loads = kept
}

func (s *state) forgetLoads(overwritten func(knownLoad) bool) {
	if slices.ContainsFunc(s.loads, overwritten) {
		s.loads = slices.DeleteFunc(slices.Clone(s.loads), overwritten)
	}
}

func (s *state) staleLoads() {
	if slices.ContainsFunc(s.loads, func(l knownLoad) bool { return !l.stale }) {
		s.loads = slices.Clone(s.loads)
		for i := range s.loads {
			s.loads[i].stale = true
		}
	}
}

func (m merger) loads(a, b []knownLoad) []knownLoad {
	if len(a) == 0 || len(a) == len(b) && &a[0] == &b[0] {
		return a
	}
	var merged []knownLoad
	for _, load := range a {
		if i := findLoad(b, load.address, load.size); i >= 0 {
			load.value, load.stale = m.values(load.value, b[i].value), load.stale || b[i].stale
			load.contended = load.contended || b[i].contended
			load.from = m.values(Value{Addrs: load.from}, Value{Addrs: b[i].from}).Addrs
			if load.value.term != nil {
				merged = append(merged, load)
			}
		}
	}
	return merged
}

func (w rewriting) loads(loads []knownLoad) []knownLoad {
	var kept []knownLoad
	for _, load := range loads {
		known := true
		if w.rename != nil {
			load.address, known = w.rename.form(load.address)
		}
		if load.value = w.value(load.value); known && load.value.term != nil {
			kept = append(kept, load)
		}
	}
	return kept
}
