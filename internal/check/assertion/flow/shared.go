package flow

import (
	"slices"

	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/analysis/order"
)

// callShared passes the arguments to a shared frame, and then allows for all that it may do.
func (b *builder) callShared(caller *activation, call *engine.Call) {
	does := b.reaches.Get(call.Callee, func() *reach { return b.reachOf(call.Callee) })
	if does.starts {
		b.emit(&Branch{})
	}
	if does.releases {
		b.emit(&Hold{Releases: true})
	}
	b.enter(caller, &call.Instr.Target, call.Callee)
	if len(does.points) > budget.PointsPerSharedFrame {
		b.emit(&Pause{})
	} else if len(does.points) > 0 {
		b.emit(&Pause{Points: does.points})
	}
	b.emit(does.resume)
}

// A reach is what a shared frame may do, itself or through its callees.
type reach struct {
	frames           []*engine.Frame
	points           []*order.Point
	starts, releases bool
	resume           *Resume
}

func (b *builder) reachOf(f *engine.Frame) *reach {
	r := &reach{frames: []*engine.Frame{f}, resume: &Resume{}}
	seen := map[*engine.Frame]bool{f: true}
	for i := 0; i < len(r.frames); i++ {
		for _, event := range r.frames[i].Events {
			r.note(event, b.places[event].Points)
		}
		for _, call := range r.frames[i].Calls {
			if !seen[call.Callee] {
				seen[call.Callee], r.frames = true, append(r.frames, call.Callee)
			}
		}
	}
	return r
}

func (r *reach) note(event engine.Event, points []*order.Point) {
	switch event := event.(type) {
	case *engine.Access, *engine.Claim:
		return
	case *engine.Start, *engine.Exposure:
		r.starts = true
	case *engine.LockOp:
		r.releases = r.releases || isRelease(event)
	}
	for i := 0; i < len(points) && len(r.points) <= budget.PointsPerSharedFrame; i++ {
		if !slices.Contains(r.points, points[i]) {
			r.points = append(r.points, points[i])
		}
	}
}
