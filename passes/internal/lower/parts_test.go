package lower_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/txtar"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// partsOf lists the tests and clients that each part of a package runs.
func partsOf(t *testing.T, library, tests string) (parts [][]string) {
	t.Helper()
	unit, _ := lowerFiles(t, nil,
		txtar.File{Name: "example.go", Data: []byte("package example\n" + library)},
		txtar.File{Name: "example_test.go", Data: []byte("package example\n" + tests)})
	for part := range unit.Program.Parts {
		if err := ir.Verify(part.Main); err != nil {
			t.Fatal(err)
		}
		var names []string
		for instr := range part.Main.Instrs {
			instr.Operands(func(operand *ir.Operand) {
				if value, ok := (*operand).(*ir.FuncValue); ok && (slices.Contains(unit.Program.Cases, value.Function) || strings.HasSuffix(value.Function.Name, "$client")) {
					names = append(names, strings.TrimSuffix(value.Function.Name, "$client"))
				}
			})
		}
		if len(names) > 0 {
			parts = append(parts, names)
		}
	}
	return parts
}

// bulk declares a function that makes a part large.
var bulk = "\nvar sum int\nfunc bulk() {" + strings.Repeat("sum++;", budget.SmallProgram/2) + "}\n"

func TestEntriesThatShareNothingAreApart(t *testing.T) {
	got := partsOf(t, `
		import "sync"
		type Left struct{ mu sync.Mutex; n int }
		func (l *Left) Add() { l.mu.Lock(); l.n++; l.mu.Unlock() }
		func Peek(l *Left) int { return l.n }
		var hits int
		func Hit() { go func() { hits++ }() }
		func Hits() int { return hits }
		func Double(n int) int { return 2 * n }
		func Half(n int) int { return n / 2 }
		func spawn() { go println() }`, `
		import "testing"
		func TestLeft(t *testing.T) { new(Left).Add() }
		func TestOne(t *testing.T) { t.Run("", func(*testing.T) { spawn() }) }
		func TestTwo(t *testing.T) { spawn() }
		func TestAlone(t *testing.T) { go t.Fail() }`)
	want := [][]string{{"Double", "Half"}, {"TestLeft", "(*Left).Add", "Peek"}, {"TestOne", "TestTwo"}, {"TestAlone"}, {"Hit", "Hits"}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// focusOf lists what a package runs once a TestMain has made one large part of its tests.
func focusOf(t *testing.T, library, tests string) []string {
	t.Helper()
	return slices.Concat(partsOf(t, library+bulk, tests+"\nfunc TestMain(m *testing.M) { bulk(); m.Run() }")...)
}

func TestALargePartKeepsTheTestsThatShowConcurrency(t *testing.T) {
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
	want := []string{"TestOwnLock", "TestSubtestSpawns", "TestParallel", "TestMethod", "(server).Serve"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestALargePartFollowsATableInAGlobal(t *testing.T) {
	got := focusOf(t, "", `
		import "testing"
		var steps = []func(){func() { go println() }}
		func TestTable(*testing.T) { steps[0]() }
		func TestPlain(*testing.T) {}`)
	if diff := cmp.Diff([]string{"TestTable"}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestALargePartKeepsAllClientsOrNone(t *testing.T) {
	plain := "var n int32\nfunc Get() int32 { bulk(); return n }\n" + bulk
	if got := partsOf(t, plain, ""); len(got) > 0 {
		t.Errorf("a library with no sign of concurrency has the clients %v", got)
	}
	got := partsOf(t, "import \"sync/atomic\"\n"+plain+"func Add() { atomic.AddInt32(&n, 1) }", "")
	if diff := cmp.Diff([][]string{{"Get", "Add"}}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestASmallPartKeepsTheTestsThatLockOrWait(t *testing.T) {
	got := partsOf(t, `
		import "sync"
		type box struct{ mu sync.Mutex; c chan int }
		func (b *box) lock() { b.mu.Lock() }
		func (b *box) take() { <-b.c }
		func (b *box) size() int { return 0 }`, `
		import "testing"
		func TestLock(*testing.T) { new(box).lock() }
		func TestTake(*testing.T) { new(box).take() }
		func TestSize(t *testing.T) { t.Run("", func(*testing.T) { new(box).size() }) }`)
	if diff := cmp.Diff([][]string{{"TestLock", "TestTake"}}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestASmallPartKeepsTheTestsThatMayMeetAGoroutine(t *testing.T) {
	got := partsOf(t, `
		var level, other int
		func helper() {}
		func start() { helper(); go func() { println(level) }() }`, `
		import "testing"
		func TestStart(*testing.T) { start() }
		func TestLevel(*testing.T) { level = 1 }
		func TestOther(*testing.T) { helper(); other = 1 }`)
	if diff := cmp.Diff([][]string{{"TestStart", "TestLevel"}}, got); diff != "" {
		t.Error(diff)
	}
}
