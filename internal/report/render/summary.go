package render

import (
	"fmt"
	"strings"

	"github.com/heddle/heddle/internal/report"
)

// sharedLocations calls none safe below the possible level, where not every access is compared.
func (d Document) sharedLocations() string {
	safe := "safe"
	if d.Level != report.Possible {
		safe = "with no race found"
	}
	return fmt.Sprintf("%d %s, %d may race, %d may race only through unseen code", d.Locations.Safe, safe, d.Locations.Direct, d.Locations.Indirect)
}

// summary says how much is shown, how much is hidden, and how much was not looked at.
func (d Document) summary() string {
	text := strings.Join(append([]string{d.shown()}, d.hidden()...), ", ")
	switch {
	case d.TimedOut:
		return text + "; time ran out, and the analysis is incomplete in " + Count(len(d.Incomplete), "place")
	case len(d.Incomplete) > 0:
		return text + "; the analysis is incomplete in " + Count(len(d.Incomplete), "place")
	case d.caveat() == "":
		return text + "; the analysis is complete"
	}
	return text
}

func (d Document) shown() string {
	noun := "finding"
	if d.Baselined > 0 {
		noun = "new finding"
	}
	var byLevel []string
	for _, level := range report.Levels {
		if count := d.atLevel(level); count > 0 {
			byLevel = append(byLevel, fmt.Sprintf("%d %s", count, level))
		}
	}
	switch {
	case len(d.Findings) > 0:
		return fmt.Sprintf("%s (%s)", Count(len(d.Findings), noun), strings.Join(byLevel, ", "))
	case d.caveat() != "":
		return "no " + noun + "s shown"
	}
	return "no " + noun + "s"
}

func (d Document) hidden() (phrases []string) {
	add := func(count int, phrase string) {
		if count > 0 {
			phrases = append(phrases, phrase)
		}
	}
	add(d.BelowLevel, fmt.Sprintf("%s hidden by -level=%s", Count(d.BelowLevel, "less certain finding"), d.Level))
	add(d.Baselined, fmt.Sprintf("%d hidden by the baseline", d.Baselined))
	add(d.Quiet, fmt.Sprintf("%d hidden in generated or vendored files", d.Quiet))
	add(d.Ignores, fmt.Sprintf("some hidden by %s", Count(d.Ignores, "heddle:ignore directive")))
	return phrases
}

// caveat says why the report may leave out a real fault even where the analysis is complete, or is empty.
func (d Document) caveat() string {
	switch {
	case d.Level != report.Possible:
		return fmt.Sprintf("this is not a proof: -level=%s does not look for every fault; -level=possible shows all that cannot be ruled out", d.Level)
	case len(d.hidden()) > 0:
		return "this is not a proof: what is hidden may be real"
	}
	return ""
}
