package main

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/report"
)

// TestClients expects a client to confirm the races of the marked lines, and to compile. No other line has a likely finding.
func TestClients(t *testing.T) {
	eachFile(t, "../../testdata/c/clients/*.c", func(t *testing.T, path string) {
		var want, got []int
		for i, line := range strings.Split(readFixture(t, path), "\n") {
			if strings.HasSuffix(line, "// confirmed") {
				want = append(want, i+1)
			}
		}
		var stdout, stderr bytes.Buffer
		run([]string{"-level=likely", "-format=json", path}, &stdout, &stderr)
		var result report.Report
		if err := json.Unmarshal(stdout.Bytes(), &result); err != nil || len(result.Incomplete) > 0 {
			t.Fatalf("%v, incomplete: %v\n%s", err, result.Incomplete, &stderr)
		}
		for _, finding := range result.Findings {
			if got = append(got, finding.Position.Line); finding.Level != report.Confirmed {
				t.Fatalf("not confirmed: %s", finding.Message)
			}
			for _, related := range finding.Related {
				if related.Role == report.RoleAccess {
					got = append(got, related.Position.Line)
				}
			}
			compile := exec.CommandContext(t.Context(), "cc", "-fsyntax-only", "-Wall", "-Werror", "-xc", "-")
			compile.Stdin = strings.NewReader(finding.Reproducer)
			if out, err := compile.CombinedOutput(); err != nil || !strings.Contains(finding.Reproducer, "int main") {
				t.Errorf("%v\n%s\n%s", err, out, finding.Reproducer)
			}
		}
		slices.Sort(got)
		if diff := cmp.Diff(want, slices.Compact(got)); diff != "" {
			t.Errorf("racing lines (-marked +confirmed):\n%s", diff)
		}
	})
}
