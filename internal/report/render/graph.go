package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/report"
)

// The measures of a drawn cycle, in pixels.
const (
	nodeWidth, nodeHeight = 190, 50
	columnGap, rowGap     = 110, 56
	marginLeft, marginTop = 44, 34
	returnGap             = 26 // between the boxes and the edge that closes the cycle
	labelGap              = 8
	nodeColumns           = 23 // how many characters fit in a box
)

// A graph is a critical cycle, drawn with a column for each thread and program order downwards.
type graph struct {
	Title                 string
	Width, Height         int
	NodeWidth, NodeHeight int
	Threads               []label
	Nodes                 []node
	Edges                 []edge
}

type label struct {
	X, Y int
	Text string
}

type node struct {
	X, Y          int // of its top left corner
	Access, Where string
}

type edge struct {
	label
	Path, Anchor, Meaning string
	Delayed               bool
	Models                label // of a delay in program order
}

func drawCycle(f report.Finding) *graph {
	if len(f.Cycle) == 0 {
		return nil
	}
	// Starting at the head of a thread keeps each thread in one column.
	start := 0
	if f.Cycle[len(f.Cycle)-1].Edge == "po" {
		start = slices.IndexFunc(f.Cycle, func(link report.Link) bool { return link.Edge != report.ProgramOrder }) + 1
	}
	cycle := slices.Concat(f.Cycle[start:], f.Cycle[:start])
	g := &graph{Title: cycleTitle(f), NodeWidth: nodeWidth, NodeHeight: nodeHeight}
	x, y, bottom := marginLeft, marginTop, 0
	for _, link := range cycle {
		if y == marginTop {
			g.Threads = append(g.Threads, label{x + nodeWidth/2, y - 12, clip(Printable(link.Thread), nodeColumns+8)})
		}
		g.Nodes = append(g.Nodes, node{x, y, clip(Printable(link.Access()), nodeColumns), clipStart(Printable(link.Position.Brief()), nodeColumns)})
		bottom, g.Width = max(bottom, y+nodeHeight), x+nodeWidth+columnGap
		if y += nodeHeight + rowGap; link.Edge != report.ProgramOrder {
			x, y = x+nodeWidth+columnGap, marginTop
		}
	}
	g.Height = bottom + 2*returnGap
	for i, link := range cycle {
		e := g.route(i, bottom+returnGap)
		e.Text, e.Delayed = link.Edge, len(link.Delayed) > 0
		if link.Edge == "po" {
			e.Models = label{e.X + 2*labelGap, e.Y, strings.Join(report.SortModels(slices.Clone(link.Delayed)), " ")}
		}
		e.Meaning = Printable(fmt.Sprintf("The %s at %s %s.", link.Access(), link.Position.Brief(), describeEdge(cycle, i)))
		g.Edges = append(g.Edges, e)
	}
	return g
}

// route draws the edge that leaves a node. The last goes round below all the boxes, at floor.
func (g *graph) route(i, floor int) edge {
	from, to := g.Nodes[i], g.Nodes[(i+1)%len(g.Nodes)]
	middle, foot := from.X+nodeWidth/2, from.Y+nodeHeight
	switch {
	case i == len(g.Nodes)-1:
		path := fmt.Sprintf("M%d %dV%dH%dV%dH%d", middle, foot, floor, to.X-returnGap, to.Y+nodeHeight/2, to.X)
		return edge{label: label{X: (middle + to.X) / 2, Y: floor + 17}, Path: path, Anchor: "middle"}
	case from.X == to.X:
		return edge{label: label{X: middle - labelGap, Y: foot + rowGap/2}, Path: fmt.Sprintf("M%d %dV%d", middle, foot, to.Y), Anchor: "end"}
	}
	x1, y1, y2 := from.X+nodeWidth, from.Y+nodeHeight/2, to.Y+nodeHeight/2
	bend := x1 + columnGap/2
	return edge{label: label{X: to.X - 22, Y: y2 - 10}, Path: fmt.Sprintf("M%d %dC%d %d %d %d %d %dH%d", x1, y1, bend, y1, bend-10, y2, to.X-10, y2, to.X), Anchor: "end"}
}
