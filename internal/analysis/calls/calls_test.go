package calls_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/analysis/calls"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/testutil/irtest"
)

func TestFramesListCalleesFirst(t *testing.T) {
	p := irtest.New(t)
	x := p.Word("x")
	leaf := p.Function("leaf", func(b *irtest.Body) { b.Write(1, x, 1) })
	worker := p.Function("worker", func(b *irtest.Body) { b.Call(leaf) })
	p.Function("dead", func(b *irtest.Body) { b.Call(leaf) })
	graph := calls.Build(engine.Analyse(t.Context(), p.Finish(func(b *irtest.Body) {
		b.Spawn(worker)
		b.Call(worker)
	}), engine.Options{}))

	var frames []string
	for _, f := range graph.Frames {
		name := f.Function.Name
		for _, site := range graph.Callers(f) {
			name += " from " + site.Caller.Function.Name
		}
		frames = append(frames, name)
	}
	if diff := cmp.Diff([]string{"leaf from worker", "worker from main", "main", "leaf from worker", "worker"}, frames); diff != "" {
		t.Errorf("frames (-want +got):\n%s", diff)
	}
}
