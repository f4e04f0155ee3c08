package main

import (
	"bytes"
	"encoding/json"
	"fmt"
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
		for _, finding := range checkLevel(t, path, report.Confirmed) {
			compile := exec.CommandContext(t.Context(), "cc", "-fsyntax-only", "-Wall", "-Werror", "-xc", "-")
			compile.Stdin = strings.NewReader(finding.Reproducer)
			if out, err := compile.CombinedOutput(); err != nil || !strings.Contains(finding.Reproducer, "int main") {
				t.Errorf("%v\n%s\n%s", err, out, finding.Reproducer)
			}
		}
	})
}

// TestOwnership expects no likely race on what a thread may have to itself, even with no search to rule one out.
func TestOwnership(t *testing.T) {
	eachFile(t, "../../testdata/c/ownership/*.c", func(t *testing.T, path string) { checkLevel(t, path, report.Likely, "-explore=false") })
}

// TestLikely expects the everyday races of programs to be likely with no search, and their ordered twins not to be.
func TestLikely(t *testing.T) {
	eachFile(t, "../../testdata/c/likely/*.c", func(t *testing.T, path string) {
		checkLevel(t, path, report.Likely, "-explore=false", "-checks=datarace")
	})
}

// checkLevel expects the findings above the possible level to have one level, and to be on the lines that are marked with it.
func checkLevel(t *testing.T, path string, level report.Level, flags ...string) []report.Finding {
	t.Helper()
	var want, got []int
	for i, line := range strings.Split(readFixture(t, path), "\n") {
		if strings.HasSuffix(line, fmt.Sprint("// ", level)) {
			want = append(want, i+1)
		}
	}
	var stdout, stderr bytes.Buffer
	run(append(flags, "-level=likely", "-format=json", path), &stdout, &stderr)
	var result report.Report
	if err := json.Unmarshal(stdout.Bytes(), &result); err != nil || len(result.Incomplete) > 0 {
		t.Fatalf("%v, incomplete: %v\n%s", err, result.Incomplete, &stderr)
	}
	for _, finding := range result.Findings {
		if got = append(got, finding.Position.Line); finding.Level != level {
			t.Fatalf("not %s: %s", level, finding.Message)
		}
		for _, related := range finding.Related {
			if related.Role == report.RoleAccess {
				got = append(got, related.Position.Line)
			}
		}
	}
	slices.Sort(got)
	if diff := cmp.Diff(want, slices.Compact(got)); diff != "" {
		t.Errorf("racing lines (-marked +found):\n%s", diff)
	}
	return result.Findings
}
