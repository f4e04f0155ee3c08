package check

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/naming"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/directive"
	"github.com/heddle/heddle/internal/report/message"
)

// Obey has run analyse a program, and returns its report less what the directives silence,
// and with a finding for each that is wrong or silences nothing.
func Obey(source directive.Source, show directive.Show, program *ir.Program, options Options, run func(Options) *report.Report) *report.Report {
	rules := source.Read(program, naming.Declarations)
	result := run(options)
	result.Findings = slices.DeleteFunc(result.Findings, rules.Silences)
	idle := rules.Idle(options.Checks)
	if len(result.Incomplete) > 0 {
		idle = nil
	}
	// So that those who run at several levels can please them all, look again at the lowest.
	if len(idle) > 0 && options.Level != report.Possible {
		options.Checks, options.Level, options.Explore = idle, report.Possible, false
		all := run(options)
		if all.TimedOut {
			result = report.Merge(result, message.OutOfTime(rules.First(), "while looking for directives that silence nothing"))
		}
		if len(all.Incomplete) > 0 {
			idle, all.Findings = nil, nil
		}
		for _, f := range all.Findings {
			rules.Silences(f)
		}
	}
	rules.Finish(result, idle, show)
	return result
}
