package main

import (
	"path/filepath"
	"testing"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/testutil/verdicttest"
)

func modelExamples(t *testing.T) []string {
	t.Helper()
	t.Setenv("HEDDLE_CACHE", "off")
	folders, err := filepath.Glob("../../testdata/models/go/*")
	if err != nil || len(folders) == 0 {
		t.Fatalf("no examples: %v", err)
	}
	return folders
}

func TestProofsUnderEachModel(t *testing.T) {
	folders := modelExamples(t)
	assertions := verdicttest.Run(t, standalone, append([]string{"-explore=false"}, folders...)...)
	if len(assertions) != len(folders) || len(assertions[0].Verdicts) != 7 {
		t.Errorf("want an assertion for each example, under the processors' models and Go's, and got %v", assertions)
	}
	verdicttest.Compare(t, assertions, report.Unknown)
}

func TestWitnessesUnderEachModel(t *testing.T) {
	verdicttest.Compare(t, verdicttest.Run(t, standalone, modelExamples(t)...), report.Violated)
}
