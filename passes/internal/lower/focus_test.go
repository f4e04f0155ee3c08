package lower_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/txtar"

	"github.com/heddle/heddle/internal/ir"
)

// focusOf lists the tests and clients that a package's focus runs.
func focusOf(t *testing.T, library, tests string) []string {
	t.Helper()
	unit, _ := lowerFiles(t, nil,
		txtar.File{Name: "example.go", Data: []byte("package example\n" + library)},
		txtar.File{Name: "example_test.go", Data: []byte("package example\n" + tests)})
	focus := unit.Program.Focus()
	if err := ir.Verify(focus); err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, block := range focus.Blocks {
		for _, instr := range block.Instrs {
			instr.Operands(func(operand *ir.Operand) {
				if value, ok := (*operand).(*ir.FuncValue); ok && (slices.Contains(unit.Program.Cases, value.Function) || strings.HasSuffix(value.Function.Name, "$client")) {
					names = append(names, value.Function.Name)
				}
			})
		}
	}
	return names
}

func TestFocusKeepsTheTestsThatShowConcurrency(t *testing.T) {
	got := focusOf(t, `
		import "sync"
		var mu sync.Mutex
		func locks() { mu.Lock(); mu.Unlock() }
		type server struct{}
		func (server) Serve() { go locks() }`, `
		import "testing"
		func TestPlain(t *testing.T) { t.Run("", func(t *testing.T) { t.Cleanup(func() {}); t.Fatal() }) }
		func TestLibraryLock(*testing.T) { locks() }
		func TestOwnLock(*testing.T) { mu.Lock() }
		func TestSubtestSpawns(t *testing.T) { t.Run("", func(*testing.T) { go locks() }) }
		func TestParallel(t *testing.T) { t.Parallel() }
		func TestMethod(*testing.T) { interface{ Serve() }(server{}).Serve() }`)
	want := []string{"TestOwnLock", "TestSubtestSpawns", "TestParallel", "TestMethod", "(server).Serve$client"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestFocusFollowsATableInAGlobal(t *testing.T) {
	got := focusOf(t, "", `
		import "testing"
		var steps = []func(){func() { go println() }}
		func TestTable(*testing.T) { steps[0]() }
		func TestPlain(*testing.T) {}`)
	if diff := cmp.Diff([]string{"TestTable"}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestFocusKeepsAllClientsOrNone(t *testing.T) {
	const plain = "var n int32\nfunc Get() int32 { return n }\n"
	if got := focusOf(t, plain, ""); len(got) > 0 {
		t.Errorf("a library with no sign of concurrency has the clients %v", got)
	}
	got := focusOf(t, "import \"sync/atomic\"\n"+plain+"func Add() { atomic.AddInt32(&n, 1) }", "")
	if diff := cmp.Diff([]string{"Get$client", "Add$client"}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
