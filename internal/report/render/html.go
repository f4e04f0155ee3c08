package render

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/explain"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageScript string
)

// How much of a report the page shows.
const (
	htmlMaxSteps = 300
	htmlMaxOpen  = 20 // later findings start folded
)

// A page is what the template is given. All that comes from the user's code is in plain strings, which it escapes.
type page struct {
	Document
	Summary, Caveat, Shared string
	Policy                  string
	Style                   template.CSS
	Script                  template.JS
	Levels, Checks          []tally
	Cards                   []card
	Models                  []tally // with how many assertions each proves
	Verdicts                []verdictRow
	Gaps                    []note
}

type tally struct {
	Name  string
	Count int
}

// A card is one finding.
type card struct {
	report.Finding
	ID, Where, Text string
	Open            bool
	Panes           []pane
	Notes           []note
	Lanes           *lanes
	Graph           *graph
	Test            *pane // the reproducer
}

// A note is a place with a line of its source.
type note struct{ Role, Where, Text, Code string }

type verdictRow struct {
	note
	Verdicts []report.Verdict
}

// lanes is a witness with a column for each thread.
type lanes struct {
	Title   string
	Threads []string
	Rows    []laneRow
}

type laneRow struct {
	step
	Lane, Skipped int // Skipped counts the steps just before it that are not shown
	Where, Code   string
}

// WriteHTML writes the report as one page, which loads nothing else.
func (d Document) WriteHTML(w io.Writer) error {
	// A checkout may have turned the line endings into CRLF, which a browser turns back before it takes a digest.
	style, script := strings.ReplaceAll(pageStyle, "\r", ""), strings.ReplaceAll(pageScript, "\r", "")
	p := page{
		Document: d, Summary: d.summary(), Caveat: d.caveat(), Shared: d.sharedLocations(), Style: template.CSS(style), Script: template.JS(script),
		Policy: fmt.Sprintf("default-src 'none'; style-src %s; script-src %s", digest(style), digest(script)),
	}
	p.addFindings()
	p.addAssertions()
	for _, entry := range d.Incomplete {
		p.Gaps = append(p.Gaps, d.note(entry.Position, entry.Reason))
	}
	layout, err := template.New("page").Funcs(template.FuncMap{"printable": Printable}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	var text strings.Builder
	if err := layout.Execute(&text, p); err != nil {
		return err
	}
	return write(w, text.String())
}

// digest lets a content security policy allow exactly one text.
func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// addFindings lists the most certain findings first.
func (p *page) addFindings() {
	for _, level := range report.Levels {
		if count := p.atLevel(level); count > 0 {
			p.Levels = append(p.Levels, tally{string(level), count})
		}
		for _, finding := range p.Findings {
			if finding.Level == level {
				p.Cards = append(p.Cards, p.card(finding, len(p.Cards)+1))
			}
		}
	}
	for _, check := range explain.Checks {
		if count := countFunc(p.Findings, func(f report.Finding) bool { return f.Check == check }); count > 0 {
			p.Checks = append(p.Checks, tally{check, count})
		}
	}
}

func (p *page) addAssertions() {
	for _, model := range p.models() {
		p.Models = append(p.Models, tally{model, p.provedUnder(model)})
	}
	for _, assertion := range p.Assertions {
		row := verdictRow{note: p.note(assertion.Position, "")}
		for _, model := range p.Models {
			row.Verdicts = append(row.Verdicts, assertion.Verdicts[model.Name])
		}
		p.Verdicts = append(p.Verdicts, row)
	}
}

// where names a file from the project's root, since a page is read far from where it was made.
func (d Document) where(place report.Place) string {
	file, ok := d.Files.InProject(place.File)
	if !ok {
		file = place.File
	}
	return Printable(position(file, place))
}

func (d Document) note(place report.Place, text string) note {
	return note{Where: d.where(place), Text: Printable(text), Code: clip(d.trimmedLine(place), defaultColumns)}
}

func (d Document) card(f report.Finding, number int) card {
	c := card{
		Finding: f, ID: fmt.Sprintf("finding-%d", number), Where: d.where(f.Position), Text: Printable(f.Message),
		Open: number <= htmlMaxOpen, Panes: []pane{d.pane(f.Position, "")}, Lanes: d.lanes(f), Graph: drawCycle(f), Test: d.reproducer(f),
	}
	other, shown := counterpart(f)
	if shown >= 0 || f.Kind == report.KindRace {
		c.Panes = append(c.Panes, d.pane(other.Position, other.Message))
	}
	for i, related := range f.Related {
		if i != shown && !inCycle(f, related.Position) {
			n := d.note(related.Position, related.Message)
			n.Role = string(related.Role)
			c.Notes = append(c.Notes, n)
		}
	}
	return c
}

func (d Document) lanes(f report.Finding) *lanes {
	steps := abridge(f.Witness, htmlMaxSteps)
	if len(steps) == 0 {
		return nil
	}
	l, previous := &lanes{Title: witnessTitle(f, len(steps)), Threads: threadsOf(steps)}, 0
	for _, s := range steps {
		l.Rows = append(l.Rows, laneRow{
			step: s, Lane: slices.Index(l.Threads, s.Thread), Skipped: s.Number - previous - 1,
			Where: Printable(s.Position.Brief()), Code: d.note(s.Position, "").Code,
		})
		previous = s.Number
	}
	return l
}
