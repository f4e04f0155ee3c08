package blocking

import (
	_ "embed"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/passes/internal/checks"
)

//go:embed doc.go
var doc string

// Analyzer reports goroutines that wait for ever. Its result is for heddle's own command.
var Analyzer = checks.Reporter(check.Blocking, doc)
