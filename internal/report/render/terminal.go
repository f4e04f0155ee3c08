package render

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/excerpt"
)

var levelColours = map[report.Level]colour{report.Confirmed: red, report.Likely: yellow, report.Possible: cyan}

// illustrated writes a finding with its source.
func (t *text) illustrated(f report.Finding) {
	accent := levelColours[f.Level]
	t.printf("%s%s %s %s\n", t.paint(bold, t.prefix(f.Position)), t.paint(accent, string(f.Level)+":"),
		t.paint(bold, Printable(f.Message)), t.paint(faint, "["+f.Check+"]"))
	t.quote(f.Position, accent)
	shown, more := shorten(f.Related)
	quoted := f.Position.Position
	for _, related := range shown {
		if inCycle(f, related.Position) {
			continue
		}
		t.printf("  %s%s\n", t.paint(bold, t.prefix(related.Position)), Printable(related.Message))
		if related.Role.TakesPart() && related.Position.Position != quoted {
			quoted = related.Position.Position
			t.quote(related.Position, blue)
		}
	}
	if more != "" {
		t.printf("  %s\n", more)
	}
	t.illustratedCycle(f)
	if f.Outline != "" {
		t.printf("\n  %s\n", t.paint(bold, clientTitle(f)+":"))
	}
	for line := range strings.Lines(f.Outline) {
		t.printf("    %s\n", Printable(strings.TrimSpace(line)))
	}
	t.illustratedWitness(f, accent)
}

// inCycle reports whether a place is shown anyway, as part of the finding's cycle.
func inCycle(f report.Finding, place report.Place) bool {
	return countFunc(f.Cycle, func(link report.Link) bool { return link.Position.Position == place.Position }) > 0
}

func (t *text) columns() int { return max(cmp.Or(t.Columns, defaultColumns), minColumns) }

// quote writes a place's line, and underlines what the place points at.
func (t *text) quote(place report.Place, accent colour) {
	line, ok := t.Files.Line(place.File, place.Line)
	if !ok || strings.TrimSpace(line) == "" {
		return
	}
	gutter := fmt.Sprintf("%6d", place.Line)
	start, end := excerpt.Span(line, place.Column)
	before, marked, after := window(line, start, end, t.columns()-len(gutter+" | "))
	t.printf("%s %s%s%s\n", t.paint(faint, gutter+" |"), before, t.paint(accent, marked), strings.TrimRight(after, " "))
	t.printf("%s %s%s\n", t.paint(faint, spaces(len(gutter))+" |"), spaces(width(before)),
		t.paint(accent, "^"+strings.Repeat("~", max(width(marked)-1, 0))))
}

// sourceCell gives a line up to a third of the terminal.
func (t *text) sourceCell(place report.Place) cell {
	return cell{text: clip(t.trimmedLine(place), t.columns()/3)}
}

func (t *text) illustratedCycle(f report.Finding) {
	if len(f.Cycle) == 0 {
		return
	}
	t.printf("\n  %s\n", t.paint(bold, cycleTitle(f)+":"))
	var table [][]cell
	for _, link := range f.Cycle {
		table = append(table, []cell{
			{Printable(link.Thread), blue}, {Printable(link.Position.Brief()), faint}, t.sourceCell(link.Position), {Printable(link.Access()), bold},
		})
	}
	for i, line := range t.align(table) {
		edge := faint
		if len(f.Cycle[i].Delayed) > 0 {
			edge = magenta
		}
		t.printf("    %s\n      %s\n", line, t.paint(edge, "| "+Printable(describeEdge(f.Cycle, i))))
	}
}

func (t *text) illustratedWitness(f report.Finding, accent colour) {
	steps := abridge(f.Witness, maxSteps)
	if len(steps) == 0 {
		return
	}
	t.printf("\n  %s\n", t.paint(bold, witnessTitle(f, len(steps))+", numbered as they take effect:"))
	var table [][]cell
	for _, s := range steps {
		number := strconv.Itoa(s.Number)
		number = spaces(len(strconv.Itoa(len(f.Witness)))-len(number)) + number
		row := []cell{{text: "  " + number}, {Printable(s.Position.Brief()), faint}, t.sourceCell(s.Position), {text: Printable(s.sentence())}}
		switch {
		case s.Culprit:
			row[0], row[3].colour = cell{"> " + number, accent}, accent
		case s.Reordering() != "":
			row[3].colour = magenta
		}
		table = append(table, row)
	}
	lines := t.align(table)
	for _, thread := range threadsOf(steps) {
		t.printf("    %s\n", t.paint(blue, Printable(thread)))
		for i, s := range steps {
			if s.Thread == thread {
				t.printf("    %s\n", lines[i])
			}
		}
	}
}
