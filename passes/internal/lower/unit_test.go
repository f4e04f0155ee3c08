package lower_test

import (
	"fmt"
	"go/types"
	"iter"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower"
	"github.com/heddle/heddle/passes/internal/source"
)

func instructions(program *ir.Program) iter.Seq2[*ir.Function, ir.Instr] {
	return func(yield func(*ir.Function, ir.Instr) bool) {
		for _, function := range program.Functions {
			for _, block := range function.Blocks {
				for _, instr := range block.Instrs {
					if !yield(function, instr) {
						return
					}
				}
			}
		}
	}
}

// accessKind is "" for an instruction that cannot race.
func accessKind(instr ir.Instr) string {
	var order ir.Order
	write := false
	switch instr := instr.(type) {
	case *ir.Load:
		order = instr.Order
	case *ir.Store:
		order, write = instr.Order, true
	case *ir.Touch:
		order, write = instr.Order, instr.Write
	case *ir.Table:
		write = instr.Op.Writes()
	default:
		return ""
	}
	switch {
	case order == ir.Hidden:
		return ""
	case write:
		return "write"
	}
	return "read"
}

func TestEachAccessIsOnItsLine(t *testing.T) {
	const source = `package example

import (
	"sync"
)

type inner struct{ n int }
type outer struct{ *inner }

var global int

func accesses(o *outer, s []int, m map[int]int, c chan int, mu *sync.Mutex, a *[4]int) (result int) {
	_ = global // read
	_ = o.n // read read
	for _, v := range s { // read
		_ = v
	}
	for range m { // read
	}
	_ = global // read
	for range 4 {
	}
	for range *a {
		_ = *a // read
	}
	global = max( // write
		global, // read
		0,
	)
	defer mu.Unlock() // read read
	select {
	case c <- 1: // read
	default:
	}
	go func() {
		result++ // read write
	}()
	return // read
}
`
	want, got := map[int][]string{}, map[int][]string{}
	for i, line := range strings.Split(source, "\n") {
		if _, kinds, ok := strings.Cut(line, "// "); ok {
			want[i+1] = strings.Fields(kinds)
		}
	}
	unit, _ := lowerSource(t, nil, source)
	for _, instr := range instructions(unit.Program) {
		if kind := accessKind(instr); kind != "" {
			line := unit.Program.Locate(instr.Head().Pos).Line
			got[line] = append(got[line], kind)
		}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("accesses by line (-want +got):\n%s", diff)
	}
}

func TestGeneratedCodeHasNoPositions(t *testing.T) {
	unit, _ := lowerSource(t, nil, `package example
import (
	"sync"
)
type Box struct{ sync.Mutex }
func written(b *Box) (sync.Locker, func()) { b.Lock(); return b, b.Unlock }`)
	for function, instr := range instructions(unit.Program) {
		if has := instr.Head().Pos != ir.NoPos; has != (function.Name == "written") {
			t.Errorf("%s: %s: has a position = %v", function.Name, ir.Format(instr), has)
		}
	}
}

