package assertion

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
	"github.com/heddle/heddle/memmodel"
)

// How much a finding shows of what its assertion depends on.
const (
	maxNames  = 4
	maxWrites = 8
)

// describe adds an assertion to the report.
func (c *checker) describe(ctx context.Context, r *record) {
	verdicts, under := map[string]report.Verdict{}, map[report.Verdict][]string{}
	for _, m := range c.Models {
		verdict := r.verdict(m)
		verdicts[m.String()], under[verdict] = verdict, append(under[verdict], m.String())
	}
	c.Assertions = append(c.Assertions, report.Assertion{Position: report.Locate(c.program, r.pos), Verdicts: verdicts})
	if len(under[report.Unknown]) > 0 && c.isComplete() && ctx.Err() != nil {
		c.Incomplete = append(c.Incomplete, message.Incomplete(c.program, ir.Gap{Pos: r.pos, Kind: ir.OutOfTime})...)
	}
	if len(under[report.Proved]) == len(c.Models) {
		return
	}
	f := report.Finding{Check: Name, Kind: Name, Level: report.Possible, Position: report.Locate(c.program, r.pos), Message: summarise(under)}
	dependence := c.addSubjects(&f, r)
	switch failing := under[report.Violated]; {
	case len(failing) > 0:
		first := r.outcomes[memmodel.Named(failing[0])]
		if f.Level, f.Models, f.Witness = report.Confirmed, failing, first.Witness; first.Cause != "" {
			f.Message += ": " + first.Cause
		}
	case !c.isComplete():
		f.Message = "assertion is not proved, since part of the program was not analysed"
	default:
		f.Message += dependence
	}
	c.Findings = append(c.Findings, f)
}

// summarise names the models only if they disagree.
func summarise(under map[report.Verdict][]string) string {
	holds, fails, open := under[report.Proved], under[report.Violated], under[report.Unknown]
	verb, models := "may fail", open
	if len(fails) > 0 {
		verb, models = "fails", fails
	}
	switch {
	case len(holds) > 0:
		return fmt.Sprintf("assertion holds under %s but %s under %s", report.Listed(holds), verb, report.Listed(models))
	case len(under) > 1 || models[0] != memmodel.SC.String():
		return fmt.Sprintf("assertion %s under %s", verb, report.Listed(models))
	}
	return "assertion " + verb
}

// addSubjects names what an assertion tests, and returns a clause that says so.
func (c *checker) addSubjects(f *report.Finding, r *record) (clause string) {
	if len(r.claims) == 0 || !c.isComplete() {
		return ""
	}
	var names []string
	var subjects []flow.Variable
	c.withProver(func() { subjects = c.prover.Subjects(r.claims[0]) })
	for _, subject := range subjects {
		if !slices.Contains(names, subject.Name) && len(names) < maxNames {
			names = append(names, subject.Name)
			f.Related = c.addWrites(f.Related, subject)
		}
	}
	if len(names) > 0 {
		f.Subject, clause = strings.Join(names, ", "), ": it depends on "+report.Listed(names)
	}
	if len(f.Related) > 0 {
		first := f.Related[0]
		clause += fmt.Sprintf("; see the %s at %s", first.Message, first.Position.Brief())
	}
	return clause
}

// addWrites lists the writes to a shared variable that are made once threads run.
func (c *checker) addWrites(related []report.Related, subject flow.Variable) []report.Related {
	if subject.Cell == nil || !subject.Cell.IsShared() {
		return related
	}
	for _, w := range subject.Cell.Writes {
		write := report.Related{Role: report.RoleAccess, Position: report.Locate(c.program, w.Pos), Message: "write to " + subject.Name}
		if !w.Early && w.Pos != ir.NoPos && len(related) < maxWrites && !slices.Contains(related, write) {
			related = append(related, write)
		}
	}
	return related
}
