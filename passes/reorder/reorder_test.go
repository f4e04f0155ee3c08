package reorder_test

import (
	"path/filepath"
	"testing"

	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/heddle/heddle/passes/reorder"
)

func TestFixtures(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	analysistest.Run(t, root, reorder.Analyzer, "./passes/reorder/testdata/idioms", "./passes/reorder/testdata/ordered")
}
