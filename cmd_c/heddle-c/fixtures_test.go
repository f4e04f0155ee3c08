package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/report"
)

const (
	raceMarker  = "// race"
	flagsMarker = "// flags:"
)

// TestRaceFixtures checks that the lines in some race are just those that are marked.
// A file named *_racy.c has some, and one named *_safe.c has none.
func TestRaceFixtures(t *testing.T) {
	if _, err := exec.LookPath("cc"); err != nil {
		t.Skip("the fixtures need a C preprocessor")
	}
	for _, kind := range []string{"racy", "safe"} {
		paths, err := filepath.Glob("../../testdata/c/*/*_" + kind + ".c")
		if err != nil || len(paths) == 0 {
			t.Fatalf("no %s fixtures: %v", kind, err)
		}
		for _, path := range paths {
			t.Run(filepath.Base(filepath.Dir(path))+"/"+filepath.Base(path), func(t *testing.T) {
				t.Parallel()
				flags, want := readMarks(t, path)
				if racy := len(want) > 0; racy != (kind == "racy") {
					t.Fatalf("the name says %s, but %d lines are marked", kind, len(want))
				}
				checkRaces(t, path, flags, want)
			})
		}
	}
}

func readMarks(t *testing.T, path string) (flags, marked []string) {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for i, line := range strings.Split(string(text), "\n") {
		if list, ok := strings.CutPrefix(line, flagsMarker); ok {
			flags = strings.Fields(list)
		} else if strings.HasSuffix(line, raceMarker) {
			marked = append(marked, placeName(path, i+1))
		}
	}
	return flags, marked
}

func placeName(path string, line int) string {
	return fmt.Sprintf("%s:%03d", filepath.Base(path), line)
}

func checkRaces(t *testing.T, path string, flags, want []string) {
	var stdout, stderr bytes.Buffer
	run(slices.Concat(flags, []string{"-checks=datarace", "-explore=false", "-format=json", path}), &stdout, &stderr)
	var got report.Report
	if err := json.Unmarshal(stdout.Bytes(), &got); err != nil {
		t.Fatalf("%v\n%s", err, &stderr)
	}
	var flagged []string
	for _, finding := range got.Findings {
		t.Logf("%d: %s", finding.Position.Line, finding.Message)
		flagged = append(flagged, placeName(finding.Position.File, finding.Position.Line))
		for _, related := range finding.Related {
			if related.Role == report.RoleAccess {
				flagged = append(flagged, placeName(related.Position.File, related.Position.Line))
			}
		}
	}
	slices.Sort(flagged)
	if diff := cmp.Diff(want, slices.Compact(flagged)); diff != "" {
		t.Errorf("racing lines (-marked +flagged):\n%s", diff)
	}
	if len(got.Incomplete) > 0 {
		t.Errorf("incomplete: %v", got.Incomplete)
	}
	if got.Locations == (report.Locations{}) {
		t.Error("no shared location was met, so the fixture shows nothing")
	}
}
