package clock

import (
	"testing"

	"github.com/heddle/heddle/internal/explore/machine"
	"github.com/heddle/heddle/internal/ir"
)

const data, flag = 1, 2

func access(thread machine.ThreadID, kind machine.Kind, object machine.ObjectID, order ir.Order) machine.Event {
	return machine.Event{Thread: thread, Op: machine.Op{Kind: kind, Access: machine.Access{
		Address: machine.Address{Object: object}, Size: 4, Sure: 4, Write: kind != machine.Load, Order: order,
	}}}
}

func fence(thread machine.ThreadID, order ir.Order) machine.Event {
	return machine.Event{Thread: thread, Op: machine.Op{Kind: machine.Fence, Access: machine.Access{Order: order}}}
}

func locking(thread machine.ThreadID, mode ir.LockMode) machine.Event {
	return machine.Event{Thread: thread, Op: machine.Op{Kind: machine.Lock, Instr: &ir.Lock{Mode: mode}}}
}

func unlocking(thread machine.ThreadID, mode ir.LockMode) machine.Event {
	return machine.Event{Thread: thread, Op: machine.Op{Kind: machine.Unlock, Instr: &ir.Unlock{}}, Outcome: machine.Outcome{Shared: mode == ir.Shared}}
}

func buffered(thread machine.ThreadID, instr ir.Instr) machine.Event {
	return machine.Event{Thread: thread, Op: machine.Op{Kind: machine.Channel}, Outcome: machine.Outcome{Case: instr, Channel: flag, Capacity: 1}}
}

// In each case thread 0 writes, the events take place, and thread 1 reads.
func TestWhatOrdersTwoAccesses(t *testing.T) {
	store := func(thread machine.ThreadID, order ir.Order) machine.Event {
		return access(thread, machine.Store, flag, order)
	}
	load := func(order ir.Order) machine.Event { return access(1, machine.Load, flag, order) }
	send, receive := &ir.Send{}, &ir.Receive{}
	for _, test := range []struct {
		name    string
		ordered bool
		events  []machine.Event
	}{
		{"nothing", false, nil},
		{"release and acquire", true, []machine.Event{store(0, ir.Release), load(ir.Acquire)}},
		{"a relaxed load", false, []machine.Event{store(0, ir.Release), load(ir.Relaxed)}},
		{"two fences", true, []machine.Event{fence(0, ir.Release), store(0, ir.Relaxed), load(ir.Relaxed), fence(1, ir.Acquire)}},
		{"a fence too late", false, []machine.Event{store(0, ir.Relaxed), fence(0, ir.Release), load(ir.Acquire)}},
		{"an update in between", true, []machine.Event{store(0, ir.Release), access(2, machine.Update, flag, ir.Relaxed), load(ir.Acquire)}},
		{"a store in between", false, []machine.Event{store(0, ir.Release), store(2, ir.Relaxed), load(ir.Acquire)}},
		{"a writer and then a reader", true, []machine.Event{unlocking(0, ir.Exclusive), locking(1, ir.Shared)}},
		{"two readers", false, []machine.Event{unlocking(0, ir.Shared), locking(1, ir.Shared)}},
		{"a send and its receive", true, []machine.Event{buffered(0, send), buffered(1, receive)}},
		{"a receive and its send", false, []machine.Event{buffered(1, send), buffered(0, receive)}},
		{"a receive that makes room", true, []machine.Event{buffered(1, send), buffered(0, receive), buffered(1, send)}},
	} {
		var d Detector
		d.Observe(new(access(0, machine.Store, data, ir.Plain)), 0)
		for i := range test.events {
			d.Observe(&test.events[i], 0)
		}
		if races := d.Observe(new(access(1, machine.Load, data, ir.Plain)), 0); (len(races) == 0) != test.ordered {
			t.Errorf("%s: %d races, want ordered = %t", test.name, len(races), test.ordered)
		}
	}
}
