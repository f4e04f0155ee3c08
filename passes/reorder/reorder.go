package reorder

import (
	_ "embed"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/passes/internal/checks"
)

//go:embed doc.go
var doc string

// Analyzer reports critical cycles. Its result is for heddle's own command.
var Analyzer = checks.Reporter(check.Reorder, doc)
