// Package verdicttest compares a command's verdicts with those that its input states, in
// comments such as "// holds under sc tso".
package verdicttest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/report"
)

// A Command is the main function of heddle or heddle-c.
type Command func(args []string, stdout, stderr io.Writer) int

// Run returns the assertions that a command lists. There must be some, and nothing incomplete.
func Run(t *testing.T, command Command, args ...string) []report.Assertion {
	t.Helper()
	var stdout, stderr bytes.Buffer
	command(append([]string{"-checks=assertion", "-format=json"}, args...), &stdout, &stderr)
	var result report.Report
	if err := json.Unmarshal(stdout.Bytes(), &result); err != nil || len(result.Assertions) == 0 || len(result.Incomplete) > 0 {
		t.Fatalf("%v: %v\n%s%s", args, err, &stdout, &stderr)
	}
	return result.Assertions
}

// Compare wants a proof under the models that each assertion's line names, and under the
// others the given verdict.
func Compare(t *testing.T, assertions []report.Assertion, otherwise report.Verdict) {
	t.Helper()
	for _, a := range assertions {
		text, err := os.ReadFile(a.Position.File)
		if err != nil {
			t.Fatal(err)
		}
		place := fmt.Sprintf("%s:%d", a.Position.File, a.Position.Line)
		_, stated, found := strings.Cut(strings.Split(string(text), "\n")[a.Position.Line-1], "// holds under ")
		if !found {
			t.Fatalf("%s: no verdict is stated", place)
		}
		want := map[string]report.Verdict{}
		for model := range a.Verdicts {
			if want[model] = otherwise; slices.Contains(strings.Fields(stated), model) {
				want[model] = report.Proved
			}
		}
		if diff := cmp.Diff(want, a.Verdicts); diff != "" {
			t.Errorf("%s (-want +got):\n%s", place, diff)
		}
	}
}
