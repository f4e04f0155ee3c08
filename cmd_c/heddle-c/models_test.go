package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/testutil/verdicttest"
)

const (
	modelExamples = "../../testdata/models/c/"
	modelsForC    = "-model=sc,tso,pso,rmo,power,arm64,c11"
)

func eachExample(t *testing.T, pattern string, test func(t *testing.T, path string)) {
	t.Helper()
	eachFile(t, modelExamples+pattern, test)
}

func eachFile(t *testing.T, pattern string, test func(t *testing.T, path string)) {
	t.Helper()
	if _, err := exec.LookPath("cc"); err != nil {
		t.Skip("the examples need a C preprocessor")
	}
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) == 0 {
		t.Fatalf("no examples match %s: %v", pattern, err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			test(t, path)
		})
	}
}

func TestProofsUnderEachModel(t *testing.T) {
	for _, pattern := range []string{"*.c", "kinds/*.c"} {
		eachExample(t, pattern, func(t *testing.T, path string) {
			verdicttest.Compare(t, verdicttest.Run(t, run, "-explore=false", modelsForC, path), report.Unknown)
		})
	}
}

// TestWhatEachInterferenceProves has the first and last rows of figure 4 in Kusano and Wang (2017).
func TestWhatEachInterferenceProves(t *testing.T) {
	rows := map[string]map[string]string{
		"store_buffering_fenced.c": {"joined": "", "combined": "", "feasible": "sc tso pso rmo"},
		"store_buffering.c":        {"joined": "", "combined": "", "feasible": "sc"},
		"message_passing_fenced.c": {"joined": "", "combined": "", "feasible": "sc tso pso rmo"},
		"message_passing.c":        {"joined": "", "combined": "", "feasible": "sc tso"},
		"between_values.c":         {"joined": "", "combined": "sc tso pso rmo", "feasible": "sc tso pso rmo"},
	}
	for file, want := range rows {
		eachExample(t, file, func(t *testing.T, path string) {
			got := map[string]string{}
			for method := range want {
				verdicts := verdicttest.Run(t, run, "-explore=false", "-interference="+method, path)[0].Verdicts
				var proved []string
				for _, model := range []string{"sc", "tso", "pso", "rmo"} {
					if verdicts[model] == report.Proved {
						proved = append(proved, model)
					}
				}
				got[method] = strings.Join(proved, " ")
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("models with a proof (-want +got):\n%s", diff)
			}
		})
	}
}

func TestWitnessesUnderEachModel(t *testing.T) {
	eachExample(t, "*.c", func(t *testing.T, path string) {
		verdicttest.Compare(t, verdicttest.Run(t, run, modelsForC, path), report.Violated)
	})
}
