package combination

import (
	"slices"

	"github.com/heddle/heddle/memmodel"
)

// execution says all that is certain of a combination, in a memory model's terms. Its events are
// numbered as the runs are.
func (s *combination) execution(t *Table) *memmodel.Execution {
	x := &memmodel.Execution{}
	for i := range s.runs {
		x.Add(s.event(i))
	}
	for _, p := range s.placements {
		s.addPlacement(x, p)
		for _, d := range t.dependenciesOf(p.Fragment) {
			x.Depend(p.runs[d.load], p.runs[d.access], d.how)
		}
	}
	for i, a := range s.runs {
		for j, b := range s.runs {
			if a.thread == b.thread && a.event.Precedes(b.event.Spot) {
				x.Sequence(i, j)
			}
		}
	}
	for _, l := range s.links {
		s.addLink(x, l)
	}
	return x
}

func (s *combination) event(id int) memmodel.Event {
	r := s.runs[id]
	e := r.event.Event
	e.Thread, e.Location = r.thread, memmodel.Unknown
	if r.cell != nil {
		e.Location = int(r.cell.Var)
	}
	if r.event.Routine.Thread == nil {
		e.Thread = memmodel.Unknown
	}
	if r.event.Repeats() || e.Thread == memmodel.Unknown {
		e.Origin = 1 + slices.IndexFunc(s.runs, func(other run) bool { return other.event == r.event })
	}
	return e
}

func (s *combination) addPlacement(x *memmodel.Execution, p placement) {
	for i, e := range p.Trace {
		if i > 0 {
			x.Sequence(p.runs[i-1], p.runs[i])
		}
		if read := slices.Index(p.Trace[:i], e.Read); read >= 0 {
			x.Update(p.runs[read], p.runs[i])
		}
		if !slices.Contains(p.Latest, e) {
			continue
		}
		// That places another fragment's store from a loop, whose turn is not known.
		for id, r := range s.runs {
			if r.thread == p.thread && r.event != e && r.event.Kind == memmodel.Store && r.cell == e.Cell && r.event.Precedes(p.End) {
				x.Sequence(id, p.runs[i])
			}
		}
	}
}

func (s *combination) addLink(x *memmodel.Execution, l link) {
	switch to := s.runs[l.to]; {
	case to.event.Kind != memmodel.Load:
		x.Synchronise(l.from, l.to)
	case l.from == memmodel.Initial:
		x.ReadFrom(l.to, l.from)
	default:
		if x.ReadFrom(l.to, l.from); s.runs[l.from].thread == to.thread {
			x.Sequence(l.from, l.to)
		}
	}
}
