package check

import (
	"fmt"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/finding"
	"github.com/heddle/heddle/internal/report/message"
	"github.com/heddle/heddle/internal/system/progress"
)

// results is what the checks have found so far. It stays typed until the explorer is done with it.
type results struct {
	report.Report // what needs no words
	program       *ir.Program
	findings      []finding.Finding
	hidden        []finding.Finding // below the level; a race has only its kind
	gaps          []ir.Gap
}

// run lists a panic as incomplete, so that it costs no other check its findings.
func (r *results) run(name string, check func() ([]finding.Finding, []ir.Gap)) {
	defer progress.Phase(name)()
	defer func() {
		if failure := recover(); failure != nil {
			r.gaps = append(r.gaps, ir.Gap{Pos: r.program.Main.Pos, Kind: ir.InternalError, Work: "the " + name + " check", Reason: fmt.Sprint(failure)})
		}
	}()
	findings, gaps := check()
	r.findings, r.gaps = append(r.findings, findings...), append(r.gaps, gaps...)
}

// merge folds repeated findings. It keeps the one that a merge of reports would, so that
// the outcome is the same whether two copies meet here or there.
func (r *results) merge() {
	r.findings = finding.Merge(r.findings, func(a, b finding.Finding) int { return report.CompareFindings(r.word(a), r.word(b)) })
}

// hide takes out the findings below a level.
func (r *results) hide(level report.Level) {
	var shown []finding.Finding
	for _, f := range r.findings {
		if f.Level.AtLeast(level) {
			shown = append(shown, f)
		} else {
			r.hidden = append(r.hidden, f)
		}
	}
	r.findings = shown
}

func (r *results) word(f finding.Finding) report.Finding {
	return message.Finding(f, r.program.ThreadNoun)
}

// report puts the results in words.
func (r *results) report() *report.Report {
	worded := r.Report
	worded.Incomplete, worded.BelowLevel = message.Incomplete(r.program, r.gaps...), len(r.hidden)
	for _, f := range r.findings {
		worded.Findings = append(worded.Findings, r.word(f))
	}
	return report.Merge(&worded)
}
