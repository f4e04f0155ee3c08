package weak

import (
	"cmp"
	"slices"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
	"github.com/heddle/heddle/internal/report/message"
	"github.com/heddle/heddle/memmodel"
)

// A line is a step that a witness may show. One that made no event gets a stand-in, which
// touches no known location, so that it has a place among them.
type line struct {
	machine.Event
	isInput bool
	event   int
}

func (r *replay) addLine(at stamp, l line) {
	e := event{Event: memmodel.Event{Kind: memmodel.Fence, Thread: int(at.thread), Location: memmodel.Unknown}, stamp: at, source: future}
	if (l.Kind == machine.Load || l.Kind == machine.Store) && l.Order != ir.Hidden {
		if e.Kind = memmodel.Load; l.Write {
			e.Kind = memmodel.Store
		}
		e.address, e.data, e.control = l.AddressTaint, l.Value.Taint, l.ControlTaint
	}
	l.event, r.isStandIn[len(r.events)] = len(r.events), true
	r.events, r.lines = append(r.events, e), append(r.lines, l)
}

func (r *replay) placeInputs() {
	for _, input := range r.pending {
		r.addLine(r.thread(input.Thread).stamp, input)
	}
	r.pending = nil
}

// addLines tells a step by the events that it made. Each scalar of an aggregate gets a line of its own.
func (r *replay) addLines(at stamp, step machine.Event, whole bool, events []int) {
	switch {
	case len(events) == 0:
		r.addLine(at, line{Event: step})
	case whole || step.Kind == machine.Fence:
		r.lines = append(r.lines, line{Event: step, event: events[len(events)-1]})
	default:
		for _, id := range events {
			e, part := &r.events[id], step
			part.Access = machine.Access{Address: e.cell.at, Size: e.cell.size, Sure: e.cell.size, Write: e.Kind == memmodel.Store}
			part.Type, part.Others, part.Outcome = e.cell.typ, nil, machine.Outcome{Read: e.value, Written: e.value}
			if part.Kind = machine.Load; part.Write {
				part.Kind = machine.Store
			}
			r.lines = append(r.lines, line{Event: part, event: id})
		}
	}
}

// A story is a checked execution, and the lines that are shown of it.
type story struct {
	*replay
	events []event
	lines  map[int]*line // by event
}

// story drops the lines that do not matter, and their stand-ins.
func (r *replay) story() *story {
	shown, dropped := r.relevant(), map[int]bool{}
	for i, l := range r.lines {
		dropped[l.event] = r.isStandIn[l.event] && !shown[i]
	}
	s, renumbered := &story{replay: r, lines: map[int]*line{}}, make([]int, len(r.events))
	for id, e := range r.events {
		if renumbered[id] = len(s.events); !dropped[id] {
			s.events = append(s.events, e)
		}
	}
	for i := range s.events {
		if e := &s.events[i]; e.Kind == memmodel.Load && e.source >= 0 {
			e.source = renumbered[e.source]
		}
	}
	for i := range r.lines {
		if shown[i] {
			s.lines[renumbered[r.lines[i].event]] = &r.lines[i]
		}
	}
	return s
}

// relevant adds the inputs, and the accesses to cells that threads share, to what any witness shows.
// The fences between those are shown too, since they were not enough.
func (r *replay) relevant() []bool {
	steps := make([]machine.Event, len(r.lines))
	var needed []int
	movesLater := map[machine.ThreadID]bool{}
	for i, l := range slices.Backward(r.lines) {
		if steps[i] = l.Event; l.isInput && movesLater[l.Thread] || r.isShared(r.events[l.event].cell) {
			needed = append(needed, i)
		}
		movesLater[l.Thread] = movesLater[l.Thread] || !l.isInput
	}
	shown := sc.Relevant(steps, needed)
	goesOn := map[machine.ThreadID]bool{}
	for i, l := range slices.Backward(r.lines) {
		isGone := l.Kind.IsAccess() && r.m.Object(l.Object).Born != l.Born
		shown[i] = !isGone && shown[i] || l.Kind == machine.Fence && goesOn[l.Thread]
		goesOn[l.Thread] = goesOn[l.Thread] || shown[i] && l.Kind.IsAccess()
	}
	return shown
}

func (r *replay) isShared(c *cell) bool {
	return c != nil &&
		slices.ContainsFunc(c.accesses, func(id int) bool { return r.events[id].Kind == memmodel.Store }) &&
		slices.ContainsFunc(c.accesses, func(id int) bool { return r.events[id].thread != r.events[c.accesses[0]].thread })
}

