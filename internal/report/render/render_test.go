package render

import (
	"flag"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/report"
	"github.com/heddle/heddle/internal/report/excerpt"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func at(line, column int) report.Place {
	return report.Place{Position: ir.Position{File: "buffer.c", Line: line, Column: column}}
}

// sample has one of everything.
func sample() *report.Report {
	const left, right = "left #1", "right #2"
	weak := []string{"pso", "tso"}
	return &report.Report{
		Findings: []report.Finding{{
			Check: "datarace", Kind: "race", Level: report.Likely, Subject: "y", Position: at(9, 2),
			Message: "write to y races with the read at buffer.c:5",
			Related: []report.Related{
				{Role: report.RoleAccess, Position: at(5, 9), Message: "read"},
				{Role: report.RoleSpawn, Position: report.Place{Position: ir.Position{File: "/no/such dir/main.c", Line: 3, Column: 1}}, Message: "thread started here"},
			},
		}, {
			Check: "assertion", Kind: "assertion", Level: report.Confirmed, Position: at(10, 26), Models: weak,
			Message: "assertion on <b>{x}</b> fails",
			Witness: []report.Step{
				{Thread: left, Position: at(5, 9), Action: report.ActionRead, Message: "reads 0 from y", Value: "0", Passes: []report.Place{at(4, 2)}},
				{Thread: right, Position: at(9, 2), Action: report.ActionWrite, Message: "writes 1 to y", Value: "1"},
				{Thread: right, Position: at(10, 9), Action: report.ActionRead, Message: "reads x", Value: "0"},
				{Thread: left, Position: at(4, 2), Action: report.ActionWrite, Message: "writes 1 to x", Value: "1"},
				{Thread: right, Position: at(10, 2), Action: report.ActionFail, Message: "fails the assertion", Culprit: true},
			},
		}, {
			Check: "reorder", Kind: "reorder", Level: report.Possible, Subject: "x, y", Position: at(4, 2), Models: weak,
			Message: "store buffering on x and y",
			Cycle: []report.Link{
				{Thread: left, Position: at(5, 9), Action: report.ActionRead, Subject: "y", Edge: "fr"},
				{Thread: right, Position: at(9, 2), Action: report.ActionWrite, Subject: "y", Edge: "po", Delayed: weak},
				{Thread: right, Position: at(10, 9), Action: report.ActionRead, Subject: "x", Edge: "fr"},
				{Thread: left, Position: at(4, 2), Action: report.ActionWrite, Subject: "x", Edge: "po", Delayed: weak},
			},
		}},
		Assertions: []report.Assertion{
			{Position: at(10, 2), Verdicts: map[string]report.Verdict{"go": report.Unknown, "pso": report.Violated, "tso": report.Violated, "sc": report.Proved}},
			{Position: at(11, 1), Verdicts: map[string]report.Verdict{"sc": report.Proved}},
		},
		Locations:  report.Locations{Safe: 12, Direct: 2, Indirect: 1},
		Incomplete: []report.Incomplete{{Position: at(3, 7), Reason: "inline assembly"}, {Reason: "out of time"}},
		Baselined:  4,
	}
}

// document places a report in a project of its own, which holds buffer.c.
func document(t *testing.T, r *report.Report, source string) Document {
	t.Helper()
	folder := t.TempDir()
	for name, text := range map[string]string{"buffer.c": source, ".git": ""} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Document{Report: r.Canonical(), Level: report.Possible, Files: excerpt.New(folder, ""), Tool: "heddle-c", Version: "v1.0.0"}
}

func readFile(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func asText(t *testing.T, d Document, style Style) string {
	t.Helper()
	return written(t, func(w io.Writer) error { return d.WriteText(w, style) })
}

func TestText(t *testing.T) {
	source := readFile(t, "buffer.c")
	for name, style := range map[string]Style{"plain.golden": {}, "terminal.golden": {Excerpts: true, Columns: 100}} {
		for _, saved := range []string{source, "\ufeff" + strings.ReplaceAll(source, "\n", "\r\n"), strings.ReplaceAll(source, "\n", "\r")} {
			got := asText(t, document(t, sample(), saved), style)
			if *update && saved == source {
				if err := os.WriteFile(filepath.Join("testdata", name), []byte(got), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			if diff := cmp.Diff(readFile(t, name), got); diff != "" {
				t.Errorf("%s (-want +got):\n%s", name, diff)
			}
		}
	}
}

func TestCaretsStandUnderTheirSubject(t *testing.T) {
	long := strings.Repeat("a + ", 20)
	for _, test := range []struct{ line, subject, shown, carets string }{
		{"\ta\t= hits", "hits", "    a   = hits", "          ^~~~"},
		{`f("世界", 名)`, "名", `f("世界", 名)`, "          ^~"},
		{"e\u0301 = c.n", "n", "e\u0301 = c.n", "    ^~~"},
		{"/*\x1b[2J\u202e*/ n", "n", "/*<U+001B>[2J<U+202E>*/ n", "                        ^"},
		{long + "hits + " + long, "hits", "...+ a + a + hits + a + a + ...", "             ^~~~"},
	} {
		r := &report.Report{Findings: []report.Finding{{Position: at(1, 1+strings.Index(test.line, test.subject))}}}
		lines := strings.Split(asText(t, document(t, r, test.line), Style{Excerpts: true, Columns: 40}), "\n")
		if diff := cmp.Diff([]string{"     1 | " + test.shown, "       | " + test.carets}, lines[1:3]); diff != "" {
			t.Errorf("%q (-want +got):\n%s", test.line, diff)
		}
	}
}

// TestAnyPlaceCanBeShown covers a file that has changed since it was analysed.
func TestAnyPlaceCanBeShown(t *testing.T) {
	r := &report.Report{}
	for line := range 6 {
		for column := range 14 {
			r.Findings = append(r.Findings, report.Finding{Check: "datarace", Level: report.Likely, Message: "a\x1b[0m", Position: at(line, column)})
		}
	}
	d := document(t, r, "\n \t \n世界.\"\\\n\x00\x9b\x07.->a")
	for _, out := range []string{asText(t, d, Style{}), asText(t, d, Style{Excerpts: true, Columns: 1}), written(t, d.WriteHTML), written(t, d.WriteSARIF)} {
		if strings.ContainsAny(out, "\x00\x1b\x07\u009b") {
			t.Errorf("a control character got through:\n%q", out)
		}
	}
}

func TestLongListsAreShortened(t *testing.T) {
	r := sample()
	r.Findings[0].Related = slices.Repeat(r.Findings[0].Related, 5)
	witness := &r.Findings[1].Witness
	*witness = append(*witness, slices.Repeat((*witness)[1:2], 200)...)
	r.Assertions = append(r.Assertions, slices.Repeat(r.Assertions[1:], 50)...)
	out := asText(t, document(t, r, ""), Style{})
	for _, want := range []string{"and 3 more", "205 steps, of which 48", "step 1: reads 0", "step 4: ", "step 5: fails", "step 205: ", "\n51 more "} {
		if !strings.Contains(out, want) {
			t.Errorf("no %q in:\n%s", want, out)
		}
	}
}

func TestManyPossibleFindingsAreFoldedAfterTheRest(t *testing.T) {
	r := &report.Report{}
	add := func(level report.Level, doubt string) {
		r.Findings = append(r.Findings, report.Finding{
			Check: "datarace", Kind: "race", Level: level, Doubt: doubt, Position: at(len(r.Findings)+1, 1), Message: "races",
			Related: []report.Related{{Role: report.RoleAccess, Position: at(99, 1), Message: "the other access"}},
		})
	}
	for range maxPossible {
		add(report.Possible, "elsewhere")
	}
	add(report.Possible, "flag")
	add(report.Likely, "")
	add(report.Confirmed, "")
	d := document(t, r, "")
	const start = `buffer.c:13:1: races (confirmed)
	buffer.c:99:1: the other access
buffer.c:12:1: races
	buffer.c:99:1: the other access
1 possible race where a flag may keep them apart:
buffer.c:11:1: races (possible)
10 possible races where they may touch different memory:
buffer.c:1:1: races (possible)
buffer.c:2:1: races (possible)
`
	if got := asText(t, d, Style{}); !strings.HasPrefix(got, start) || strings.Count(got, "(possible)") != maxPossible+1 {
		t.Errorf("a pipe gets:\n%s", got)
	}
	if got := asText(t, d, Style{Excerpts: true}); strings.Count(got, "(possible)") != maxPerCause || !strings.Contains(got, "and 7 more") {
		t.Errorf("a terminal gets:\n%s", got)
	}
	if got := asText(t, d, Style{Unfolded: true}); strings.Count(got, "the other access") != len(r.Findings) {
		t.Errorf("unfolded:\n%s", got)
	}
	for i := range d.Findings {
		d.Findings[i].Position = d.Findings[0].Position
	}
	if got := asText(t, d, Style{}); strings.Count(got, "(possible)") != 2 || !strings.Contains(got, "races; and 9 more here (possible)") {
		t.Errorf("at one position:\n%s", got)
	}
}

func TestOnlyAProofReadsAsOne(t *testing.T) {
	for _, test := range []struct {
		level   report.Level
		report  report.Report
		summary string
		isProof bool
	}{
		{report.Possible, report.Report{}, "no findings; the analysis is complete", true},
		{report.Likely, report.Report{}, "no findings shown", false},
		{report.Likely, report.Report{BelowLevel: 7}, "no findings shown, 7 less certain findings hidden by -level=likely", false},
		{report.Confirmed, report.Report{BelowLevel: 1}, "no findings shown, 1 less certain finding hidden by -level=confirmed", false},
		{report.Possible, report.Report{Baselined: 2}, "no new findings shown, 2 hidden by the baseline", false},
		{report.Possible, report.Report{Quiet: 2}, "no findings shown, 2 hidden in generated or vendored files", false},
		{report.Possible, report.Report{Ignores: 1}, "no findings shown, some hidden by 1 heddle:ignore directive", false},
	} {
		d := document(t, &test.report, "")
		d.Level = test.level
		outputs := map[string]string{"text": asText(t, d, Style{}), "HTML": written(t, d.WriteHTML)}
		if !test.isProof {
			outputs["SARIF"] = written(t, d.WriteSARIF)
		}
		for format, out := range outputs {
			if !strings.Contains(out, test.summary) || strings.Contains(out, "the analysis is complete") != test.isProof ||
				strings.Contains(out, "this is not a proof") == test.isProof {
				t.Errorf("%s at %s does not sum up as %q, with proof %v", format, test.level, test.summary, test.isProof)
			}
		}
	}
}
