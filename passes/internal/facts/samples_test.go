package facts

import (
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
)

func TestSamplesBehaveAsTheLibraries(t *testing.T) {
	source, err := os.ReadFile("testdata/samples/samples_test.go")
	if err != nil {
		t.Fatal(err)
	}
	program, want, got := testProgram(t, "./testdata/samples"), map[int]bool{}, map[int]bool{}
	for i, line := range strings.Split(string(source), "\n") {
		if strings.HasSuffix(line, "// fails") {
			want[i+1] = true
		}
	}
	explorer := sc.New(program)
	for _, test := range program.Cases {
		entry := program.Scenario(test)
		if err := ir.Verify(entry); err != nil {
			t.Fatal(err)
		}
		for _, fault := range explorer.Search(t.Context(), sc.Goals{Kinds: sc.Assertion, Entry: entry, Budget: 1_000_000}).Faults {
			got[program.Locate(fault.Sites[0].Pos).Line] = true
		}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("lines that fail (-marked +found):\n%s", diff)
	}
}
