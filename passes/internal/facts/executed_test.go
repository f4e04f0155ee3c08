package facts

import (
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/checker"
	"golang.org/x/tools/go/packages"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

// testProgram lowers a package with its tests.
func testProgram(t *testing.T, folder string) *ir.Program {
	t.Helper()
	roots, err := packages.Load(&packages.Config{Mode: packages.LoadAllSyntax | packages.NeedModule | packages.NeedForTest, Tests: true}, folder)
	if err != nil || packages.PrintErrors(roots) > 0 {
		t.Fatalf("loading %s: %v", folder, err)
	}
	var withTests []*packages.Package
	for _, root := range roots {
		if root.ForTest == root.PkgPath {
			withTests = append(withTests, root)
		}
	}
	graph, err := checker.Analyze([]*analysis.Analyzer{Analyzer}, withTests, nil)
	if err != nil {
		t.Fatal(err)
	}
	program, err := graph.Roots[0].Result.(*Result).Program()
	if err != nil {
		t.Fatal(err)
	}
	return program
}

// shown runs an entry, always by the first thread that can move. It returns the texts that are
// stored in the variable output, and why any thread could not go on.
func shown(m *machine.Machine, entry *ir.Function) (texts []string) {
	m.Restart(entry)
	for thread := machine.ThreadID(0); int(thread) < m.Threads() && m.Op(0).Kind != machine.Halt; thread++ {
		op := m.Op(thread)
		if op.Kind == machine.Stuck || op.Kind == machine.Panic {
			return append(texts, "stopped at line "+strconv.Itoa(m.Program.Locate(m.Pos(thread)).Line)+": "+op.Reason)
		}
		if m.Ways(thread) == 0 {
			continue
		}
		if global := m.Object(op.Object).Global; op.Kind == machine.Store && global != nil && global.Name == "output" {
			text, known := m.Text(op.Value)
			if !known {
				text = "not known"
			}
			texts = append(texts, text)
		}
		m.Perform(thread, 0)
		thread = -1
	}
	return texts
}

func TestImportedCodeComputesWhatItDoesWhenCompiled(t *testing.T) {
	const folder = "./testdata/executed"
	printed, err := exec.CommandContext(t.Context(), "go", "test", "-v", "-vet=off", folder).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	want, running := map[string][]string{}, ""
	for line := range strings.Lines(string(printed)) {
		if name, ok := strings.CutPrefix(line, "=== RUN "); ok {
			running = strings.TrimSpace(name)
		} else if text, ok := strings.CutPrefix(line, "shown: "); ok {
			want[running] = append(want[running], strings.TrimSuffix(text, "\n"))
		}
	}
	program := testProgram(t, folder)
	size := len(program.Functions)
	for _, test := range program.Cases {
		t.Run(test.Name, func(t *testing.T) {
			m := machine.New(program, machine.Options{})
			got := shown(m, program.Scenario(test))
			if diff := cmp.Diff(want[test.Name], got); diff != "" || len(got) == 0 {
				t.Errorf("(-compiled +explored):\n%s", diff)
			}
		})
	}
	if len(program.Functions) != size {
		t.Error("the analyses can see code that was loaded for the explorer")
	}
}
