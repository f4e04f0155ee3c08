package sharing

import (
	"slices"

	"github.com/heddle/heddle/internal/ir"
)

// A walk does not follow every thread into a frame that many share. What each thread
// starts and runs needs no locks or history, and so is read off the calls alone.

// framesFrom lists a frame and all that it calls on the same thread, by way of those that pass a test.
func (r *Result) framesFrom(root *frame, follows func(*frame) bool) []*frame {
	r.searches++
	frames := []*frame{root}
	for i := 0; i < len(frames); i++ {
		for n := range frames[i].calls {
			if c := &frames[i].calls[n]; c.kind == sameThread && c.callee.search != r.searches && follows(c.callee) {
				c.callee.search, frames = r.searches, append(frames, c.callee)
			}
		}
	}
	return frames
}

// findChildren gives each thread all those that it starts.
func (w *walk) findChildren() {
	leadsToStart := w.callersOf((*frame).startsThread)
	adoptedBy := make([]*Thread, len(w.Threads))
	for _, t := range w.Threads {
		for _, f := range w.framesFrom(t.root, func(f *frame) bool { return leadsToStart[f.id] }) {
			for n := range f.calls {
				c := &f.calls[n]
				if !t.isParentAt(c) {
					continue
				}
				if child := w.threads[c.callee.id]; child != nil && adoptedBy[child.ID] != t {
					adoptedBy[child.ID], t.Children, child.Common = t, append(t.Children, child), child.Common.Union(t.Common)
				}
			}
		}
	}
}

// isParentAt reports whether a call starts a thread. What a handler makes belongs to one request.
func (t *Thread) isParentAt(c *call) bool {
	return c.kind != sameThread && (c.kind != Handler || !t.isWithinRequest())
}

func (t *Thread) isWithinRequest() bool {
	return t != nil && (t.Kind == Handler || t.Parent.isWithinRequest())
}

func (f *frame) startsThread() bool {
	return slices.ContainsFunc(f.calls, func(c call) bool { return c.kind != sameThread })
}

// callersOf marks, by ID, the frames that pass a test and all that lead to them.
func (w *walk) callersOf(test func(*frame) bool) []bool {
	marked := make([]bool, len(w.reader.all))
	var mark func(*frame)
	mark = func(f *frame) {
		if !marked[f.id] {
			marked[f.id] = true
			for _, caller := range f.callers {
				mark(caller)
			}
		}
	}
	for _, f := range w.reader.all {
		if test(f) {
			mark(f)
		}
	}
	return marked
}

// Runs reports whether a thread comes to a function.
func (r *Result) Runs(t *Thread, function *ir.Function) bool {
	if t.functions == nil {
		t.functions = map[*ir.Function]bool{}
		for _, f := range r.framesFrom(t.root, func(*frame) bool { return true }) {
			t.functions[f.function] = true
		}
	}
	return t.functions[function]
}

// Starts reports whether a thread starts another, itself or through those that it starts.
func (t *Thread) Starts(other *Thread) bool {
	if len(t.Children) > 0 && t.descendants.BitLen() == 0 {
		t.adopt(t.Children)
	}
	return t.descendants.Bit(int(other.ID)) != 0
}

func (t *Thread) adopt(children []*Thread) {
	for _, child := range children {
		if t.descendants.Bit(int(child.ID)) == 0 {
			t.descendants.SetBit(&t.descendants, int(child.ID), 1)
			t.adopt(child.Children)
		}
	}
}
