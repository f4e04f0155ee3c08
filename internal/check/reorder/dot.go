package reorder

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/report/message"
)

// maxDrawn is the most events in a drawing. A larger graph shows only its cycles.
const maxDrawn = 200

// Graphviz draws the events that have a conflict, a box for each thread, as a list of at most one
// graph. The edges of cycles are red, and their delay pairs dashed and labelled with the models.
func (c Cycles) Graphviz() []string {
	events, whole := c.events, len(c.events) <= maxDrawn
	if !whole {
		c.list, events = c.firstFew()
	}
	if len(events) == 0 {
		return nil
	}
	var dot strings.Builder
	dot.WriteString("digraph events {\n\tnode [shape=box];\n")
	for _, t := range c.result.Threads {
		c.drawThread(&dot, t, events)
	}
	if marked := c.drawCycles(&dot); whole {
		c.drawOtherEdges(&dot, marked)
	}
	return []string{dot.String() + "}\n"}
}

func (c Cycles) firstFew() (cycles []*cycle, events []*event) {
	for _, found := range c.list {
		if len(events) < maxDrawn {
			cycles = append(cycles, found)
			for _, e := range found.events() {
				events = withOnce(events, e)
			}
		}
	}
	return cycles, events
}

func (c Cycles) drawOtherEdges(dot *strings.Builder, marked map[[2]*event]bool) {
	for _, e := range c.events {
		for _, next := range successors(e) {
			if !marked[[2]*event{e, next}] {
				fmt.Fprintf(dot, "\te%d -> e%d [label=po];\n", e.index, next.index)
			}
		}
		for _, other := range e.conflicts {
			if e.index <= other.index && !marked[[2]*event{e, other}] && !marked[[2]*event{other, e}] {
				fmt.Fprintf(dot, "\te%d -> e%d [dir=none, color=gray, constraint=false];\n", e.index, other.index)
			}
		}
	}
}

func (c Cycles) drawThread(dot *strings.Builder, t *engine.Thread, events []*event) {
	own := slices.DeleteFunc(slices.Clone(events), func(e *event) bool { return e.thread() != t })
	if len(own) == 0 {
		return
	}
	label := threadName(t)
	if !runsOnce(t) {
		label += " (many)"
	}
	fmt.Fprintf(dot, "\tsubgraph cluster_%d {\n\t\tlabel=%s;\n", t.ID, strconv.Quote(label))
	for _, e := range own {
		fmt.Fprintf(dot, "\t\te%d [label=%s];\n", e.index, strconv.Quote(message.Link(c.link(e, "", "", nil))))
	}
	dot.WriteString("\t}\n")
}

func (c Cycles) drawCycles(dot *strings.Builder) map[[2]*event]bool {
	marked, drawn := map[[2]*event]bool{}, map[string]bool{}
	for _, found := range c.list {
		events := found.events()
		for i, link := range c.links(found) {
			from, to := events[i], events[(i+1)%len(events)]
			label, style := link.Edge, "bold"
			if len(link.Delayed) > 0 {
				label, style = label+": "+strings.Join(link.Delayed, " "), "dashed"
			}
			edge := fmt.Sprintf("\te%d -> e%d [label=%q, color=red, style=%s, constraint=%t];\n", from.index, to.index, label, style, link.Edge == programOrder)
			if marked[[2]*event{from, to}] = true; !drawn[edge] {
				drawn[edge] = true
				dot.WriteString(edge)
			}
		}
	}
	return marked
}

// successors returns the events with a conflict that can come next in a thread.
func successors(e *event) (next []*event) {
	follow(e.step, func(s *step) bool {
		if s.event != nil && len(s.event.conflicts) > 0 {
			next = append(next, s.event)
			return false
		}
		return true
	})
	return next
}
