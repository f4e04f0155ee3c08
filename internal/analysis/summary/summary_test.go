package summary

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// plainWorld is a front end with no globals and no tags.
type plainWorld struct{}

func (plainWorld) Exposure(*ir.Global) Exposure                   { return Followed }
func (plainWorld) Portable(*ir.Tag) bool                          { return true }
func (plainWorld) Method(*ir.Tag, string) *ir.Function            { return nil }
func (plainWorld) GlobalKey(g *ir.Global) string                  { return g.Name }
func (plainWorld) TagKey(*ir.Tag) string                          { return "" }
func (plainWorld) MethodNames(*ir.Tag) []string                   { return nil }
func (plainWorld) Library(string) *Library                        { return nil }
func (plainWorld) Tag(string) *ir.Tag                             { return nil }
func (plainWorld) IsFunction(*ir.Type) bool                       { return false }
func (plainWorld) Dynamic(_ *ir.Builder, x ir.Operand) ir.Operand { return x }
func (plainWorld) NeedMethod(string)                              {}
func (plainWorld) AddFunction(f *ir.Function)                     { ir.Finish(f) }

func (plainWorld) Global(key string, layout *ir.Type) *ir.Global {
	return &ir.Global{Name: key, Typ: layout}
}

const (
	numbers = 24
	links   = 5
)

// newNode returns struct{ mu; n0, n1, ...; link0, link1, ... *node }, with some padding in mu.
func newNode(padding int64) *ir.Type {
	node := &ir.Type{Kind: ir.Struct, Name: "node"}
	add := func(name string, typ *ir.Type) {
		node.AddField(name, node.Size, typ)
		node.Size += typ.Size
	}
	add("mu", &ir.Type{Kind: ir.Int, Size: 8 + padding})
	for i := range numbers {
		add(fmt.Sprint("n", i), ir.Int64)
	}
	for i := range links {
		add(fmt.Sprint("link", i), pointerTo(node))
	}
	return node
}

// A write follows some links from the parameter, and writes a number there.
type write struct {
	links  []int
	number int
	locked bool
}

func writing(node *ir.Type, writes ...write) *ir.Function {
	f := &ir.Function{Name: "f"}
	b := ir.NewBuilder(f)
	param := f.AddParam("p", pointerTo(node))
	field := func(x ir.Operand, index int) ir.Operand {
		return b.Value(pointerTo(node.Fields[index].Type), &ir.FieldAddr{X: x, Field: node.Fields[index]})
	}
	for _, w := range writes {
		var at ir.Operand = param
		for _, link := range w.links {
			at = b.Value(pointerTo(node), &ir.Load{Addr: field(at, 1+numbers+link), Order: ir.Hidden})
		}
		if w.locked {
			b.Emit(&ir.Lock{Addr: field(param, 0)})
		}
		b.Emit(&ir.Store{Addr: field(at, 1+w.number), Value: ir.IntConst(ir.Int64, 1)})
		if w.locked {
			b.Emit(&ir.Unlock{Addr: field(param, 0)})
		}
	}
	b.End(&ir.Return{})
	ir.Finish(f)
	return f
}

func encoded(f *ir.Function) []byte {
	encoder := NewEncoder("home", NewSummarizer(plainWorld{}), NewImporter(plainWorld{}), plainWorld{})
	encoder.Add("f", f)
	data, _ := encoder.Finish()
	return data
}

// imported returns the body that a program with its own node type gets for a function.
func imported(t rapid.TB, f *ir.Function, node *ir.Type) *ir.Function {
	library, err := Open(encoded(f))
	stub := &ir.Function{Name: "f"}
	stub.AddParam("p", pointerTo(node))
	if err != nil || !NewImporter(plainWorld{}).Expand(library, "f", stub) {
		t.Fatalf("no summary: %v", err)
	}
	ir.Finish(stub)
	if err := ir.Verify(stub); err != nil {
		t.Fatal(err)
	}
	return stub
}

func printed(f *ir.Function) string { return NewSummarizer(plainWorld{}).Of(f).String() }

func TestDeepPathsDegrade(t *testing.T) {
	got := printed(writing(newNode(0), write{links: []int{0, 1, 2}}, write{links: []int{1, 2, 3, 4}, locked: true}))
	want := "write p0.link0^.link1^.link2^.n0\nguess write p0.link1^.link2^.link3^... holding p0.mu\n"
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestSurplusKeepsCommonLocksAndDropsTheDeepest(t *testing.T) {
	writes := []write{{links: []int{0}, locked: true}}
	want := ""
	for i := range budget.SummaryAccesses {
		writes = append(writes, write{number: i, locked: true})
		want += fmt.Sprintf("write p0.n%d holding p0.mu\n", i)
	}
	want += "guess write p0... holding p0.mu\n"
	if diff := cmp.Diff(want, printed(writing(newNode(0), writes...))); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestExpansionUsesTheImportersLayout(t *testing.T) {
	node := newNode(8)
	stub := imported(t, writing(newNode(0), write{number: 3}), node)
	first, ok := stub.Blocks[0].Instrs[0].(*ir.FieldAddr)
	if !ok || first.Field != node.Fields[4] || !stub.Approximate {
		t.Errorf("got\n%s", stub)
	}
}

// covers reports whether a line of a printed summary stands for a write, and claims no lock that it lacks.
func covers(line string, w write) bool {
	path := "p0"
	for _, link := range w.links {
		path += fmt.Sprintf(".link%d^", link)
	}
	path += fmt.Sprint(".n", w.number)
	line, locked := strings.CutSuffix(line, " holding p0.mu")
	_, place, _ := strings.Cut(line, "write ")
	prefix, wide := strings.CutSuffix(place, "...")
	return (w.locked || !locked) && (place == path || wide && strings.HasPrefix(path, prefix))
}

func TestNoWriteIsLost(t *testing.T) {
	writes := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) write {
		return write{
			links:  rapid.SliceOfN(rapid.IntRange(0, links-1), 0, 5).Draw(t, "links"),
			number: rapid.IntRange(0, numbers-1).Draw(t, "number"),
			locked: rapid.Bool().Draw(t, "locked"),
		}
	}), 15, 60)
	for seed := range 200 {
		all, node := writes.Example(seed), newNode(0)
		f := writing(node, all...)
		for _, text := range []string{printed(f), printed(imported(t, f, node))} {
			lines := strings.Split(strings.TrimSpace(text), "\n")
			if len(lines) > budget.SummaryAccesses+1 {
				t.Fatalf("seed %d: %d effects", seed, len(lines))
			}
			for _, w := range all {
				if !slices.ContainsFunc(lines, func(line string) bool { return covers(line, w) }) {
					t.Fatalf("seed %d: %+v is missing from\n%s", seed, w, text)
				}
			}
		}
	}
}

func TestOpenRejectsATruncatedLibrary(t *testing.T) {
	data := encoded(writing(newNode(0), write{}))
	for _, size := range []int{0, len(data) - 1} {
		if _, err := Open(data[:size]); err == nil {
			t.Errorf("%d of %d bytes opened", size, len(data))
		}
	}
}
