package engine

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
)

// A knownLoad remembers what was read through a pointer to one of many objects, so
// that reading p.next twice gives one symbol. It is immutable.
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

func (l *knownLoad) equal(other *knownLoad) bool {
	return l == other || l.address == other.address && l.size == other.size && l.stale == other.stale && l.contended == other.contended &&
		l.from.Equal(other.from) && l.value.equal(other.value)
}

func findLoad(loads []*knownLoad, address Form, size int64) int {
	return slices.IndexFunc(loads, func(l *knownLoad) bool { return l.address == address && l.size == size })
}

func (s *state) rememberLoad(load *knownLoad) {
	kept := make([]*knownLoad, 0, len(s.loads)+1)
	for _, old := range s.loads[max(len(s.loads)+1-budget.KnownLoads, 0):] {
		if old.address != load.address {
			kept = append(kept, old)
		}
	}
	kept = append(kept, load)
	s.loads = kept
}

func (s *state) forgetLoads(overwritten func(*knownLoad) bool) {
	if slices.ContainsFunc(s.loads, overwritten) {
		s.loads = slices.DeleteFunc(slices.Clone(s.loads), overwritten)
	}
}

func (s *state) staleLoads() {
	s.loads = mapShared(s.loads, func(load *knownLoad) *knownLoad {
		if load.stale {
			return load
		}
		changed := *load
		changed.stale = true
		return &changed
	})
}

// replacing returns a changed copy of a load, or the old one if it is the same. A load
// whose value has no term says nothing.
func (l knownLoad) replacing(old *knownLoad) *knownLoad {
	switch {
	case l.value.term == nil:
		return nil
	case l.equal(old):
		return old
	}
	return new(l)
}

func (m merger) loads(a, b []*knownLoad) []*knownLoad {
	if len(a) == 0 || isSameList(a, b) {
		return a
	}
	return mapShared(a, func(old *knownLoad) *knownLoad {
		i := findLoad(b, old.address, old.size)
		if i < 0 {
			return nil
		}
		load := *old
		load.value, load.stale = m.values(load.value, b[i].value), load.stale || b[i].stale
		load.contended = load.contended || b[i].contended
		load.from = m.values(Value{Addrs: load.from}, Value{Addrs: b[i].from}).Addrs
		return load.replacing(old)
	})
}

func (w rewriting) loads(loads []*knownLoad) []*knownLoad {
	return mapShared(loads, func(old *knownLoad) *knownLoad {
		load := *old
		if w.rename != nil {
			var known bool
			if load.address, known = w.rename.form(load.address); !known {
				return nil
			}
		}
		load.value = w.value(load.value)
		return load.replacing(old)
	})
}
