package render

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/baseline"
	"github.com/heddle/heddle/internal/report/excerpt"
	"github.com/heddle/heddle/internal/report/explain"
)

// The most that GitHub code scanning takes, or shows.
const (
	sarifMaxResults = 25000
	sarifMaxRelated = 100
	sarifMaxSteps   = 1000
)

const (
	sarifSchema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
	sourceRoot  = "%SRCROOT%"
)

var sarifLevels = map[report.Level]string{report.Confirmed: "error", report.Likely: "warning", report.Possible: "note"}

// WriteSARIF writes the report as SARIF 2.1.0, with paths from the project's root.
func (d Document) WriteSARIF(w io.Writer) error {
	run := sarifRun{
		Tool:       sarifTool{sarifDriver{Name: d.Tool, Version: d.Version, InformationURI: explain.Home, Rules: sarifRules()}},
		Bases:      map[string]sarifArtifact{sourceRoot: {Description: plain("The root of the repository.")}},
		ColumnKind: "utf16CodeUnits",
	}
	var notes []sarifNotification
	for _, entry := range d.Incomplete {
		note := sarifNotification{Level: "warning", Message: plain("incomplete: " + entry.Reason)}
		if entry.Position.File != "" {
			note.Locations = []sarifLocation{d.location(entry.Position, "")}
		}
		notes = append(notes, note)
	}
	run.Results = d.results()
	if excess := len(d.Findings) - len(run.Results); excess > 0 {
		text := fmt.Sprintf("incomplete: the %d least certain findings are left out, since code scanning takes %d", excess, sarifMaxResults)
		notes = append(notes, sarifNotification{Level: "warning", Message: plain(text)})
	}
	if caveat := d.caveat(); caveat != "" {
		notes = append(notes, sarifNotification{Level: "note", Message: plain(d.summary() + "; " + caveat)})
	}
	run.Invocations = []sarifInvocation{{ExecutionSuccessful: !d.TimedOut, Notifications: notes}}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(sarifLog{Schema: sarifSchema, Version: "2.1.0", Runs: []sarifRun{run}}); err != nil {
		return err
	}
	return write(w, text.String())
}

func sarifRules() []sarifRule {
	var rules []sarifRule
	for _, check := range explain.Checks {
		page, _ := explain.Find(check)
		rules = append(rules, sarifRule{
			ID: check, ShortDescription: plain(page.Title()), FullDescription: plain(page.Summary()),
			Help: sarifMessage{Text: page.Text(""), Markdown: page.Markdown()}, HelpURI: page.URL(),
			Properties: sarifProperties{Tags: []string{"concurrency", "correctness"}},
		})
	}
	return rules
}

// results lists the most certain findings first.
func (d Document) results() []sarifResult {
	results, fingerprints := []sarifResult{}, baseline.Fingerprints(d.Findings, d.Files)
	for _, level := range report.Levels {
		for i, finding := range d.Findings {
			if finding.Level == level && len(results) < sarifMaxResults {
				results = append(results, d.result(finding, fingerprints[i]))
			}
		}
	}
	return results
}

func (d Document) result(f report.Finding, fingerprint string) sarifResult {
	result := sarifResult{
		RuleID: f.Check, RuleIndex: slices.Index(explain.Checks, f.Check), Level: sarifLevels[f.Level],
		Message: plain(f.Message), Locations: []sarifLocation{d.location(f.Position, "")}, CodeFlows: d.codeFlows(f),
		// Code scanning reads no other key.
		Fingerprints: map[string]string{"primaryLocationLineHash": fingerprint},
		Properties:   sarifProperties{Kind: f.Kind, Confidence: string(f.Level), Subject: f.Subject, Models: f.Models},
	}
	for i, related := range f.Related[:min(len(f.Related), sarifMaxRelated)] {
		location := d.location(related.Position, related.Message)
		location.ID = i + 1
		result.Related = append(result.Related, location)
		// Code scanning shows a related place only where the message links to it.
		if i < maxRelated && related.Position.File != "" {
			label := linkEscaper.Replace(related.Position.Brief())
			result.Message.Text += fmt.Sprintf("\n[%s](%d): %s", label, location.ID, plain(related.Message).Text)
		}
	}
	return result
}

