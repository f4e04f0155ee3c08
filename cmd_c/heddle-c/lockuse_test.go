package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/report"
)

const staticFixtures = "../../testdata/c"

func staticFindings(t *testing.T, check, file string) []report.Finding {
	t.Helper()
	var stdout, stderr bytes.Buffer
	run([]string{"-checks=" + check, "-explore=false", "-format=json", file}, &stdout, &stderr)
	var result report.Report
	if err := json.Unmarshal(stdout.Bytes(), &result); err != nil || len(result.Incomplete) > 0 {
		t.Fatalf("error %v, incomplete %v: %s", err, result.Incomplete, &stderr)
	}
	return result.Findings
}

func TestLockUse(t *testing.T) { requireMarkedFindings(t, "lockuse") }

func TestBlockingNominations(t *testing.T) { requireMarkedFindings(t, "blocking") }

// requireMarkedFindings requires exactly the findings that a check's fixtures mark with "// want LEVEL KIND".
func requireMarkedFindings(t *testing.T, check string) {
	files, err := filepath.Glob(filepath.Join(staticFixtures, check, "*.c"))
	if err != nil || len(files) == 0 {
		t.Fatalf("no fixtures: %v", err)
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			source, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			var want, got []string
			for i, line := range strings.Split(string(source), "\n") {
				if _, mark, ok := strings.Cut(line, "// want "); ok {
					want = append(want, fmt.Sprintf("%d: %s", i+1, strings.TrimSpace(mark)))
				}
			}
			for _, f := range staticFindings(t, check, file) {
				got = append(got, fmt.Sprintf("%d: %s %s", f.Position.Line, f.Level, f.Kind))
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("findings (-want +got):\n%s", diff)
			}
		})
	}
}

func TestDeadlockListsItsOtherAcquisitions(t *testing.T) {
	var got []string
	for _, f := range staticFindings(t, "lockuse", filepath.Join(staticFixtures, "lockuse", "order_bad.c")) {
		got = append(got, f.Subject)
		for _, related := range f.Related {
			got = append(got, fmt.Sprintf("%d: %s", related.Position.Line, related.Role))
		}
	}
	if diff := cmp.Diff([]string{"in, out", "20: lock", "9: lock", "10: lock", "19: spawn"}, got); diff != "" {
		t.Errorf("subject and related places (-want +got):\n%s", diff)
	}
}
