package message

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
	"github.com/heddle/heddle/memmodel"
)

func (w writer) assertion(a finding.Assertion) string {
	switch {
	case len(a.Under[report.Violated]) > 0:
		return verdicts(a.Under) + Phrase(": ", Reordering(a.Cause))
	case a.Partial:
		return "assertion is not proved, since part of the program was not analysed"
	}
	text := verdicts(a.Under) + Phrase(": it depends on ", Listed(w.Subjects))
	if len(w.Sites) > 0 {
		text += fmt.Sprintf("; see the %s at %s", w.site(w.Sites[0]), w.Sites[0].Place.Brief())
	}
	return text
}

// Reordering says in one clause what a weak model allows. It is empty for nil.
func Reordering(r *finding.Reordering) string {
	if r == nil {
		return ""
	}
	switch access := "the " + Link(r.Access); {
	case r.Torn:
		return access + " can be caught half done"
	case r.Passed != nil:
		return access + " can pass the " + Link(*r.Passed)
	case r.Early != "":
		return access + " can reach " + r.Early + " before it reaches " + r.Late
	default:
		return access + " can be slow to reach " + r.Late
	}
}

// Missed returns a step of a witness with the remark that it goes as if a slow write had not been made.
func Missed(step report.Step, write *finding.Reordering, threadNoun string) report.Step {
	if write.Early == "" {
		step.Message += fmt.Sprintf("; the %s has not reached this %s yet", Link(write.Access), threadNoun)
	} else {
		step.Message += fmt.Sprintf("; the %s has reached %s, but not yet this %s", Link(write.Access), write.Early, threadNoun)
	}
	return step
}

// verdicts names the models only if they disagree.
func verdicts(under map[report.Verdict][]string) string {
	holds, fails, open := under[report.Proved], under[report.Violated], under[report.Unknown]
	verb, models := "may fail", open
	if len(fails) > 0 {
		verb, models = "fails", fails
	}
	switch {
	case len(holds) > 0:
		return fmt.Sprintf("assertion holds under %s but %s under %s", Listed(holds), verb, Listed(models))
	case len(under) > 1 || models[0] != memmodel.SC.String():
		return fmt.Sprintf("assertion %s under %s", verb, Listed(models))
	}
	return "assertion " + verb
}

// cycle names the idiom, and at most two of the delay pairs that allow it.
func (w writer) cycle(c finding.Cycle) string {
	var reasons []string
	inThread := c.Links[0].Edge == report.ProgramOrder
	for i, link := range c.Links {
		next := c.Links[(i+1)%len(c.Links)]
		reason := fmt.Sprintf("the %s can take effect after the %s", Link(link), Link(next))
		if !inThread {
			reason = fmt.Sprintf("the %s can reach the %s before it reaches other %ss", Link(link), Link(next), w.thread)
		} else if link.Position == next.Position && link.Action == next.Action {
			reason = fmt.Sprintf("parts or runs of the %s can take effect out of order", Link(link))
		}
		if len(link.Delayed) > 0 && (link.Edge == report.ProgramOrder) == inThread && !slices.Contains(reasons, reason) && len(reasons) < 2 {
			reasons = append(reasons, reason)
		}
	}
	why := cmp.Or(strings.Join(reasons, ", and "), "nothing orders the "+Link(c.Links[0])+" for the others")
	return fmt.Sprintf("%s is allowed under %s: %s", c.Idiom.Name, Listed(w.Models), why)
}

// Link names an access of a cycle with its place, such as "write to x at sb.c:6".
func Link(link report.Link) string {
	if link.Position.Pos == ir.NoPos {
		return link.Access()
	}
	return link.Access() + " at " + link.Position.Brief()
}
