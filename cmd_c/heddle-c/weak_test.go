package main

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/memmodel"
)

// weakVariant matches a line that gives compiler flags, and the models under which the example then fails.
var weakVariant = regexp.MustCompile(`(?m)^// (?:as it stands|(-D.*)):(.*)$`)

func TestWeakExamples(t *testing.T) {
	if _, err := exec.LookPath("cc"); err != nil {
		t.Skip("the examples need a C preprocessor")
	}
	paths, err := filepath.Glob("../../testdata/c/weak/*.c")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no examples: %v", err)
	}
	for _, path := range paths {
		variants := weakVariant.FindAllStringSubmatch(readFixture(t, path), -1)
		if len(variants) == 0 {
			t.Errorf("%s lists no variant", path)
		}
		for _, variant := range variants {
			t.Run(filepath.Base(path)+" "+variant[1], func(t *testing.T) {
				checkWeakExample(t, path, strings.Fields(variant[1]), strings.Fields(variant[2]))
			})
		}
	}
}

func checkWeakExample(t *testing.T, path string, flags, failing []string) {
	want := map[string]report.Verdict{}
	var names []string
	for _, model := range memmodel.All() {
		name := model.String()
		if names, want[name] = append(names, name), report.Proved; slices.Contains(failing, name) {
			want[name] = report.Violated
		}
	}
	var stdout, stderr bytes.Buffer
	run(append([]string{"-checks=assertion", "-format=json", "-model=" + strings.Join(names, ","), path, "--"}, flags...), &stdout, &stderr)
	var got report.Report
	if err := json.Unmarshal(stdout.Bytes(), &got); err != nil || len(got.Assertions) != 1 {
		t.Fatalf("%d assertions, error %v\n%s", len(got.Assertions), err, &stderr)
	}
	if diff := cmp.Diff(want, got.Assertions[0].Verdicts); diff != "" {
		t.Errorf("verdicts (-want +got):\n%s", diff)
	}
	for _, finding := range got.Findings {
		if !slices.Contains(failing, "sc") && !strings.Contains(finding.Message, " can ") {
			t.Errorf("no cause in %q", finding.Message)
		}
	}
}
