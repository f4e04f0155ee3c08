package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
)

func TestFixesStayOnlyIfTheResultIsAnalysed(t *testing.T) {
	const before, after = "package old\n", "package new\n"
	for name, test := range map[string]struct {
		second *report.Report
		err    error
		want   string
	}{
		"analysed":  {second: &report.Report{}, want: after},
		"timed out": {second: message.OutOfTime(report.Place{}, "while testing"), want: before},
		"broken":    {err: errors.New("does not compile"), want: before},
	} {
		path := filepath.Join(t.TempDir(), "m.go")
		if err := os.WriteFile(path, []byte(before), 0o600); err != nil {
			t.Fatal(err)
		}
		first := &report.Report{Findings: []report.Finding{{Fix: &report.Fix{Edits: []report.Edit{{File: path, End: len(before), Text: after}}}}}}
		got, err := fixAndCheck(first, first, time.Now().Add(time.Hour), io.Discard, func() (*report.Report, error) { return test.second, test.err })
		if text, _ := os.ReadFile(path); string(text) != test.want || !errors.Is(err, test.err) || err == nil && got.TimedOut != test.second.TimedOut {
			t.Errorf("%s: the file has %q, with report %+v and error %v", name, text, got, err)
		}
	}
}
