package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/report"
)

const witnessFixtures = "../../testdata/c/witness"

func explored(t *testing.T, name string, flags ...string) []report.Finding {
	t.Helper()
	if _, err := exec.LookPath("cc"); err != nil {
		t.Skip("the fixtures need a C preprocessor")
	}
	var stdout, stderr bytes.Buffer
	run(slices.Concat(flags, []string{"-model=sc", "-format=json", filepath.Join(witnessFixtures, name)}), &stdout, &stderr)
	var got report.Report
	if err := json.Unmarshal(stdout.Bytes(), &got); err != nil {
		t.Fatalf("%v\n%s", err, &stderr)
	}
	return slices.DeleteFunc(got.Findings, func(f report.Finding) bool { return f.Kind == "leak" })
}

// TestWitnessFixtures expects a finding on just the lines that say "want LEVEL KIND".
func TestWitnessFixtures(t *testing.T) {
	paths, err := filepath.Glob(witnessFixtures + "/*.c")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no fixtures: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			var want, got []string
			for i, line := range strings.Split(readFixture(t, path), "\n") {
				if _, mark, ok := strings.Cut(line, "// want "); ok {
					want = append(want, fmt.Sprintf("%d: %s", i+1, mark))
				}
			}
			for _, f := range explored(t, filepath.Base(path)) {
				got = append(got, fmt.Sprintf("%d: %s %s", f.Position.Line, f.Level, f.Kind))
				if hasCulprit := slices.ContainsFunc(f.Witness, func(s report.Step) bool { return s.Culprit }); hasCulprit != (f.Level == report.Confirmed) {
					t.Errorf("a %s finding has the witness %v", f.Level, f.Witness)
				}
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("findings (-want +got):\n%s", diff)
			}
		})
	}
}

func TestOnlyTheExplorerProves(t *testing.T) {
	for _, name := range []string{"turns.c", "late_inversion.c", "ring.c"} {
		if findings := explored(t, name, "-explore=false"); len(findings) == 0 {
			t.Errorf("%s no longer needs the explorer", name)
		}
	}
}

func TestFreeingByTheLastOwnerIsNotLikely(t *testing.T) {
	if findings := explored(t, "references.c", "-explore=false", "-level=likely"); len(findings) > 0 {
		t.Errorf("got %s", findings[0].Message)
	}
}

func TestWitnessAtEachLevel(t *testing.T) {
	want := []string{"configure: gets the input 48618", "configure: writes 1 to mode", "main: reads mode", "main: starts configure"}
	for _, level := range []string{"possible", "likely", "confirmed"} {
		var got []string
		for _, f := range explored(t, "rare_input.c", "-level="+level) {
			for _, step := range f.Witness {
				got = append(got, step.Thread+": "+strings.Replace(step.Message, "reads "+step.Value+" from", "reads", 1))
			}
		}
		if diff := cmp.Diff(want, slices.Sorted(slices.Values(got))); diff != "" {
			t.Errorf("the steps at -level=%s (-want +got):\n%s", level, diff)
		}
	}
}