// The escapes of sections 3.11.5 and 3.11.6.
var (
	textEscaper = strings.NewReplacer("{", "{{", "}", "}}", "](", "] (")
	linkEscaper = strings.NewReplacer("{", "{{", "}", "}}", `\`, `\\`, "[", `\[`, "]", `\]`)
)

func plain(text string) sarifMessage { return sarifMessage{Text: textEscaper.Replace(text)} }

// codeFlows gives a witness and a cycle one thread flow for each thread. A race that
// has neither gets one for each of its first two accesses.
func (d Document) codeFlows(f report.Finding) []sarifCodeFlow {
	steps := abridge(f.Witness, sarifMaxSteps-min(len(f.Cycle), sarifMaxSteps/2))
	witness, cycle, race := flow(witnessTitle(f, len(steps))), flow(cycleTitle(f)), flow("the accesses that race")
	for _, s := range steps {
		shown := sarifStep{Location: d.location(s.Position, s.Thread+": "+s.sentence()), ExecutionOrder: s.Number, Importance: "important"}
		if s.weight() > 0 {
			shown.Importance = "essential"
		}
		witness.add(s.Thread, shown)
	}
	essential := func(place report.Place, message string) sarifStep {
		return sarifStep{Location: d.location(place, message), Importance: "essential"}
	}
	for i, link := range f.Cycle {
		cycle.add(link.Thread, essential(link.Position, link.Thread+": "+link.Access()+" "+describeEdge(f.Cycle, i)))
	}
	if f.Kind == report.KindRace && len(f.Witness) == 0 {
		other, _ := counterpart(f)
		race.add("one thread", essential(f.Position, "access to "+f.Subject))
		race.add("another thread", essential(other.Position, other.Message))
	}
	return slices.DeleteFunc([]sarifCodeFlow{witness, cycle, race}, func(c sarifCodeFlow) bool { return len(c.ThreadFlows) == 0 })
}

// counterpart returns the first other access or acquisition of a finding, and its index.
// Where there is none, it returns the finding's own place and -1.
func counterpart(f report.Finding) (report.Related, int) {
	i := slices.IndexFunc(f.Related, func(r report.Related) bool { return r.Role.TakesPart() })
	if i < 0 {
		return report.Related{Position: f.Position, Message: "the same access in another thread, or unseen code"}, i
	}
	return f.Related[i], i
}

func flow(title string) sarifCodeFlow { return sarifCodeFlow{Message: plain(title)} }

// add leaves out a step that has no place, since code scanning requires one.
func (c *sarifCodeFlow) add(thread string, s sarifStep) {
	if s.Location.Physical == (sarifPhysical{}) {
		return
	}
	i := slices.IndexFunc(c.ThreadFlows, func(t sarifThreadFlow) bool { return t.ID == thread })
	if i < 0 {
		i, c.ThreadFlows = len(c.ThreadFlows), append(c.ThreadFlows, sarifThreadFlow{ID: thread})
	}
	c.ThreadFlows[i].Locations = append(c.ThreadFlows[i].Locations, s)
}

func (d Document) location(place report.Place, message string) sarifLocation {
	location := sarifLocation{Message: plain(message)}
	if place.File != "" {
		location.Physical = sarifPhysical{Artifact: d.artifact(place.File), Region: d.region(place)}
	}
	return location
}

func (d Document) artifact(file string) sarifArtifact {
	if path, ok := d.Files.InProject(file); ok {
		// A colon in the first segment would read as a scheme.
		return sarifArtifact{URI: strings.ReplaceAll((&url.URL{Path: path}).EscapedPath(), ":", "%3A"), Base: sourceRoot}
	}
	path := "/" + strings.TrimPrefix(filepath.ToSlash(d.Files.Absolute(file)), "/")
	return sarifArtifact{URI: (&url.URL{Scheme: "file", Path: path}).String()}
}

// region turns a column in bytes into columns in UTF-16 code units.
func (d Document) region(place report.Place) sarifRegion {
	if place.Line == 0 {
		return sarifRegion{}
	}
	column := cmp.Or(place.Column, 1)
	region := sarifRegion{StartLine: place.Line, StartColumn: column, EndLine: place.Line, EndColumn: column + 1}
	if line, ok := d.Files.Line(place.File, place.Line); ok {
		units := func(text string) int { return len(utf16.Encode([]rune(text))) }
		start, end := excerpt.Span(line, place.Column)
		region.StartColumn, region.EndColumn = 1+units(line[:start]), 1+units(line[:end])
	}
	return region
}
