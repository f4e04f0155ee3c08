package lower_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/report"
)

// TestShrunkPrograms requires a race, with no help from the explorer, on just the lines that are marked.
func TestShrunkPrograms(t *testing.T) {
	paths, err := filepath.Glob("testdata/shrunk/*.go")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no programs: %v", err)
	}
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		var want, got []int
		for i, line := range strings.Split(string(source), "\n") {
			if strings.HasSuffix(line, "// race") {
				want = append(want, i+1)
			}
		}
		unit, _ := lowerSource(t, nil, string(source))
		for _, finding := range check.Run(t.Context(), unit.Program, check.Options{Checks: []string{check.DataRace}, Level: report.Possible}).Findings {
			got = append(got, finding.Position.Line)
		}
		if diff := cmp.Diff(want, slices.Compact(got)); diff != "" {
			t.Errorf("%s: racing lines (-marked +found):\n%s", path, diff)
		}
	}
}
