package ir

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func TestDataflowJoinsOnlyWhatArrives(t *testing.T) {
	// The shortest distances in a graph with a cycle, and with a node that nothing reaches.
	edges := [][]int{{3, 2}, {2}, {1, 0}, {1}, {0}}
	for _, backward := range []bool{false, true} {
		distances, reached := Dataflow[int]{
			Nodes: len(edges), Backward: backward,
			Join: func(old, arriving int) (int, bool) { return min(old, arriving), arriving < old },
			Transfer: func(node, distance int, send func(to, distance int)) {
				for _, to := range edges[node] {
					send(to, distance+1)
				}
			},
		}.Solve(0, 0)
		if diff := cmp.Diff([]int{0, 2, 1, 1, 0}, distances) + cmp.Diff([]bool{true, true, true, true, false}, reached); diff != "" {
			t.Errorf("backward %v (-want +got):\n%s", backward, diff)
		}
	}
}

func TestLiveOut(t *testing.T) {
	// for i := first; i < limit; i += i {}
	word := &Type{Kind: Int, Size: 8}
	f := &Function{Name: "count"}
	first, limit, spare := f.AddParam("first", word), f.AddParam("limit", word), f.AddParam("spare", word)
	b := NewBuilder(f)
	entry, head, body, exit := b.Block, b.NewBlock(), b.NewBlock(), b.NewBlock()
	b.Jump(head)
	b.Block = head
	i := b.Phi(word)
	b.Branch(b.Value(Bool, &Binary{Op: Lt, X: i.Dst, Y: limit}), body, exit)
	b.Block = body
	next := b.Value(word, &Binary{Op: Add, X: i.Dst, Y: i.Dst})
	b.Jump(head)
	i.AddEdge(entry, first)
	i.AddEdge(body, next)
	b.Block = exit
	b.End(&Return{})
	Finish(f)

	want := make([]RegSet, len(f.Blocks))
	want[entry.Index] = RegSet{first.ID, limit.ID, spare.ID}
	want[head.Index] = RegSet{limit.ID, spare.ID, i.Dst.ID}
	want[body.Index] = RegSet{limit.ID, spare.ID, next.ID}
	want[exit.Index] = RegSet{spare.ID}
	if diff := cmp.Diff(want, LiveOut(f, []*Reg{spare}), cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
