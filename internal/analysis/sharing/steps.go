package sharing

import (
	"slices"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/budget"
	"github.com/heddle/heddle/internal/ir"
)

// A Frame is a function as it is called with some pointers.
type Frame struct{ frame *frame }

// A Step is an instruction that synchronises, sets a flag, calls or starts a thread.
type Step struct {
	Instr ir.Instr
	// On is the locks, channels or counters that it may act on. For a spawn or a join, it is where the handle is kept.
	On        []*Place
	Callee    Frame   // of a call
	Starts    *Thread // of a spawn
	HasRivals bool    // the instruction may run other functions instead
	Ends      bool    // it is a call that does not return

	locks lockState
}

type lockState struct {
	held             domain.Lockset
	released, unsure domain.Set
}

func (s state) locks() lockState { return lockState{s.held, s.released, s.unsure} }

// Held returns the locks that are held at a step on every path, if its frame is entered with some.
func (s Step) Held(atEntry domain.Lockset) domain.Lockset {
	kept := atEntry.Filter(func(hold domain.Hold) bool { return !s.locks.released.Has(hold.Lock) })
	return s.locks.held.Union(kept).Filter(func(hold domain.Hold) bool { return !s.locks.unsure.Has(hold.Lock) })
}

// MayHold returns the locks that its frame has taken on some path to a step.
func (s Step) MayHold() domain.Lockset { return s.locks.held }

// Inherits reports whether a thread releases a lock that it has not taken, and so must have been started with.
func (t *Thread) Inherits(lock uint32) bool { return t.entry.held.Has(lock) }

// Frame returns the first that a thread runs.
func (t *Thread) Frame() Frame { return Frame{t.root} }

// Function returns the code that a frame runs, or nil for the zero Frame.
func (f Frame) Function() *ir.Function {
	if f.frame == nil {
		return nil
	}
	return f.frame.function
}

// Steps lists those of a frame, with the calls and spawns last.
func (r *Result) Steps(f Frame) []Step {
	steps := slices.Clip(f.frame.steps)
	for i, c := range f.frame.calls {
		step := Step{Instr: c.instr, locks: c.locks()}
		step.HasRivals = i > 0 && f.frame.calls[i-1].instr == c.instr || i+1 < len(f.frame.calls) && f.frame.calls[i+1].instr == c.instr
		if c.kind == sameThread {
			step.Callee, step.Ends = Frame{c.callee}, !c.callee.exit.reached
		} else if step.Starts = r.threads[c.callee.id]; step.Starts == nil {
			continue
		}
		steps = append(steps, step)
	}
	return steps
}

// Pointees lists the places that a cell has been seen to point to.
func (p *Place) Pointees() (places []*Place) {
	for _, held := range p.held {
		if held.place != nil && !held.isFresh() && p.Object.fresh == nil {
			places = append(places, held.place)
		}
	}
	return places
}

// IsChannel reports whether a place is a channel.
func (p *Place) IsChannel() bool { return p.Type != nil && p.Type.Kind == ir.Channel }

// noteStep keeps the instructions that a wait may depend on, before they take effect.
func (g *reading) noteStep(instr ir.Instr) {
	var on ir.Operand
	switch i := instr.(type) {
	case *ir.Lock, *ir.Prepare, *ir.Signal, *ir.Wait, *ir.Receive:
		on = ir.FirstOperand(i)
	case *ir.Send:
		on = i.Chan
		g.lendUnlessKept(i.Value, i.Chan)
	case *ir.Select:
	case *ir.Join:
		if load := ir.Definition[*ir.Load](unconverted(i.Handle)); load != nil {
			on = load.Addr
		}
	case *ir.Store:
		if g.lendUnlessKept(i.Value, i.Addr); i.Announces {
			on = i.Addr
		} else if !isFlagValue(i.Value) || i.Order == ir.Hidden {
			return
		}
	case *ir.Update:
	case *ir.Table:
		g.lendUnlessKept(i.Value, i.Map)
		return
	case *ir.Pack:
		g.lendIfCrowded(i)
		return
	case *ir.Tagged:
		if i.Tag.Code == nil {
			g.lend(g.raw(i.X))
		}
		return
	default:
		return
	}
	step := Step{Instr: instr, locks: g.now.locks()}
	for _, id := range g.primitives(on) {
		if place := g.places[id]; !slices.Contains(step.On, place) {
			step.On = append(step.On, place)
		}
	}
	g.found.steps = append(g.found.steps, step)
}

func unconverted(v ir.Operand) ir.Operand {
	if conversion := ir.Definition[*ir.Convert](v); conversion != nil {
		return conversion.X
	}
	return v
}

// lend notes that code which is not followed may use the channels in a value.
func (r *reader) lend(v value) {
	for _, p := range v {
		if p.place != nil && p.tag == nil && p.place.IsChannel() {
			r.classOf(p.pointer).Lent = true
		}
	}
}

func (g *reading) lendUnlessKept(v, in ir.Operand) {
	if len(g.raw(in)) == 0 {
		g.lend(g.raw(v))
	}
}

// lendArguments lends the channels that a call gives to imported code, or to code that is not known.
func (g *reading) lendArguments(target *ir.Target, callees []*frame) {
	if len(callees) == 0 || slices.ContainsFunc(callees, func(f *frame) bool { return f.function.Approximate }) {
		for _, arg := range target.Args {
			g.lend(g.raw(arg))
		}
	}
}

// lendIfCrowded lends the channels in a tuple that may have no room for them, as a result beside many kinds of error.
func (g *reading) lendIfCrowded(tuple *ir.Pack) {
	count := len(g.found.result)
	for _, part := range tuple.Parts {
		count += len(g.raw(part))
	}
	for _, part := range tuple.Parts {
		if count >= budget.SharedValuePointers {
			g.lend(g.raw(part))
		}
	}
}
