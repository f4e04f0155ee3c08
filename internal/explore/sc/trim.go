package sc

import (
	"slices"

	"github.com/heddle/heddle/internal/explore/machine"
)

const none = -1

// causes says which earlier events each event of a trace needs, if it is to happen as it did.
type causes struct {
	before []int   // the last event that moved its thread
	reads  [][]int // the writes that it reads, and the signals and ends that it waits for
	// sections lists each lock's acquisitions in order, with their releases.
	sections map[machine.Address][]section
}

type section struct{ lock, unlock int }

// A cell is a byte of memory or, with no offset, what is known of a whole object.
type cell = machine.Address

func wholeOf(object machine.ObjectID) cell { return cell{Object: object, Offset: -1} }

func stateOf(at machine.Address) cell { return cell{Object: at.Object, Offset: -2 - at.Offset} }

func findCauses(trace []event) causes {
	c := causes{before: make([]int, len(trace)), reads: make([][]int, len(trace)), sections: map[machine.Address][]section{}}
	latest, writers := map[machine.ThreadID]int{}, map[cell]int{}
	for i := range trace {
		e := &trace[i]
		c.before[i] = latest[e.Thread] - 1
		need := func(next int) {
			if next > 0 && !slices.Contains(c.reads[i], next-1) {
				c.reads[i] = append(c.reads[i], next-1)
			}
		}
		for _, other := range e.Outcome.Others {
			need(latest[other])
			latest[other] = i + 1
		}
		if e.Kind == machine.Join {
			need(latest[e.Target])
		}
		eachCell(e, func(at cell, reads, writes bool) {
			if reads {
				need(writers[at])
			}
			if writes {
				writers[at] = i + 1
			}
		})
		latest[e.Thread] = i + 1
		c.noteSection(trace, i)
	}
	return c
}

// eachCell visits what an event reads and writes. The state of a primitive is a cell of its own.
func eachCell(e *event, visit func(at cell, reads, writes bool)) {
	const maxBytes = 64
	switch {
	case e.role == isEnding:
	case e.Kind == machine.Lock || e.Kind == machine.Unlock:
		visit(stateOf(e.Address), e.Outcome.Failed, !e.Outcome.Failed)
	case e.Kind == machine.Sync:
		visit(stateOf(e.Address), true, true)
	case e.Kind == machine.Channel:
		visit(stateOf(machine.Address{Object: e.Outcome.Channel}), true, true)
	}
	for access := range e.Accesses {
		reads := !access.Write || e.Kind != machine.Store
		visit(wholeOf(access.Object), reads, access.Write && access.Size > maxBytes)
		for offset := range min(access.Size, maxBytes) {
			visit(cell{Object: access.Object, Offset: access.Offset + offset}, reads, access.Write && !e.Outcome.Failed)
		}
	}
}

func (c *causes) noteSection(trace []event, i int) {
	e := &trace[i]
	switch sections := c.sections[e.Address]; {
	case e.role != isMove || e.Outcome.Failed:
	case e.Kind == machine.Lock:
		c.sections[e.Address] = append(sections, section{i, none})
	case e.Kind == machine.Unlock:
		for n := len(sections) - 1; n >= 0; n-- {
			if holder := trace[sections[n].lock].Thread; sections[n].unlock == none && (holder == e.Thread || slices.Contains(e.Outcome.Others, holder)) {
				sections[n].unlock = i
				break
			}
		}
	}
}

// trim returns the moves of a trace without which its culprits would not happen.
func trim(trace []event, culprits []int) []move {
	c, kept := findCauses(trace), make([]bool, len(trace))
	for work := slices.Clone(culprits); len(work) > 0; work = c.missingReleases(trace, kept) {
		for len(work) > 0 {
			i := work[len(work)-1]
			if work = work[:len(work)-1]; i != none && !kept[i] {
				kept[i], work = true, append(append(work, c.before[i]), c.reads[i]...)
			}
		}
	}
	var schedule []move
	for i := range trace {
		if kept[i] && trace[i].role == isMove {
			schedule = append(schedule, move{trace[i].Thread, trace[i].way})
		}
	}
	return schedule
}

// missingReleases lists the releases that a later acquisition needs, and those that end an exclusive section.
func (c *causes) missingReleases(trace []event, kept []bool) (missing []int) {
	for _, sections := range c.sections {
		followed := false
		for _, s := range slices.Backward(sections) {
			if !kept[s.lock] {
				continue
			}
			if s.unlock != none && !kept[s.unlock] && (followed || trace[s.lock].Exclusive) {
				missing = append(missing, s.unlock)
			}
			followed = true
		}
	}
	return missing
}
