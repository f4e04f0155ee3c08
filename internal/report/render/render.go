// Package render writes a report for people and for other tools: as plain lines, as
// excerpts on a terminal, as SARIF and as HTML.
package render

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/excerpt"
	"github.com/heddle/heddle/internal/report/message"
)

// A Document is a report, and what it takes to present it.
type Document struct {
	*report.Report              // in canonical order
	Level          report.Level // the lowest that is shown
	Files          *excerpt.Files
	Tool, Version  string
}

func write(w io.Writer, text string) error {
	if _, err := io.WriteString(w, text); err != nil {
		return fmt.Errorf("writing the report: %w", err)
	}
	return nil
}

// position leaves out the parts of a place that are not known.
func position(file string, place report.Place) string {
	switch {
	case place.File == "":
		return ""
	case place.Line == 0:
		return file
	case place.Column == 0:
		return fmt.Sprintf("%s:%d", file, place.Line)
	}
	return fmt.Sprintf("%s:%d:%d", file, place.Line, place.Column)
}

// Printable spells out the characters that would steer a terminal or reorder the text.
func Printable(text string) string {
	var shown strings.Builder
	for _, r := range text {
		if r != '\t' && unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			fmt.Fprintf(&shown, "<U+%04X>", r)
		} else {
			shown.WriteRune(r)
		}
	}
	return shown.String()
}

// Count writes a number with its noun, such as "2 findings".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// under writes a phrase such as " under tso and pso", or nothing for no model.
func under(models []string) string {
	if len(models) == 0 {
		return ""
	}
	return " under " + message.Listed(report.SortModels(slices.Clone(models)))
}

func countFunc[T any](items []T, counts func(T) bool) int {
	count := 0
	for _, item := range items {
		if counts(item) {
			count++
		}
	}
	return count
}

func (d Document) atLevel(level report.Level) int {
	return countFunc(d.Findings, func(f report.Finding) bool { return f.Level == level })
}

// models lists those under which some assertion has a verdict.
func (d Document) models() []string {
	var models []string
	for _, assertion := range d.Assertions {
		models = report.SortModels(slices.AppendSeq(models, maps.Keys(assertion.Verdicts)))
	}
	return models
}

func (d Document) provedUnder(model string) int {
	return countFunc(d.Assertions, func(a report.Assertion) bool { return a.Verdicts[model] == report.Proved })
}

// isProved reports whether an assertion is proved under every model.
func isProved(assertion report.Assertion) bool {
	verdicts := slices.Collect(maps.Values(assertion.Verdicts))
	return len(verdicts) > 0 && !slices.ContainsFunc(verdicts, func(v report.Verdict) bool { return v != report.Proved })
}
