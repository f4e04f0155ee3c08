// Package message words what heddle has found, for a reader who knows none of its insides.
// Nothing reads those words back: what logic needs is in a field.
package message

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
)

// A writer words one finding.
type writer struct {
	*finding.Finding
	thread  string // what the language calls one
	subject string
}

// Finding puts a finding in the form of a report. The noun is the language's word for a thread.
func Finding(f finding.Finding, threadNoun string) report.Finding {
	w := writer{&f, threadNoun, strings.Join(f.Subjects, ", ")}
	worded := report.Finding{
		Check: f.Check, Kind: f.Detail.Kind(), Level: f.Level, Subject: w.subject, Position: f.Place,
		Guard: guard(f.Access), Models: f.Models, Witness: f.Witness, Client: f.Client,
	}
	switch d := f.Detail.(type) {
	case finding.Race:
		worded.Message, worded.WithItself = w.race(d), d.WithItself
		if worded.Reason = reasons[d.Reason]; f.Level == report.Possible {
			doubt := doubts[d.Doubt]
			worded.Doubt, worded.Message = doubt.name, worded.Message+Phrase("; but ", doubt.sentence)
		}
	case finding.Panic:
		worded.Message = "panic on some schedules: " + w.subject
	case finding.Deadlock:
		worded.Message = w.deadlock(d)
	case finding.ExitHolding:
		worded.Message = w.exitHolding(d)
	case finding.Relock:
		worded.Message = w.relock(d)
	case finding.Unlock:
		worded.Message = w.unlock(d)
	case finding.Leak:
		worded.Message = w.leak(d)
	case finding.Stuck:
		worded.Doubt, worded.Message = w.doubted(w.stuck(d), d.Doubt)
	case finding.Closed:
		worded.Doubt, worded.Message = w.doubted(w.closed(d), d.Doubt)
	case finding.Assertion:
		worded.Message = w.assertion(d)
	case finding.Cycle:
		worded.Message, worded.Cycle = w.cycle(d), d.Links
	default:
		panic(fmt.Sprintf("no message for a %T", d))
	}
	for _, site := range f.Sites {
		related := report.Related{Role: site.Part.Role(), Position: site.Place, Message: w.site(site), Guard: guard(site.Access)}
		for _, lock := range site.Access.Held {
			if site.Part == finding.Races {
				related.Held = append(related.Held, lock.Name)
			}
		}
		worded.Related = append(worded.Related, related)
	}
	return worded
}

func (w writer) site(s finding.Site) string {
	switch s.Part {
	case finding.Races:
		return verb(s.Access.Operation) + Phrase(", holding ", locks(s.Access.Held))
	case finding.AlsoRaces:
		return "also races"
	case finding.MayRace, finding.MayWait, finding.MayBlock:
		return "may also take part"
	case finding.Influences:
		return report.Link{Action: s.Action, Subject: s.Name}.Access()
	case finding.AlsoWaits, finding.AlsoPanics, finding.GivesUp, finding.WouldAnswer, finding.ClosesFirst:
		return w.blockingSite(s)
	case finding.Calls:
		return cmp.Or(Phrase("call of ", s.Name), "called from here")
	case finding.Spawns:
		return w.thread + " started here"
	}
	return w.lockSite(s)
}

// hedged picks the wording that suits the finding's level.
func (w writer) hedged(sure, unsure string) string {
	if w.Level == report.Possible {
		return unsure
	}
	return sure
}

// Moved returns a finding in generated or vendored code, as it is shown at one of its related places.
func Moved(f report.Finding, related int) report.Finding {
	f.Related = slices.Clone(f.Related)
	own := &f.Related[related]
	f.Message = fmt.Sprintf("in %s, %s", f.Position.Brief(), f.Message)
	f.Position, own.Position = own.Position, f.Position
	f.Guard, own.Guard = own.Guard, f.Guard
	own.Message, own.Held = "in generated or vendored code", nil
	return f
}

// Unrecorded returns a related place as it is shown when a baseline has the rest of its finding.
func Unrecorded(related report.Related) report.Related {
	related.Message += " (not in the baseline)"
	return related
}

// Phrase joins a lead to a text, unless that is empty.
func Phrase(lead, text string) string {
	if text == "" {
		return ""
	}
	return lead + text
}

// Listed joins some words as a sentence would: "a, b and c".
func Listed(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}
