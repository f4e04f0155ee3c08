package cli

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/check"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/message"
)

func TestFlagsBecomeOptions(t *testing.T) {
	for args, change := range map[string]func(*check.Options){
		"": func(*check.Options) {},
		"-checks assertion,datarace,assertion -explore=false": func(o *check.Options) { o.Checks, o.Explore = []string{"datarace", "assertion"}, false },
		"-level=possible -model=tso,sc":                       func(o *check.Options) { o.Level, o.Models = report.Possible, []string{"sc", "tso"} },
	} {
		want := check.Options{Checks: []string{"datarace", "lockuse", "blocking", "assertion"}, Level: report.Likely, Explore: true, Interference: check.Feasible}
		change(&want)
		c := New("tool", "", report.Likely, io.Discard, io.Discard)
		if _, ok := c.Parse(strings.Fields(args)); !ok {
			t.Fatalf("%q was rejected", args)
		}
		if diff := cmp.Diff(want, c.Options()); diff != "" {
			t.Errorf("%q (-want +got):\n%s", args, diff)
		}
	}
}

func TestOnlyATimeoutSetsADeadline(t *testing.T) {
	for arg, want := range map[string]bool{"-timeout=0": false, "-timeout=1h": true} {
		c := New("tool", "", report.Likely, io.Discard, io.Discard)
		_, parsed := c.Parse([]string{arg})
		ctx, cancel := c.Context(t.Context())
		if _, got := ctx.Deadline(); !parsed || got != want || ctx.Err() != nil {
			t.Errorf("%s: parsed %v, deadline %v, error %v", arg, parsed, got, ctx.Err())
		}
		cancel()
	}
}

func TestOutputAndStatus(t *testing.T) {
	racy := report.Report{Findings: []report.Finding{{Message: "a race"}}}
	late := *message.OutOfTime(report.Place{}, "while testing")
	partial := report.Report{Incomplete: []report.Incomplete{{Reason: "assembly"}}}
	for _, test := range []struct {
		args           string
		report         report.Report
		status         int
		stdout, stderr string
	}{
		{report: partial, status: 0, stdout: "incomplete: assembly\n"},
		{report: late, status: 1, stdout: "time ran out, and the analysis is incomplete", stderr: "time limit"},
		{args: "-format=json", report: late, status: 1, stdout: `"timed_out": true`, stderr: "time limit"},
		{args: "-format=sarif", report: late, status: 1, stdout: `"executionSuccessful": false`, stderr: "time limit"},
		{args: "-format=html", report: late, status: 1, stdout: "time ran out", stderr: "time limit"},
		{report: *report.Merge(&late, &racy), status: 3, stdout: "a race\n"},
		{report: racy, status: 3, stdout: "a race\n"},
		{args: "-format=json", report: racy, status: 3, stdout: `"message": "a race"`},
		{args: "-h", status: 0, stdout: "usage: tool\n\nFlags:\n  -baseline"},
		{args: "-checks=datarace,typo", status: 2, stderr: `"typo" is not supported; choose from: datarace, lockuse, blocking, assertion`},
		{args: "-checks=", status: 2, stderr: `"" is not supported`},
		{args: "-model=vax", status: 2, stderr: `-model: "vax" is not supported`},
		{args: "-level=sure", status: 2, stderr: "choose from: confirmed, likely, possible"},
		{args: "-format=xml", status: 2, stderr: "choose from: text, json"},
		{args: "-timeout=-1s", status: 2, stderr: "want a duration"},
		{args: "-timeout=5", status: 2, stderr: "want a duration"},
		{args: "-typo", status: 2, stderr: "tool: flag provided but not defined: -typo\nRun 'tool -h' for usage.\n"},
	} {
		var stdout, stderr strings.Builder
		c := New("tool", "usage: tool\n", report.Likely, &stdout, &stderr)
		status, ok := c.Parse(strings.Fields(test.args))
		if ok {
			status = c.Finish(&test.report)
		}
		if status != test.status || !shows(stdout.String(), test.stdout) || !shows(stderr.String(), test.stderr) {
			t.Errorf("%q: status %d, stdout %q, stderr %q", test.args, status, &stdout, &stderr)
		}
	}
}

func shows(output, want string) bool {
	return strings.Contains(output, want) && (want != "" || output == "")
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space") }

func TestAReportThatCannotBeWrittenFails(t *testing.T) {
	for _, format := range formats {
		var stderr strings.Builder
		c := New("tool", "", report.Likely, fullDisk{}, &stderr)
		c.Format = format
		if status := c.Finish(&report.Report{}); status != ExitFailed || stderr.String() != "tool: writing the report: no space\n" {
			t.Errorf("%s: status %d, stderr %q", format, status, &stderr)
		}
	}
}
