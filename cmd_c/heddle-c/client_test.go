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
			checkCompiles(t, finding)
		}
	})
}

// TestHangClients expects a client to confirm the one hang of each library, at the marked line.
func TestHangClients(t *testing.T) {
	eachFile(t, "../../testdata/c/clients/hangs/*.c", func(t *testing.T, path string) {
		findings := findLikely(t, path, "-checks=lockuse,blocking")
		if len(findings) != 1 || findings[0].Level != report.Confirmed {
			t.Fatalf("want one confirmed finding, got %v", findings)
		}
		if line := strings.Split(readFixture(t, path), "\n")[findings[0].Position.Line-1]; !strings.HasSuffix(line, "// hangs") {
			t.Errorf("confirmed at %q", line)
		}
		checkCompiles(t, findings[0])
	})
}

func checkCompiles(t *testing.T, finding report.Finding) {
	t.Helper()
	compile := exec.CommandContext(t.Context(), "cc", "-fsyntax-only", "-Wall", "-Werror", "-xc", "-")
	compile.Stdin = strings.NewReader(finding.Reproducer)
	if out, err := compile.CombinedOutput(); err != nil || !strings.Contains(finding.Reproducer, "int main") {
		t.Errorf("%v\n%s\n%s", err, out, finding.Reproducer)
	}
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
	findings := findLikely(t, path, flags...)
	for _, finding := range findings {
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
	return findings
}

func findLikely(t *testing.T, path string, flags ...string) []report.Finding {
	t.Helper()
	var stdout, stderr bytes.Buffer
	run(append(flags, "-level=likely", "-format=json", path), &stdout, &stderr)
	var result report.Report
	if err := json.Unmarshal(stdout.Bytes(), &result); err != nil || len(result.Incomplete) > 0 {
		t.Fatalf("%v, incomplete: %v\n%s", err, result.Incomplete, &stderr)
	}
	return result.Findings
}
