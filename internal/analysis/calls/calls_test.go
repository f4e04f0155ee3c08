package calls_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heddle/heddle/internal/analysis/calls"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/testutil/irtest"
)

func TestFramesAndFunctions(t *testing.T) {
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
	merged := graph.ByFunction()
	if callers := merged.Callers[leaf]; len(callers) != 1 || callers[0].Function != worker || merged.Callees[callers[0].Instr][0] != leaf {
		t.Errorf("leaf has the callers %v, want the one call in worker", callers)
	}
	if len(merged.Threads[worker]) != 1 || len(merged.Threads[leaf]) != 0 {
		t.Errorf("got the threads %v, want one in worker and none in leaf", merged.Threads)
	}
}
