package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/cmd_c/internal/fronttest"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/report"
)

func checkAssertions(t *testing.T, text string) *report.Report {
	t.Helper()
	program, err := fronttest.Lower(models.Standard(), text)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return check.Run(t.Context(), program, check.Options{Checks: []string{check.Assertion}, Level: report.Possible})
}

// verdictsOf returns the verdict for each line that has an assertion.
func verdictsOf(t *testing.T, text string) map[int]report.Verdict {
	t.Helper()
	result := checkAssertions(t, text)
	if len(result.Incomplete) > 0 {
		t.Fatalf("incomplete: %v\n%s", result.Incomplete, text)
	}
	verdicts := map[int]report.Verdict{}
	for _, assertion := range result.Assertions {
		verdicts[assertion.Position.Line] = assertion.Verdicts["sc"]
	}
	return verdicts
}

const assertionFixtures = "../../testdata/c/assertions"

func readFixture(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// TestAssertionFixtures expects a proof on each line that says "holds", and none on
// each that says "fails".
func TestAssertionFixtures(t *testing.T) {
	paths, err := filepath.Glob(assertionFixtures + "/*.c")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no fixtures: %v", err)
	}
	// The header takes the place of the #include, so that no compiler is needed.
	header := strings.ReplaceAll(readFixture(t, assertionFixtures+"/fixture.h"), "\n", " ")
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			text := strings.Replace(readFixture(t, path), `#include "fixture.h"`, header, 1)
			want := map[int]report.Verdict{}
			for i, line := range strings.Split(text, "\n") {
				if strings.Contains(line, "// holds") {
					want[i+1] = report.Proved
				} else if strings.Contains(line, "// fails") {
					want[i+1] = report.Unknown
				}
			}
			if diff := cmp.Diff(want, verdictsOf(t, text)); diff != "" {
				t.Errorf("verdicts by line (-want +got):\n%s", diff)
			}
		})
	}
}

func TestAssertionMessageNamesVariablesAndWrites(t *testing.T) {
	result := checkAssertions(t, `void assert(int); int pthread_create(); static int used, size = 1;
		static void *fill(void *arg) { used++; return arg; }
		int main(void) {
			long thread;
			pthread_create(&thread, 0, fill, 0);
			assert(used < size);
		}`)
	var messages []string
	for _, finding := range result.Findings {
		messages = append(messages, finding.Message)
	}
	want := []string{"assertion may fail: it depends on used and size; see the write to used at a.i:2"}
	if diff := cmp.Diff(want, messages); diff != "" {
		t.Errorf("messages (-want +got):\n%s", diff)
	}
}
