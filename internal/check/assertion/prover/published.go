package prover

import (
	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/check/assertion/relation"
)

// A topic is what a publication is about. The zero topic is the memory as the program gets
// its second thread.
type topic struct {
	write *flow.Write   // the memory while this is a thread's latest write to its cell
	entry *flow.Routine // the memory and the arguments as it begins
	exit  *flow.Routine // the memory when the thread last looked
}

// A publication is something that one routine tells the others.
type publication struct {
	topic
	locks domain.Lockset // those of the write that the writer still holds
	relation.Relation
	missed writeSet // for an exit

	changes int
}

// published holds one publication for each topic and lockset.
type published struct {
	publications map[topic][]*publication
	order        []*publication
	version      int
}

func newPublished(version int) *published {
	return &published{publications: map[topic][]*publication{}, version: version}
}

// slot returns the publication that stands for all like n.
func (l *published) slot(n *publication) *publication {
	for _, known := range l.publications[n.topic] {
		if known.locks == n.locks {
			return known
		}
	}
	blank := &publication{topic: n.topic, locks: n.locks}
	l.publications[n.topic], l.order = append(l.publications[n.topic], blank), append(l.order, blank)
	return blank
}

// about returns the publication on a topic that involves no lock.
func (l *published) about(t topic) publication {
	if known := l.publications[t]; len(known) > 0 {
		return *known[0]
	}
	return publication{}
}

func (s *solver) addTo(l *published, publications []publication) {
	for i := range publications {
		n := &publications[i]
		slot := l.slot(n)
		slot.Relation, slot.missed = slot.Join(n.Relation), slot.missed.union(n.missed)
		s.charge(n.Relation)
	}
}

// accumulate widens what is published to include some more.
func (s *solver) accumulate(publications []publication) {
	news := newPublished(0)
	s.addTo(news, publications)
	for _, n := range news.order {
		slot := s.published.slot(n)
		if n.Leq(slot.Relation) && n.missed.within(slot.missed) {
			continue
		}
		slot.Relation, slot.missed = s.grow(slot.Relation, n.Relation, slot.changes-1), slot.missed.union(n.missed)
		slot.changes++
		s.published.version++
	}
}

// narrow replaces stable publications by what was published under them, and reports whether
// that says more.
func (s *solver) narrow(runs []effects) (sharper bool) {
	next := newPublished(s.published.version + 1)
	for _, run := range runs {
		s.addTo(next, run.publications)
	}
	for _, old := range s.published.order {
		slot := next.slot(old)
		slot.Relation = slot.Meet(old.Relation)
		sharper = sharper || !old.Leq(slot.Relation)
	}
	s.published = next
	return sharper
}

func (r *run) publish(n publication, disjuncts []disjunct, keep domain.Set) {
	if len(disjuncts) > 0 {
		n.Relation = hull(r.each(disjuncts, func(in relation.Relation) cases { return cases{in.Project(keep.Has)} }))
		r.publications = append(r.publications, n)
	}
}