func TestRegistersAreNamedAfterVariables(t *testing.T) {
	unit, _ := lowerSource(t, nil, `package example
func f(fixed *int) {
	changing := 0
	go func() { changing = *fixed }()
	local := new(int)
	*local = changing
	f(local)
}`)
	var got []string
	for function, instr := range instructions(unit.Program) {
		if reg := instr.Head().Dst; reg != nil && reg.Name != "" {
			got = append(got, fmt.Sprint(function.Name, " ", reg.Name, " ", reg.AddressOf))
		}
	}
	want := []string{"f changing true", "f local false", "f changing false", "f$1 changing true", "f$1 fixed false", "f$1 changing false"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestLayoutMatchesTheCompiler(t *testing.T) {
	unit, pkg := lowerSource(t, nil, `package example
import (
	"sync"
)
type Mixed struct { a bool; b int64; c string; d []int; e any; f [3]uint16; g complex64; h func() }
type Tail struct { a int32; b struct{} }
type Outer struct { link *Cycle; mu sync.RWMutex }
type Cycle struct { flag bool; outer Outer; more map[string]Cycle }`)
	sizes := types.SizesFor("gc", "amd64")
	for _, name := range []string{"Outer", "Cycle", "Mixed", "Tail"} {
		source := pkg.Scope().Lookup(name).Type()
		typ := unit.Type(source)
		var got []int64
		for _, field := range typ.Fields {
			got = append(got, field.Offset)
		}
		want := sizes.Offsetsof(slices.Collect(source.Underlying().(*types.Struct).Fields()))
		if diff := cmp.Diff(append(want, sizes.Sizeof(source)), append(got, typ.Size)); diff != "" {
			t.Errorf("%s: offsets and size (-want +got):\n%s", name, diff)
		}
		one, another := types.NewSlice(source), types.NewSlice(source)
		if typ.Name != name || unit.Type(one) != unit.Type(another) {
			t.Errorf("%s is named %q, or identical types have two layouts", name, typ.Name)
		}
	}
}

// importerFunc adapts a function to [lower.Importer].
type importerFunc func(*lower.Unit, *types.Func, *types.Signature, *ir.Function)

func (importerFunc) Locations() map[string]*source.Location { return nil }

func (importerFunc) IsStandard(string) bool { return false }

func (f importerFunc) Import(unit *lower.Unit, callee *types.Func, signature *types.Signature, stub *ir.Function) {
	f(unit, callee, signature, stub)
}

func TestImporterIsAskedOnlyForWhatIsUsed(t *testing.T) {
	var got []string
	record := importerFunc(func(unit *lower.Unit, callee *types.Func, signature *types.Signature, stub *ir.Function) {
		got = append(got, fmt.Sprint(callee.FullName(), " ", len(stub.Params), " ", signature.Results()))
		if callee.Name() == "ReadAll" {
			unit.NeedMethod("Read")
		}
	})
	lowerSource(t, record, `package example
import ("bytes"; "io"; "slices"; "sync")
func f(b *bytes.Buffer, mu *sync.Mutex, s []int) { mu.Lock(); io.ReadAll(b); slices.Max(s) }`)
	want := []string{"io.ReadAll 1 ([]byte, error)", "slices.Max 1 (int)", "(*bytes.Buffer).Read 2 (n int, err error)"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestAPanicLeavesAGapAndUnseenCode(t *testing.T) {
	var failed *ir.Function
	broken := importerFunc(func(_ *lower.Unit, _ *types.Func, _ *types.Signature, stub *ir.Function) {
		failed = stub
		ir.NewBuilder(stub)
		panic("broken summary")
	})
	unit, pkg := lowerSource(t, broken, `package example; import "os"; func f() { os.Getpid() }`)
	want := []ir.Gap{{Kind: ir.InternalError, Work: "the translation of os.Getpid", Reason: "broken summary"}}
	if diff := cmp.Diff(want, unit.Program.Gaps); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	if caller := unit.Function(pkg.Scope().Lookup("f").(*types.Func)); len(failed.Blocks) > 0 || len(caller.Blocks) == 0 {
		t.Errorf("want only the callee to be bodiless:\n%s", unit.Program)
	}
}

func TestMethodTablesHoldWhatCanBeInvoked(t *testing.T) {
	unit, pkg := lowerSource(t, nil, `package example
type One struct{}
func (One) Unwrap() error { return nil }
func (One) called() {}
type Many struct{}
func (*Many) Unwrap() []error { return nil }
func (*Many) uncalled() {}
func f(x any) {
	x.(interface{ called() }).called()
	_ = x.(interface{ Unwrap() error })
	f(One{})
	f(&Many{})
}`)
	describe := func(typ types.Type) string {
		tag := unit.Tag(typ)
		return fmt.Sprint(slices.Sorted(maps.Keys(tag.Methods)), " partial=", tag.Partial)
	}
	got := []string{describe(pkg.Scope().Lookup("One").Type()), describe(types.NewPointer(pkg.Scope().Lookup("Many").Type()))}
	want := []string{"[$reflect Unwrap example.called interface{Unwrap() error}] partial=false", "[Unwrap] partial=true"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestGlobalsHaveStableKeys(t *testing.T) {
	unit, _ := lowerSource(t, nil, `package example
import (
	"io/fs"
)
var own = fs.SkipDir
//go:embed data.txt
var embedded string`)
	var got []string
	for _, global := range unit.Program.Globals {
		key := unit.GlobalKey(global)
		got = append(got, fmt.Sprint(key, " ", global.Name, " external=", global.External, " found=", unit.Global(key, nil) == global))
	}
	want := []string{
		"example.own own external=false found=true",
		"example.embedded embedded external=true found=true",
		"io/fs.SkipDir fs.SkipDir external=true found=true",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
