package render

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
)

// A cause is what some possible findings have in common: their kind, and what keeps them from being likely.
type cause struct{ check, kind, doubt string }

func causeOf(f report.Finding) cause { return cause{f.Check, f.Kind, f.Doubt} }

// findings writes the most certain first. Many possible ones would bury those, so they are folded.
func (t *text) findings() {
	list := slices.Clone(t.Findings)
	slices.SortStableFunc(list, func(a, b report.Finding) int {
		return cmp.Compare(slices.Index(report.Levels, a.Level), slices.Index(report.Levels, b.Level))
	})
	inFull := len(list)
	if possible := t.atLevel(report.Possible); possible > maxPossible && !t.Unfolded {
		inFull -= possible
	}
	for _, f := range list[:inFull] {
		t.finding(f)
		t.endParagraph()
	}
	if inFull < len(list) {
		t.folded(list[inFull:])
	}
}

// folded gives each place a line under its cause, the rarest cause first. A terminal gets only the first few of each.
func (t *text) folded(findings []report.Finding) {
	var groups [][]report.Finding
	for _, f := range findings {
		at := slices.IndexFunc(groups, func(group []report.Finding) bool { return causeOf(group[0]) == causeOf(f) })
		if at < 0 {
			at, groups = len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], f)
	}
	slices.SortStableFunc(groups, func(a, b []report.Finding) int { return cmp.Compare(len(a), len(b)) })
	for _, group := range groups {
		t.printf("%s\n", t.paint(bold, causeOf(group[0]).title(len(group))+":"))
		shown, more := byPlace(group), len(group)
		if t.Excerpts && len(shown) > maxPerCause {
			shown = shown[:maxPerCause-1]
		}
		for _, alike := range shown {
			f, others := alike[0], ""
			if more -= len(alike); len(alike) > 1 {
				others = fmt.Sprintf("; and %d more here", len(alike)-1)
			}
			t.printf("%s%s%s (%s)\n", t.paint(bold, t.prefix(f.Position)), Printable(f.Message), others, f.Level)
		}
		if more > 0 {
			t.printf("and %d more\n", more)
		}
		t.endParagraph()
	}
	t.printf("-fold=false shows each possible finding in full\n")
	t.endParagraph()
}

// byPlace puts together the findings at one position, such as those of one free on each member of its struct.
func byPlace(sorted []report.Finding) (places [][]report.Finding) {
	for _, f := range sorted {
		if last := len(places) - 1; last >= 0 && places[last][0].Position == f.Position {
			places[last] = append(places[last], f)
		} else {
			places = append(places, []report.Finding{f})
		}
	}
	return places
}

func (c cause) title(count int) string {
	if c.kind == report.KindRace {
		return Count(count, "possible race") + message.Phrase(" where ", message.Doubt(c.doubt))
	}
	return fmt.Sprintf("%s of %s (%s)", Count(count, "possible finding"), c.check, Printable(c.kind))
}
