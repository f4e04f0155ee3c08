package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/report"
)

// TestStuckFixtures expects a witness on just the lines that say "want confirmed KIND", and none once MENDED is defined.
func TestStuckFixtures(t *testing.T) {
	paths, err := filepath.Glob("../../testdata/c/stuck/*.c")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no fixtures: %v", err)
	}
	confirmed := func(t *testing.T, args ...string) (got []string) {
		var stdout, stderr bytes.Buffer
		run(append([]string{"-level=confirmed", "-format=json"}, args...), &stdout, &stderr)
		var result report.Report
		if err := json.Unmarshal(stdout.Bytes(), &result); err != nil {
			t.Fatalf("%v\n%s", err, &stderr)
		}
		for _, f := range result.Findings {
			got = append(got, fmt.Sprintf("%d: %s %s", f.Position.Line, f.Level, f.Kind))
			if !slices.ContainsFunc(f.Witness, func(s report.Step) bool { return s.Action == report.ActionBlock && s.Position == f.Position }) {
				t.Errorf("no step waits at %s: %v", f.Position.Brief(), f.Witness)
			}
		}
		return got
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			var want []string
			for i, line := range strings.Split(readFixture(t, path), "\n") {
				if _, mark, ok := strings.Cut(line, "// want "); ok {
					want = append(want, fmt.Sprintf("%d: %s", i+1, mark))
				}
			}
			if diff := cmp.Diff(want, confirmed(t, path)); diff != "" {
				t.Errorf("findings (-want +got):\n%s", diff)
			}
			if got := confirmed(t, path, "--", "-DMENDED"); len(got) > 0 {
				t.Errorf("once mended, it has the findings %v", got)
			}
		})
	}
}
