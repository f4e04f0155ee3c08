package message

import (
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
)

// TimeRanOut begins every sentence about the user's time limit.
const TimeRanOut = "the time limit ran out"

// Gap says why some code was not fully analysed.
func Gap(gap ir.Gap) string {
	text := gap.Reason
	switch {
	case gap.Kind == ir.OutOfTime:
		text = TimeRanOut
	case gap.Kind == ir.InternalError:
		text = "internal error" + Phrase(" in ", gap.Work) + ": " + gap.Reason
	case gap.Kind == ir.Unmodelled:
	case gap.Work != "":
		text = "the budget for " + gap.Work + " is spent"
	case gap.Function != "":
		text = "the analysis budget for this function is spent"
	default:
		text = "the analysis budget for the program is spent"
	}
	if gap.Function != "" {
		text = gap.Function + ": " + text
	}
	if gap.Missing != "" {
		text += ", so " + gap.Missing + " may be missing"
	}
	return text
}

// Incomplete lists gaps as a report does.
func Incomplete(program *ir.Program, gaps ...ir.Gap) (list []report.Incomplete) {
	for _, gap := range gaps {
		list = append(list, report.Incomplete{Position: report.Locate(program, gap.Pos), Kind: gap.Kind, Reason: Gap(gap)})
	}
	return list
}

// OutOfTime returns the report of some work that the time limit ended, at a moment such as "while checking the fixes".
func OutOfTime(at report.Place, when string) *report.Report {
	late := report.Incomplete{Position: at, Kind: ir.OutOfTime, Reason: TimeRanOut + " " + when}
	return &report.Report{Version: report.Version, TimedOut: true, Incomplete: []report.Incomplete{late}}
}
