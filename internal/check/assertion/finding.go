package assertion

import (
	"context"
	"slices"

	"github.com/heddle/heddle/internal/check/assertion/flow"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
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
		c.Gaps = append(c.Gaps, ir.Gap{Pos: r.pos, Kind: ir.OutOfTime})
	}
	if len(under[report.Proved]) == len(c.Models) {
		return
	}
	f := finding.Finding{Check: report.CheckAssertion, Level: report.Possible, Place: report.Locate(c.program, r.pos)}
	detail := finding.Assertion{Under: under, Partial: !c.isComplete()}
	if failing := under[report.Violated]; len(failing) > 0 {
		first := r.outcomes[memmodel.Named(failing[0])]
		f.Level, f.Models, f.Witness, detail.Cause = report.Confirmed, failing, first.Witness, first.Cause
	}
	f.Detail = detail
	c.addSubjects(&f, r)
	c.Findings = append(c.Findings, f)
}

// addSubjects names what an assertion tests, and lists the writes to that which are made once threads run.
func (c *checker) addSubjects(f *finding.Finding, r *record) {
	if len(r.claims) == 0 || !c.isComplete() {
		return
	}
	var subjects []flow.Variable
	c.withProver(func() { subjects = c.prover.Subjects(r.claims[0]) })
	for _, subject := range subjects {
		if slices.Contains(f.Subjects, subject.Name) || len(f.Subjects) == maxNames {
			continue
		}
		if f.Subjects = append(f.Subjects, subject.Name); subject.Cell == nil || !subject.Cell.IsShared() {
			continue
		}
		for _, w := range subject.Cell.Writes {
			if !w.Early && len(f.Sites) < maxWrites {
				f.Mention(finding.Site{Place: report.Locate(c.program, w.Pos), Part: finding.Influences, Action: report.ActionWrite, Name: subject.Name})
			}
		}
	}
}
