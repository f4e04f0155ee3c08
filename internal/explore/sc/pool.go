package sc

import (
	"math/rand/v2"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/system/memo"
)

// A wait is what a thread is parked for. It only says when to look at the thread again.
type wait struct {
	kind machine.Kind
	at   machine.Address
}

func waitFor(op *machine.Op) wait {
	if op.Kind == machine.Join {
		return endOf(op.Target)
	}
	return wait{op.Kind, op.Address}
}

func endOf(thread machine.ThreadID) wait {
	return wait{machine.Join, machine.Address{Offset: int64(thread)}}
}

func waitEndedBy(op *machine.Op) wait {
	switch {
	case op.Write:
		return wait{kind: machine.Store}
	case op.Kind == machine.Unlock:
		return wait{machine.Lock, op.Address}
	case op.Kind == machine.Sync || op.Kind == machine.Channel:
		return wait{op.Kind, op.Address}
	}
	return wait{}
}

type placing uint8

const (
	unseated placing = iota
	isRetired
	isReady
	isParked
	isHeld
)

type seat struct {
	placing placing
	index   int // in ready
}

// A pool sorts the threads of a walk, so that a move costs the same however many there are.
type pool struct {
	seats   []seat // by thread
	seated  []machine.ThreadID
	ready   []machine.ThreadID
	held    []machine.ThreadID
	parked  memo.Map[wait, []machine.ThreadID] // may list threads that have since left
	touched []wait
	spins   int // how often all were woken since anything new happened
}

func (p *pool) reset() {
	clear(p.parked)
	for _, thread := range p.seated {
		p.seats[thread] = seat{}
	}
	*p = pool{seats: p.seats, seated: p.seated[:0], ready: p.ready[:0], held: p.held[:0], parked: p.parked, touched: p.touched[:0]}
}

func (p *pool) add(thread machine.ThreadID) {
	for int(thread) >= len(p.seats) {
		p.seats = append(p.seats, seat{})
	}
	if p.seats[thread].placing == unseated {
		p.seated = append(p.seated, thread)
	}
	if placing := p.seats[thread].placing; placing != isReady && placing != isHeld {
		p.seats[thread], p.ready = seat{isReady, len(p.ready)}, append(p.ready, thread)
	}
}

func (p *pool) remove(thread machine.ThreadID, to placing) {
	index, last := p.seats[thread].index, p.ready[len(p.ready)-1]
	p.ready[index], p.seats[last].index = last, index
	p.ready, p.seats[thread] = p.ready[:len(p.ready)-1], seat{placing: to}
}

func (p *pool) retire(thread machine.ThreadID) {
	p.remove(thread, isRetired)
	p.wake(endOf(thread))
}

func (p *pool) park(thread machine.ThreadID, until wait) {
	p.remove(thread, isParked)
	p.parked.Set(until, append(p.parked[until], thread))
}

func (p *pool) hold(thread machine.ThreadID) {
	p.remove(thread, isHeld)
	p.held = append(p.held, thread)
}

func (p *pool) wake(reason wait) {
	for _, thread := range p.parked[reason] {
		p.unpark(thread)
	}
	delete(p.parked, reason)
}

func (p *pool) unpark(thread machine.ThreadID) {
	if p.seats[thread].placing == isParked {
		p.add(thread)
	}
}

// wakeTouched wakes those for whom the last moves may have ended a wait: all of a few, or one of many.
func (p *pool) wakeTouched(random *rand.Rand) {
	const few = 4
	for _, reason := range p.touched {
		if reason.kind == machine.Absent || len(p.parked) == 0 {
			continue
		}
		if reason.kind == machine.Sync { // it may close a channel
			p.wake(wait{kind: machine.Channel})
		}
		if list := p.parked[reason]; len(list) > few && reason.kind != machine.Sync {
			i := random.IntN(len(list))
			p.unpark(list[i])
			list[i] = list[len(list)-1]
			p.parked[reason] = list[:len(list)-1]
		} else if len(list) > 0 {
			p.wake(reason)
		}
	}
	p.touched = p.touched[:0]
}

// wakeAll reports whether any thread was parked.
func (p *pool) wakeAll() bool {
	before := len(p.ready)
	for _, thread := range p.seated {
		p.unpark(thread)
	}
	clear(p.parked)
	return len(p.ready) > before
}
