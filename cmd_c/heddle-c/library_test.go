package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/report"
)

// TestLibraryOutcomes expects what each line says after "// want": a verdict, the kind
// of a misuse of locks, or "incomplete". The other lines have none of those.
func TestLibraryOutcomes(t *testing.T) {
	eachFile(t, "../../testdata/c/outcomes/*.c", func(t *testing.T, path string) {
		want := map[int]string{}
		for i, line := range strings.Split(readFixture(t, path), "\n") {
			if _, mark, ok := strings.Cut(line, "// want "); ok {
				want[i+1] = mark
			}
		}
		flags, _ := readMarks(t, path)
		var stdout, stderr bytes.Buffer
		run(append(flags, "-checks=lockuse,assertion", "-model=sc", "-format=json", path), &stdout, &stderr)
		var result report.Report
		if err := json.Unmarshal(stdout.Bytes(), &result); err != nil {
			t.Fatalf("%v\n%s", err, &stderr)
		}
		got := map[int]string{}
		for _, finding := range result.Findings {
			got[finding.Position.Line] = finding.Kind
		}
		for _, assertion := range result.Assertions {
			got[assertion.Position.Line] = fmt.Sprint(assertion.Verdicts["sc"])
		}
		for _, gap := range result.Incomplete {
			got[gap.Position.Line] = "incomplete"
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("outcomes by line (-want +got):\n%s", diff)
		}
	})
}
