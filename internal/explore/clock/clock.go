// Package clock finds the data races of one execution, with vector clocks.
//
// Two accesses race if they conflict and neither happens before the other. Where a primitive
// may or may not give an order, it is taken to, so every race that is found is real.
package clock

import (
	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/internal/system/memo"
)

// A vector says how far into each thread something knows.
type vector []int32

func (v *vector) join(other vector) {
	if short := len(other) - len(*v); short > 0 {
		*v = append(*v, make(vector, short)...)
	}
	for i, time := range other {
		(*v)[i] = max((*v)[i], time)
	}
}

func (v *vector) set(other vector) { *v = append((*v)[:0], other...) }

func (v vector) knows(thread machine.ThreadID, time int32) bool {
	return int(thread) < len(v) && v[thread] >= time
}

type thread struct {
	now vector
	// fenced is what a relaxed store releases, and unfenced what the next fence acquires.
	fenced, unfenced vector
	// justFenced means that its last step was a fence that releases, and its time has not moved on.
	justFenced bool
}

// A port is where threads leave what they know for others: a lock, another primitive, or an atomic.
type port struct {
	released vector
	byReader vector           // of a lock
	writer   machine.ThreadID // of an atomic
	// sent and received have a clock for each operation on a buffered channel that still lacks its match.
	sent, received []vector
	sends          int
}

type portKey struct {
	machine.Address
	atomic bool
}

// A Detector follows one execution at a time. The zero Detector is ready for the first.
type Detector struct {
	threads []thread
	ports   memo.Map[portKey, *port]
	objects []*shadow
	run     int
	races   []Race
	// Work grows by about one for each step's worth of time.
	Work int
}

// Reset begins another execution.
func (d *Detector) Reset() {
	d.threads = d.threads[:0]
	clear(d.ports)
	d.run++
}

func (d *Detector) thread(id machine.ThreadID) *thread {
	for int(id) >= len(d.threads) {
		d.threads = append(d.threads, thread{})
	}
	t := &d.threads[id]
	if t.now == nil {
		t.now = make(vector, id+1)
		t.now[id] = 1
	}
	return t
}

func (d *Detector) port(key portKey) *port { return d.ports.Get(key, func() *port { return &port{} }) }

// Observe takes the next event and its number. It returns the races that this ends, until the next call.
func (d *Detector) Observe(e *machine.Event, number int) []Race {
	const cost = 6
	d.races = d.races[:0]
	for _, other := range e.Outcome.Others {
		d.thread(other)
	}
	d.thread(e.Target)
	t := d.thread(e.Thread)
	// An atomic write straight after the fence shares its time, so that whoever acquires that write may free the word.
	if t.justFenced && (e.Kind != machine.Store && e.Kind != machine.Update || !e.Order.IsAtomic()) {
		t.now[e.Thread]++
	}
	t.justFenced = false
	if d.Work += cost; e.Kind.IsAccess() && !e.Order.IsAtomic() || e.Kind == machine.Bulk {
		d.access(e, number)
		return d.races
	}
	d.Work += len(t.now) / 2
	switch e.Kind {
	case machine.Load, machine.Store, machine.Update:
		d.atomic(t, e, number)
	case machine.Fence:
		if e.Order.Acquires() || !e.Order.IsAtomic() {
			t.now.join(t.unfenced)
		}
		if e.Order.Releases() || !e.Order.IsAtomic() {
			t.fenced.set(t.now)
		}
	case machine.Lock, machine.Unlock:
		d.lock(t, e)
	case machine.Spawn:
		d.tell(t, e.Outcome.Others)
	case machine.Join:
		t.now.join(d.threads[e.Target].now)
	case machine.Sync:
		d.sync(t, e)
	case machine.Channel:
		d.channel(t, e)
	}
	if t.justFenced = e.Kind == machine.Fence && (e.Order.Releases() || !e.Order.IsAtomic()); !t.justFenced {
		t.now[e.Thread]++
	}
	return d.races
}

func (d *Detector) tell(t *thread, others []machine.ThreadID) {
	for _, other := range others {
		d.threads[other].now.join(t.now)
	}
}

// meet lets threads that wait for each other pool what they know.
func (d *Detector) meet(t *thread, others []machine.ThreadID) {
	for _, other := range others {
		t.now.join(d.threads[other].now)
	}
	d.tell(t, others)
	for _, other := range others {
		d.threads[other].now[other]++
	}
}

// atomic follows the release sequences and fences of C11.
func (d *Detector) atomic(t *thread, e *machine.Event, number int) {
	p := d.port(portKey{e.Address, true})
	if e.Kind != machine.Store {
		if t.unfenced.join(p.released); e.Order.Acquires() {
			t.now.join(p.released)
		}
	}
	d.access(e, number)
	if e.Kind == machine.Load || e.Outcome.Failed {
		return
	}
	if e.Kind == machine.Store && p.writer != e.Thread {
		p.released = p.released[:0]
	}
	if p.released.join(t.fenced); e.Order.Releases() {
		p.released.join(t.now)
	}
	p.writer = e.Thread
}

func (d *Detector) lock(t *thread, e *machine.Event) {
	p := d.port(portKey{Address: e.Address})
	switch instr := e.Instr.(type) {
	case *ir.Lock:
		if !e.Outcome.Failed || instr.Mode == ir.Once {
			t.now.join(p.released)
		}
		if !e.Outcome.Failed && instr.Mode != ir.Shared {
			t.now.join(p.byReader)
		}
	case *ir.Unlock:
		if e.Outcome.Shared {
			p.byReader.join(t.now)
		} else {
			p.released.join(t.now)
		}
	}
}

func (d *Detector) sync(t *thread, e *machine.Event) {
	p := d.port(portKey{Address: e.Address})
	switch instr := e.Instr.(type) {
	case *ir.Signal:
		if d.tell(t, e.Outcome.Others); instr.Kind != ir.Condition {
			p.released.join(t.now)
		}
	case *ir.Wait:
		if d.meet(t, e.Outcome.Others); !e.Outcome.Failed {
			t.now.join(p.released)
		}
	}
}

// channel orders a send before its receive, and the kth receive before the send that takes its place.
func (d *Detector) channel(t *thread, e *machine.Event) {
	outcome := &e.Outcome
	p := d.port(portKey{Address: machine.Address{Object: outcome.Channel}})
	if outcome.Case != nil && p.sends == 0 { // what was sent before the detector began is known to all
		p.sends, p.sent = outcome.Buffered, make([]vector, outcome.Buffered)
	}
	_, sends := outcome.Case.(*ir.Send)
	switch {
	case outcome.Case == nil:
	case outcome.Closed:
		t.now.join(p.released)
	case outcome.Capacity == 0:
		d.meet(t, outcome.Others)
	case sends:
		if p.sends++; p.sends > outcome.Capacity {
			t.now.join(p.received[0])
			p.received = p.received[1:]
		}
		p.sent = append(p.sent, append(vector(nil), t.now...))
	default:
		t.now.join(p.sent[0])
		p.sent, p.received = p.sent[1:], append(p.received, append(vector(nil), t.now...))
	}
}

// Knows returns, for each thread, the last of its periods that happens before where one thread is.
// A thread's periods count from 1, and each synchronisation ends one. The list is not a copy.
func (d *Detector) Knows(id machine.ThreadID) []int32 { return d.thread(id).now }
