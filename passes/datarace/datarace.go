package datarace

import (
	_ "embed"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/passes/internal/checks"
)

//go:embed doc.go
var doc string

// Analyzer reports data races. Its result is for heddle's own command.
var Analyzer = checks.Reporter(check.DataRace, doc)
