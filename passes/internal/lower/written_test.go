package lower_test

import (
	"go/types"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/tools/txtar"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/explore/client"
	"github.com/heddle/heddle/internal/explore/sc"
	"github.com/heddle/heddle/internal/ir"
)

// An access is marked with the function by which a client is to reach it: "// from Get", or
// "// from go Start" if that starts the goroutine. A line with both sides says "// both from Get".
var accessMark = regexp.MustCompile(`// (both )?from (go )?(\S+)`)

// TestClients tries the marked race of each library. The file after it has the outcome, and the client that shows it.
func TestClients(t *testing.T) {
	const name = "testdata/clients.txtar"
	archive, err := txtar.ParseFile(name)
	if err != nil {
		t.Fatal(err)
	}
	for files := range slices.Chunk(archive.Files, 2) {
		t.Run(files[0].Name, func(t *testing.T) {
			unit, _ := lowerFiles(t, nil, files[0])
			sides := markedSides(t, unit.Program, string(files[0].Data))
			outcome := try(t, unit.Program, sides)
			got := strings.TrimSpace(outcome.Reason.String()+"\n"+outcome.Client.Outline) + "\n"
			if *update {
				files[1].Data = []byte(got)
			}
			if diff := cmp.Diff(string(files[1].Data), got); diff != "" {
				t.Errorf("(-want +got):\n%s%s", diff, outcome.Detail)
			}
			if outcome.Verdict() == client.Confirmed && !slices.ContainsFunc(outcome.Fault.Sites, func(s sc.Site) bool { return s.Pos == sides[0].Pos }) {
				t.Errorf("the fault is another: %v", outcome.Fault.Sites)
			}
		})
	}
	if *update {
		if err := os.WriteFile(name, txtar.Format(archive), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func markedSides(t *testing.T, program *ir.Program, source string) (sides []client.Side) {
	t.Helper()
	for i, line := range strings.Split(source, "\n") {
		mark := accessMark.FindStringSubmatch(line)
		if mark == nil {
			continue
		}
		entry := slices.IndexFunc(program.Functions, func(f *ir.Function) bool { return strings.HasSuffix(f.Name, mark[3]) && f.Pos != ir.NoPos })
		if entry < 0 {
			t.Fatalf("no function %s", mark[3])
		}
		side := client.Side{Pos: lastAccess(program, i+1), Calls: []ir.ClientCall{{Entry: program.Functions[entry], Starts: mark[2] != ""}}}
		if sides = append(sides, side); mark[1] != "" {
			sides = append(sides, side)
		}
	}
	return sides
}

// lastAccess is a line's last plain access, or else the function that it declares.
func lastAccess(program *ir.Program, line int) (pos ir.Pos) {
	for function, instr := range instructions(program) {
		if program.Locate(function.Pos).Line == line && pos == ir.NoPos {
			pos = function.Pos
		}
		switch instr.(type) {
		case *ir.Load, *ir.Store, *ir.Table:
			if function.Pos != ir.NoPos && program.Locate(instr.Head().Pos).Line == line {
				pos = instr.Head().Pos
			}
		}
	}
	return pos
}

func TestClientsRunWithoutTheInitialisersOfTests(t *testing.T) {
	const library = `package example
var counts = map[string]int{}
func init() { counts["a"] = 1 }
func Count(key string) {
	if counts[key] > 0 {
		counts[key] = 2 // both from Count
	}
}`
	const tests = `package example
import "os"
var golden, _ = os.ReadFile("golden.txt")
func init() { os.Chdir("testdata") }`
	unit, _ := lowerFiles(t, nil, txtar.File{Name: "example.go", Data: []byte(library)}, txtar.File{Name: "example_test.go", Data: []byte(tests)})
	if outcome := try(t, unit.Program, markedSides(t, unit.Program, library)); outcome.Verdict() != client.Confirmed {
		t.Errorf("the outcome is %v: %s", outcome.Reason, outcome.Detail)
	}
}

func try(t *testing.T, program *ir.Program, sides []client.Side) client.Outcome {
	t.Helper()
	candidate := client.Candidate{Subject: "x", Sides: [2]client.Side(sides)}
	return client.NewRunner(program, sc.New(program)).Try(t.Context(), candidate, budget.New(t.Context(), budget.ClientSteps))
}

func TestOnlyTheBestCallsRefuteARace(t *testing.T) {
	const library = `package example
import "sync"
var mu sync.Mutex
var total int
func add() {
	total++ // both from Unguarded
}
func Unguarded(document string) { if len(document) > 1000 { add() } }
func Guarded() { mu.Lock(); add(); mu.Unlock() }`
	unit, pkg := lowerSource(t, nil, library)
	sides := markedSides(t, unit.Program, library)
	for i := range sides {
		sides[i].Calls = append(sides[i].Calls, ir.ClientCall{Entry: unit.Function(pkg.Scope().Lookup("Guarded").(*types.Func))})
	}
	if outcome := try(t, unit.Program, sides); outcome.Reason != client.NotTaken {
		t.Errorf("the outcome is %v", outcome.Reason)
	}
}
