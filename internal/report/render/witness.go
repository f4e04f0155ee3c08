package render

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
)

// A step is a step of a witness as it is shown.
type step struct {
	report.Step
	Number  int  // from 1, in the order in which steps take effect
	Delayed bool // a later access of its thread has passed it
}

// abridge returns up to limit steps, in order. It keeps first those that explain the
// finding, and then the latest.
func abridge(witness []report.Step, limit int) []step {
	type access struct {
		thread, file string
		line, column int
	}
	steps, passed := make([]step, len(witness)), map[access]bool{}
	for i, s := range witness {
		own := access{s.Thread, s.Position.File, s.Position.Line, s.Position.Column}
		steps[i] = step{Step: s, Number: i + 1, Delayed: passed[own] && isAccess(s.Action)}
		if steps[i].Delayed {
			delete(passed, own)
		}
		for _, place := range s.Passes {
			passed[access{s.Thread, place.File, place.Line, place.Column}] = true
		}
	}
	slices.SortFunc(steps, func(a, b step) int { return cmp.Or(b.weight()-a.weight(), b.Number-a.Number) })
	steps = steps[:min(len(steps), limit)]
	slices.SortFunc(steps, func(a, b step) int { return a.Number - b.Number })
	return steps
}

func isAccess(action report.Action) bool {
	return action == report.ActionRead || action == report.ActionWrite || action == report.ActionUpdate
}

func (s step) weight() int {
	switch {
	case s.Culprit || s.Action == report.ActionFail:
		return 3
	case s.Delayed || len(s.Passes) > 0:
		return 2
	case s.Action == report.ActionInput || s.Action == report.ActionBlock:
		return 1
	}
	return 0
}

// threadsOf lists the threads in the order of their first steps.
func threadsOf(steps []step) []string {
	var threads []string
	for _, s := range steps {
		if !slices.Contains(threads, s.Thread) {
			threads = append(threads, s.Thread)
		}
	}
	return threads
}

// What says what happened, and never leaves out the value.
func (s step) What() string {
	text := cmp.Or(s.Message, string(s.Action))
	if s.Value != "" && !strings.Contains(" "+strings.NewReplacer(",", " ", ";", " ").Replace(text)+" ", " "+s.Value+" ") {
		text += " (value " + s.Value + ")"
	}
	return text
}

// Reordering says how the step is out of its thread's order, if it is.
func (s step) Reordering() string {
	var places, notes []string
	for _, place := range s.Passes {
		places = append(places, place.Brief())
	}
	if places = slices.Compact(places); len(places) > 0 {
		notes = append(notes, "reordered before "+message.Listed(places))
	}
	if s.Delayed {
		notes = append(notes, "delayed until here")
	}
	return strings.Join(notes, "; ")
}

// sentence is all that there is to say of a step.
func (s step) sentence() string {
	if note := s.Reordering(); note != "" {
		return s.What() + "; " + note
	}
	return s.What()
}

func clientTitle(f report.Finding) string {
	if f.IsGoTest() {
		return "client, which heddle reproduce writes as a test"
	}
	return "client, which the JSON and HTML reports have as a program"
}

func witnessTitle(f report.Finding, shown int) string {
	title := "witness" + under(f.Models) + ", " + Count(len(f.Witness), "step")
	if shown < len(f.Witness) {
		title += fmt.Sprintf(", of which %d are shown (-format=json has all)", shown)
	}
	return title
}

// cycleTitle leaves the models to the witness, if there is one, since they are then its own.
func cycleTitle(f report.Finding) string {
	if len(f.Witness) > 0 || len(f.Models) == 0 {
		return "critical cycle"
	}
	return "critical cycle, allowed" + under(f.Models)
}

// edgeMeanings say how an access of a cycle stands to the next one.
var edgeMeanings = map[string]string{
	"po": "is followed in its thread by",
	"rf": "is seen by",
	"co": "is overwritten by",
	"fr": "does not yet see",
}

// describeEdge continues a sentence about a link's access.
func describeEdge(cycle []report.Link, i int) string {
	link, next := cycle[i], cycle[(i+1)%len(cycle)]
	text := fmt.Sprintf("%s the %s at %s (%s)", cmp.Or(edgeMeanings[link.Edge], "leads to"), next.Action, next.Position.Brief(), link.Edge)
	switch {
	case len(link.Delayed) == 0:
		return text
	case link.Edge == "po":
		return text + ", which can pass it" + under(link.Delayed)
	}
	return text + ", perhaps before other threads see it" + under(link.Delayed)
}
