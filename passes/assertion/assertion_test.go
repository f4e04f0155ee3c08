package assertion_test

import (
	"path/filepath"
	"testing"

	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/passes/assertion"
)

func TestFixtures(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	if err := assertion.Analyzer.Flags.Set("level", "possible"); err != nil {
		t.Fatal(err)
	}
	const fixtures = "./passes/assertion/testdata/"
	listed := map[string]int{"calls": 16, "marked": 4, "library": 5, "causes": 2}
	for _, result := range analysistest.Run(t, root, assertion.Analyzer, fixtures+"calls", fixtures+"marked", fixtures+"library", fixtures+"causes") {
		name := filepath.Base(result.Pass.Pkg.Path())
		got := result.Result.(*report.Report)
		if len(got.Assertions) != listed[name] || len(got.Incomplete) > 0 {
			t.Errorf("%s lists %d assertions, want %d; incomplete: %v", name, len(got.Assertions), listed[name], got.Incomplete)
		}
	}
}
