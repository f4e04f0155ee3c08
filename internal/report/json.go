package report

import (
	"encoding/json"
	"fmt"
	"io"
)

// WriteJSON writes the report as one object, in canonical order and with no null.
func (r *Report) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(r.Canonical()); err != nil {
		return fmt.Errorf("writing the report: %w", err)
	}
	return nil
}

// Canonical returns a sorted copy in which no list or map is nil.
func (r *Report) Canonical() *Report {
	c := *r
	c.Version = Version
	c.Findings = append([]Finding{}, r.Findings...)
	c.Assertions = append([]Assertion{}, r.Assertions...)
	c.Incomplete = append([]Incomplete{}, r.Incomplete...)
	for i, finding := range c.Findings {
		if finding.Related == nil {
			c.Findings[i].Related = []Related{}
		}
	}
	for i, assertion := range c.Assertions {
		if assertion.Verdicts == nil {
			c.Assertions[i].Verdicts = map[string]Verdict{}
		}
	}
	c.Sort()
	return &c
}
