package assertion_test

import (
	"path/filepath"
	"testing"

	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/heddle/heddle/passes/assertion"
)

// At this level, an assertion with no expectation must be proved under every model.
func TestWeakExamples(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	if err := assertion.Analyzer.Flags.Set("level", "possible"); err != nil {
		t.Fatal(err)
	}
	analysistest.Run(t, root, assertion.Analyzer, "./testdata/go/weak/...")
}
