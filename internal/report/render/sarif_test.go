package render

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/report"
)

func asSARIF(t *testing.T, r *report.Report) sarifRun {
	t.Helper()
	text := written(t, document(t, r, readFile(t, "buffer.c")).WriteSARIF)
	var log sarifLog
	if err := json.Unmarshal([]byte(text), &log); err != nil || log.Version != "2.1.0" || len(log.Runs) != 1 {
		t.Fatalf("%v in:\n%s", err, text)
	}
	// Code scanning takes neither for a required value.
	if strings.Contains(text, `: ""`) || strings.Contains(text, ": null") {
		t.Errorf("there is an empty value in:\n%s", text)
	}
	return log.Runs[0]
}

func TestSARIFResults(t *testing.T) {
	run := asSARIF(t, sample())
	var got []string
	for _, result := range run.Results {
		got = append(got, fmt.Sprintf("%s %s %q", run.Tool.Driver.Rules[result.RuleIndex].ID, result.Level, result.Message.Text))
		for _, l := range slices.Concat(result.Locations, result.Related) {
			got = append(got, fmt.Sprint(" ", l.ID, " ", l.Physical.Artifact.Base, l.Physical.Artifact.URI, " ", l.Physical.Region))
		}
		for _, thread := range result.CodeFlows[0].ThreadFlows {
			flow := " " + thread.ID + ":"
			for _, s := range thread.Locations {
				flow += fmt.Sprintf(" %d@%d", s.ExecutionOrder, s.Location.Physical.Region.StartLine)
			}
			got = append(got, flow)
		}
	}
	want := []string{
		`assertion error "assertion on <b>{{x}}</b> fails"`,
		" 0 %SRCROOT%buffer.c {10 19 10 28}",
		" left #1: 1@5 4@4",
		" right #2: 2@9 3@10 5@10",
		`datarace warning "write to y races with the read at buffer.c:5\n[buffer.c:5](1): read\n[main.c:3](2): thread started here"`,
		" 0 %SRCROOT%buffer.c {9 2 9 3}",
		" 1 %SRCROOT%buffer.c {5 9 5 10}",
		" 2 file:///no/such%20dir/main.c {3 1 3 2}",
		" one thread: 0@9",
		" another thread: 0@5",
		`reorder note "store buffering on x and y"`,
		" 0 %SRCROOT%buffer.c {4 2 4 3}",
		" left #1: 0@5 0@4",
		" right #2: 0@9 0@10",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	if notes := run.Invocations[0].Notifications; len(notes) != 3 || notes[1].Message.Text != "incomplete: inline assembly" {
		t.Errorf("the notifications are %v", notes)
	}
}

func TestSARIFKeepsToTheLimitsOfCodeScanning(t *testing.T) {
	for _, rule := range asSARIF(t, &report.Report{}).Tool.Driver.Rules {
		if len(rule.ShortDescription.Text) > 1024 || len(rule.FullDescription.Text) > 1024 || strings.Contains(rule.Help.Markdown, "](..") {
			t.Errorf("the rule %s is too long, or has a relative link", rule.ID)
		}
	}
	r := sample()
	confirmed := &r.Findings[1]
	confirmed.Witness, confirmed.Related = slices.Repeat(confirmed.Witness[:1], 1500), slices.Repeat(r.Findings[0].Related, 600)
	r.Findings = append(r.Findings, slices.Repeat([]report.Finding{{Check: "lockuse", Level: report.Possible, Message: "leak", Position: at(2, 1)}}, 25000)...)
	run := asSARIF(t, r)
	first := run.Results[0]
	got := []int{len(run.Results), len(first.Related), len(first.CodeFlows[0].ThreadFlows[0].Locations), len(run.Invocations[0].Notifications)}
	if diff := cmp.Diff([]int{25000, 100, 1000, 4}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
