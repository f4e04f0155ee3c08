package prover

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/relation"
)

// A topic is what a notice is about. The zero topic is the memory as the program gets
// its second thread.
type topic struct {
	write *flow.Write   // the memory while this is a thread's latest write to its cell
	entry *flow.Routine // the memory and the arguments as it begins
	exit  *flow.Routine // the memory when the thread last looked
}

// A notice is something that one routine tells the others.
type notice struct {
	topic
	locks domain.Lockset // those of the write that the writer still holds
	relation.Relation
	missed writeSet // for an exit

	changes int
}

// A ledger holds one notice for each topic and lockset.
type ledger struct {
	notices map[topic][]*notice
	order   []*notice
	version int
}

func newLedger(version int) *ledger { return &ledger{notices: map[topic][]*notice{}, version: version} }

// slot returns the notice that stands for all like n.
func (l *ledger) slot(n *notice) *notice {
	for _, known := range l.notices[n.topic] {
		if known.locks == n.locks {
			return known
		}
	}
	blank := &notice{topic: n.topic, locks: n.locks}
	l.notices[n.topic], l.order = append(l.notices[n.topic], blank), append(l.order, blank)
	return blank
}

// about returns the notice on a topic that involves no lock.
func (l *ledger) about(t topic) notice {
	if known := l.notices[t]; len(known) > 0 {
		return *known[0]
	}
	return notice{}
}

func (s *solver) addTo(l *ledger, notices []notice) {
	for i := range notices {
		n := &notices[i]
		slot := l.slot(n)
		slot.Relation, slot.missed = slot.Join(n.Relation), slot.missed.union(n.missed)
		s.charge(n.Relation)
	}
}

// accumulate widens the ledger to include some notices.
func (s *solver) accumulate(notices []notice) {
	news := newLedger(0)
	s.addTo(news, notices)
	for _, n := range news.order {
		slot := s.ledger.slot(n)
		if n.Leq(slot.Relation) && n.missed.within(slot.missed) {
			continue
		}
		slot.Relation, slot.missed = s.grow(slot.Relation, n.Relation, slot.changes-1), slot.missed.union(n.missed)
		slot.changes++
		s.ledger.version++
	}
}

// narrow replaces a stable ledger by what was published under it, and reports whether
// that says more.
func (s *solver) narrow(runs []effects) (sharper bool) {
	next := newLedger(s.ledger.version + 1)
	for _, run := range runs {
		s.addTo(next, run.notices)
	}
	for _, old := range s.ledger.order {
		slot := next.slot(old)
		slot.Relation = slot.Meet(old.Relation)
		sharper = sharper || !old.Leq(slot.Relation)
	}
	s.ledger = next
	return sharper
}

func (r *run) publish(n notice, worlds []world, keep domain.Set) {
	if len(worlds) > 0 {
		n.Relation = hull(r.each(worlds, func(in relation.Relation) cases { return cases{in.Project(keep.Has)} }))
		r.notices = append(r.notices, n)
	}
}