// tell lists the lines in the order in which they take effect, and says what is weak about that.
func (s *story) tell(whole *memmodel.Execution) Outcome {
	last := len(s.events) - 1
	order := slices.DeleteFunc(s.model.Timeline(whole), func(id int) bool { return s.lines[id] == nil || id == last })
	order = append(order, last)
	place, outcome := placesInCoherence(whole, s.events), Outcome{Verdict: report.Violated}
	reordering, odd := [2]int{last, 0}, map[int]bool{}
	for i, id := range order {
		step := s.step(id)
		for _, passed := range s.passedBy(id, order[i+1:]) {
			step.Passes = append(step.Passes, s.narrator.Place(s.lines[passed].Pos))
			if s.events[passed].cell == nil || s.events[id].cell == nil {
				continue
			}
			if odd[passed] = true; passed < reordering[0] || passed == reordering[0] && id > reordering[1] {
				reordering = [2]int{passed, id}
			}
		}
		if write := s.missedStore(id, order[:i], place); write != nil {
			step, outcome.Cause, odd[id] = message.Missed(step, write, s.m.Program.ThreadNoun), cmp.Or(outcome.Cause, write), true
		}
		outcome.Witness = append(outcome.Witness, step)
	}
	if outcome.Cause == nil && reordering[0] != last {
		outcome.Cause = &finding.Reordering{Access: s.link(reordering[0]), Passed: new(s.link(reordering[1]))}
	}
	if i := slices.IndexFunc(order, func(id int) bool { return s.isTorn(id, order) }); i >= 0 && outcome.Cause == nil {
		outcome.Cause = &finding.Reordering{Access: s.link(order[i]), Torn: true}
	}
	outcome.Witness[len(order)-1].Culprit, outcome.oddities = true, len(odd)
	return outcome
}

// isTorn reports whether another thread accesses an aggregate between one of its scalars and the next.
func (s *story) isTorn(id int, order []int) bool {
	e, next := &s.events[id], slices.Index(order, id+1)
	if e.cell == nil || next < 0 || s.events[id+1].cell == nil || e.access() == s.events[id+1].access() || e.thread != s.events[id+1].thread || e.time != s.events[id+1].time {
		return false
	}
	return slices.ContainsFunc(order[min(slices.Index(order, id), next):next], func(other int) bool {
		between := &s.events[other]
		return between.thread != e.thread && between.cell != nil && between.cell.at.Object == e.cell.at.Object
	})
}

func (s *story) step(id int) report.Step {
	if l := s.lines[id]; l.isInput {
		return s.narrator.Input(&l.Event)
	}
	return s.narrator.Step(&s.lines[id].Event)
}

// passedBy lists the accesses, among some later lines, that are before an access in its thread's program.
func (s *story) passedBy(id int, later []int) (passed []int) {
	for _, other := range later {
		if other < id && s.events[other].thread == s.events[id].thread && s.lines[id].Kind.IsAccess() && s.lines[other].Kind.IsAccess() {
			passed = append(passed, other)
		}
	}
	slices.Sort(passed)
	return passed
}

// missedStore explains an access that goes as if a store among the earlier lines had not been made.
func (s *story) missedStore(id int, earlier []int, place []int) *finding.Reordering {
	e := &s.events[id]
	for _, store := range earlier {
		other := &s.events[store]
		if e.cell == nil || other.cell != e.cell || other.Kind != memmodel.Store || other.thread == e.thread || place[store] <= place[id] {
			continue
		}
		write := &finding.Reordering{Access: s.link(store), Late: s.narrator.Thread(e.thread)}
		saw := slices.IndexFunc(earlier, func(load int) bool {
			reader := &s.events[load]
			return reader.Kind == memmodel.Load && reader.source == store && reader.thread != other.thread && reader.thread != e.thread
		})
		if saw >= 0 {
			write.Early = s.narrator.Thread(s.events[earlier[saw]].thread)
		}
		return write
	}
	return nil
}

func (s *story) link(id int) report.Link {
	l := s.lines[id]
	link := report.Link{Position: s.narrator.Place(l.Pos), Action: report.ActionRead, Subject: s.narrator.Location(l.Address, l.Size, l.Instr)}
	if l.Write && !l.Outcome.Failed {
		link.Action = report.ActionWrite
	}
	return link
}
