package weak

import (
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/memmodel"
)

// The search takes an exclusive section as a lock, which allows too much if another thread uses
// the same memory outside one. The replay therefore refuses a witness that gets inside a section.

// A section is the steps of a thread during which no other should run.
type section struct {
	thread      machine.ThreadID
	first, last int32 // last is 0 until it ends
}

func (x *execution) noteSection(t *thread, e *machine.Event) {
	if e.Exclusive && t.section == nil {
		t.section = new(e.Address)
		x.sections = append(x.sections, section{thread: t.thread, first: t.time})
	}
	if t.section == nil || x.m.Owner(*t.section) == t.thread && x.m.Op(t.thread).Kind != machine.Done {
		return
	}
	t.section = nil
	for i := range x.sections {
		if s := &x.sections[i]; s.thread == t.thread && s.last == 0 {
			s.last = t.time
		}
	}
}

// keepWhole puts each access that communicates with a section of another thread before all of it,
// or after all of it. It fails if the section that one follows never ends, unless the failure ends it.
func (r *replay) keepWhole(s section, whole *memmodel.Execution, events []event, place []int) bool {
	var inside []int
	for i := range events {
		if e := &events[i]; e.thread == s.thread && e.time >= s.first && (s.last == 0 || e.time <= s.last) {
			inside = append(inside, i)
		}
	}
	for _, own := range inside {
		before, after := unplaced, false // the last store that is before it, and whether any is after it
		for i := range events {
			switch e := &events[i]; {
			case e.cell == nil || e.cell != events[own].cell || e.thread == s.thread || place[i] == place[own]:
			case place[i] < place[own] && e.Kind == memmodel.Load:
				whole.Synchronise(i, inside[0])
			case place[i] < place[own]:
				if before == unplaced || place[i] > place[before] {
					before = i
				}
			case s.last == 0 && s.thread != r.certificate.thread:
				return false
			case e.Kind == memmodel.Load:
				whole.Synchronise(inside[len(inside)-1], i)
			default:
				after = true
			}
		}
		if before != unplaced {
			whole.Synchronise(r.observe(whole, &events[own], before), inside[0])
		}
		if seen := events[own].source; after {
			if events[own].Kind == memmodel.Store {
				seen = own
			}
			whole.Synchronise(inside[len(inside)-1], r.observe(whole, &events[own], seen))
		}
	}
	return true
}

const unplaced = -1

// observe adds a load of a store, in a thread of its own. That places the store, and not the rest of its thread.
func (r *replay) observe(whole *memmodel.Execution, like *event, store int) int {
	load := whole.Add(memmodel.Event{Kind: memmodel.Load, Thread: len(r.threads), Location: like.Location, Order: like.Order})
	whole.ReadFrom(load, store)
	return load
}
