package lower_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/txtar"
	"pgregory.net/rapid"

	"github.com/heddle/heddle/cmd_c/internal/fronttest"
	"github.com/heddle/heddle/cmd_c/internal/models"
	"github.com/heddle/heddle/internal/ir"
)

func TestPrintedIR(t *testing.T) { fronttest.ComparePrinted(t) }

func mustLower(t *testing.T, texts ...string) *ir.Program {
	t.Helper()
	program, err := fronttest.Lower(models.Standard(), texts...)
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func TestAssertionsInDeadCodeAreListed(t *testing.T) {
	program := mustLower(t, `void reach_error(void) { __assert_fail(); }
		static void never(void) { assert(0); }
		int main(void) {
			1 ? (void)0 : __assert_fail();
			if (0) reach_error();
			if (0) { asm("1: ud2"); __builtin_unreachable(); }
			if (0) __builtin_unreachable();
		}`)
	var lines []int
	for _, pos := range program.Assertions {
		lines = append(lines, program.Locate(pos).Line)
	}
	if diff := cmp.Diff([]int{2, 4, 5, 6}, lines); diff != "" {
		t.Errorf("lines (-want +got):\n%s", diff)
	}
}

func TestFilesShareCompatibleTypes(t *testing.T) {
	const node = "struct node { struct node *next; int key; };"
	program := mustLower(t,
		node+"struct node a; struct box { int x; } c; void *f(void *); int main(void) { f(&a); f(&c); }",
		node+"struct node b; struct box { long x; } d; void *f(void *p) { return p ? (void *)&b : &d; }")
	types := map[string]*ir.Type{}
	for _, global := range program.Globals {
		types[global.Name] = global.Typ
	}
	if types["a"] != types["b"] || types["a"].Fields[0].Type.Elem != types["a"] {
		t.Errorf("struct node has several types")
	}
	if types["c"] == types["d"] {
		t.Errorf("two different layouts of struct box have one type")
	}
}

func TestNestedFunctionIsAGap(t *testing.T) {
	program := mustLower(t, "int main(void) { int inner(void) { return 1; } return inner(); }")
	if len(program.Gaps) != 1 || program.Gaps[0].Reason != "nested function inner" {
		t.Errorf("Gaps = %v, want the nested function", program.Gaps)
	}
}

var (
	token      = regexp.MustCompile(`"[^"]*"|'.'|\w+|\.\.\.|->|[-+<>=!&|*^]=|\+\+|&&|\|\||\S`)
	positioned = regexp.MustCompile(`^a\.i:\d+:\d+: |^there is no main`)
)

func sampleTokens(t *testing.T) [][]string {
	paths, err := filepath.Glob("../*/testdata/*.txtar")
	if err != nil {
		t.Fatal(err)
	}
	var samples [][]string
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		samples = append(samples, token.FindAllString(string(txtar.Parse(data).Files[0].Data), -1))
	}
	return samples
}

func TestDamagedProgramLowersOrGetsAPosition(t *testing.T) {
	samples, table := sampleTokens(t), models.Standard()
	vocabulary := slices.Concat(samples...)
	damaged := rapid.Custom(func(t *rapid.T) string {
		tokens := slices.Clone(rapid.SampledFrom(samples).Draw(t, "sample"))
		for range rapid.IntRange(1, 2).Draw(t, "changes") {
			at := int(rapid.Uint32().Draw(t, "at") * 2654435761 % uint32(len(tokens))) // spread, since rapid favours small numbers
			other := rapid.SampledFrom(vocabulary).Draw(t, "other")
			tokens[at] = rapid.SampledFrom([]string{"", other, other + " " + tokens[at]}).Draw(t, "new")
		}
		return strings.Join(tokens, " ")
	})
	for seed := range 2000 {
		text := damaged.Example(seed)
		_, err := fronttest.Lower(table, text)
		if err != nil && (strings.Contains(err.Error(), "internal error") || !positioned.MatchString(err.Error())) {
			t.Errorf("%s\n%v", text, err)
		}
	}
}
