package check

import (
	"context"

	"github.com/heddle/heddle/internal/analysis/facts"
	"github.com/heddle/heddle/internal/check/lockuse"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
)

func checkLockUse(ctx context.Context, known *facts.Facts, options Options) *report.Report {
	findings, gaps := lockuse.Check(ctx, known, options.Level)
	return &report.Report{Findings: findings, Incomplete: message.Incomplete(known.Program, gaps...)}
}
