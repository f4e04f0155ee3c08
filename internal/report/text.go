package report

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
)

// maxRelated is how many related places the text shows for one finding.
const maxRelated = 8

// WriteText writes the report for a person to read, in canonical order. A file
// inside workDir is named relative to it.
func (r *Report) WriteText(w io.Writer, workDir string) error {
	r = r.canonical()
	text := &textWriter{workDir: workDir}
	for _, finding := range r.Findings {
		text.finding(finding)
	}
	for _, entry := range r.Incomplete {
		text.line(entry.Position, "incomplete: "+entry.Reason)
	}
	if len(r.Assertions) > 0 {
		fmt.Fprintf(text, "assertions: %d of %d proved\n", countProved(r.Assertions), len(r.Assertions))
	}
	fmt.Fprintf(text, "shared locations: %d safe, %d raced directly, %d raced indirectly\n",
		r.Locations.Safe, r.Locations.Direct, r.Locations.Indirect)
	if _, err := io.WriteString(w, text.String()); err != nil {
		return fmt.Errorf("writing the report: %w", err)
	}
	return nil
}

// countProved counts the assertions that are proved under every model.
func countProved(assertions []Assertion) int {
	count := 0
	for _, assertion := range assertions {
		proved := len(assertion.Verdicts) > 0
		for _, verdict := range assertion.Verdicts {
			proved = proved && verdict == Proved
		}
		if proved {
			count++
		}
	}
	return count
}

type textWriter struct {
	strings.Builder
	workDir string
}

func (t *textWriter) finding(finding Finding) {
	if finding.Level == Possible {
		finding.Message += " (possible)"
	}
	t.line(finding.Position, finding.Message)
	shown := finding.Related
	if len(shown) > maxRelated {
		shown = shown[:maxRelated-1]
	}
	for _, related := range shown {
		t.WriteByte('\t')
		t.line(related.Position, related.Message)
	}
	if hidden := len(finding.Related) - len(shown); hidden > 0 {
		fmt.Fprintf(t, "\tand %d more, which -format=json lists\n", hidden)
	}
}

// line leaves out the parts of a position that are not known.
func (t *textWriter) line(place Place, message string) {
	switch file := t.shorten(place.File); {
	case file == "":
	case place.Line == 0:
		fmt.Fprintf(t, "%s: ", file)
	case place.Column == 0:
		fmt.Fprintf(t, "%s:%d: ", file, place.Line)
	default:
		fmt.Fprintf(t, "%s:%d:%d: ", file, place.Line, place.Column)
	}
	t.WriteString(message + "\n")
}

func (t *textWriter) shorten(file string) string {
	if relative, err := filepath.Rel(t.workDir, file); err == nil && filepath.IsAbs(file) && filepath.IsLocal(relative) {
		return relative
	}
	return file
}
