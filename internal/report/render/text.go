package render

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/excerpt"
)

// How much of a report the text shows.
const (
	maxRelated    = 8
	maxSteps      = 48
	maxPossible   = 10 // any more are folded by cause
	maxPerCause   = 4  // on a terminal
	maxAssertions = 40 // in a longer table, those that are proved get no row
)

// A Style says how text is to look. The zero Style is plain lines, for a pipe.
type Style struct {
	Excerpts bool
	Colour   bool
	Unfolded bool // each possible finding is shown in full, however many there are
	Columns  int  // the terminal's width, or 0 if it is not known
}

// WriteText writes the report for a person to read.
func (d Document) WriteText(w io.Writer, style Style) error {
	t := &text{Document: d, Style: style}
	t.findings()
	for _, entry := range d.Incomplete {
		t.printf("%s%s %s\n", t.paint(bold, t.prefix(entry.Position)), t.paint(magenta, "incomplete:"), Printable(entry.Reason))
	}
	if len(d.Incomplete) > 0 {
		t.endParagraph()
	}
	if len(d.Assertions) > 0 {
		t.assertionTable()
		t.endParagraph()
		t.printf("assertions: %d of %d proved\n", countFunc(d.Assertions, isProved), len(d.Assertions))
	}
	if d.Locations != (report.Locations{}) {
		t.printf("shared locations: %s\n", d.sharedLocations())
	}
	t.printf("%s\n", t.paint(bold, d.summary()))
	if caveat := d.caveat(); caveat != "" {
		t.printf("%s\n", caveat)
	}
	return write(w, t.out.String())
}

type text struct {
	Document
	Style
	out strings.Builder
}

func (t *text) printf(format string, args ...any) { fmt.Fprintf(&t.out, format, args...) }

func (t *text) endParagraph() {
	if t.Excerpts {
		t.printf("\n")
	}
}

func (t *text) position(place report.Place) string {
	return Printable(position(t.Files.Short(place.File), place))
}

// prefix begins a line as editors expect it.
func (t *text) prefix(place report.Place) string {
	if place.File == "" {
		return ""
	}
	return t.position(place) + ": "
}

func (t *text) finding(f report.Finding) {
	if t.Excerpts {
		t.illustrated(f)
		return
	}
	if f.Level == report.Possible || f.Level == report.Confirmed {
		f.Message += " (" + string(f.Level) + ")"
	}
	t.printf("%s%s\n", t.prefix(f.Position), Printable(f.Message))
	shown, more := shorten(f.Related)
	for _, related := range shown {
		t.printf("\t%s%s\n", t.prefix(related.Position), Printable(related.Message))
	}
	if more != "" {
		t.printf("\t%s\n", more)
	}
	if len(f.Cycle) > 0 {
		t.printf("\t%s:\n", cycleTitle(f))
	}
	for i, link := range f.Cycle {
		t.printf("\t\t%s%s\n", t.prefix(link.Position), Printable(link.Thread+": "+link.Access()+" "+describeEdge(f.Cycle, i)))
	}
	if f.Outline != "" {
		t.printf("\t%s:\n", clientTitle(f))
	}
	for line := range strings.Lines(f.Outline) {
		t.printf("\t\t%s\n", Printable(strings.TrimSpace(line)))
	}
	t.plainWitness(f)
}

func shorten(related []report.Related) (shown []report.Related, more string) {
	if len(related) <= maxRelated {
		return related, ""
	}
	return related[:maxRelated-1], fmt.Sprintf("and %d more, which -format=json lists", len(related)-maxRelated+1)
}

func (t *text) plainWitness(f report.Finding) {
	steps := abridge(f.Witness, maxSteps)
	if len(steps) > 0 {
		t.printf("\t%s:\n", witnessTitle(f, len(steps)))
	}
	for _, thread := range threadsOf(steps) {
		t.printf("\t%s:\n", Printable(thread))
		for _, s := range steps {
			if s.Thread != thread {
				continue
			}
			t.printf("\t\t%sstep %d: %s", t.prefix(s.Position), s.Number, Printable(s.sentence()))
			if line := t.trimmedLine(s.Position); line != "" {
				t.printf(" | %s", clip(line, defaultColumns))
			}
			t.printf("\n")
		}
	}
}

// trimmedLine returns a place's code, printable and without comments.
func (d Document) trimmedLine(place report.Place) string {
	line, _ := d.Files.Line(place.File, place.Line)
	return Printable(excerpt.Code(line))
}

var verdictColours = map[report.Verdict]colour{report.Proved: green, report.Violated: red, report.Unknown: yellow}

func (t *text) assertionTable() {
	models, rows := t.models(), t.Assertions
	if len(rows) > maxAssertions {
		rows = slices.DeleteFunc(slices.Clone(rows), isProved)
	}
	table := [][]cell{{{"assertion", bold}}}
	for _, model := range models {
		table[0] = append(table[0], cell{model, bold})
	}
	for _, assertion := range rows {
		row := []cell{{text: t.position(assertion.Position)}}
		for _, model := range models {
			verdict := assertion.Verdicts[model]
			row = append(row, cell{cmp.Or(string(verdict), "-"), verdictColours[verdict]})
		}
		table = append(table, row)
	}
	if hidden := len(t.Assertions) - len(rows); hidden > 0 {
		table = append(table, append([]cell{{text: fmt.Sprintf("%d more", hidden)}}, slices.Repeat([]cell{{string(report.Proved), green}}, len(models))...))
	}
	for _, line := range t.align(table) {
		t.printf("%s\n", line)
	}
}
