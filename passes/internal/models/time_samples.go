package models

import (
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// An executed timer is a goroutine that offers a value on the unbuffered C, or runs the
// callback, until it is stopped. So nothing comes of a timer after Stop has returned true.

// The fields of the record whose first one is the Timer or Ticker that the program sees.
const (
	timerPublic   = iota
	timerStop     // a channel from which Stop takes, if the goroutine still waits
	timerEnded    // a channel that is closed once the goroutine does not
	timerCallback // nil for a timer with a channel
)

func timerRecord(b repr.Builder, public *ir.Type) *ir.Type {
	return b.ModelTag(public.Name+"$record", func(tag *ir.Tag) {
		tag.Elem = b.Record(repr.Member{Name: "timer", Type: public}, repr.Member{Name: "stop", Type: doneType(b)},
			repr.Member{Name: "ended", Type: doneType(b)}, repr.Member{Name: "callback", Type: b.Word})
	}).Elem
}

func recordOf(b repr.Builder, timer ir.Operand) ir.Operand {
	return b.As(b.PointerTo(timerRecord(b, timer.Type().Elem)), timer)
}

// startTimer serves NewTimer, NewTicker and AfterFunc.
func startTimer(c *call) ir.Operand { return newRunningTimer(c.Builder, c.result.Elem, c.args...) }

// startClock serves After and Tick, which yield the channel of a new Timer or Ticker.
func startClock(kind string) Model {
	return func(c *call) ir.Operand {
		public := repr.NamedBase(c.firstParam()).Obj().Pkg().Scope().Lookup(kind).Type()
		return c.Load(field(c.Builder, newRunningTimer(c.Builder, c.Type(public), c.args...), "C"), ir.Hidden)
	}
}

// newRunningTimer takes a duration, and perhaps a callback.
func newRunningTimer(b repr.Builder, public *ir.Type, args ...ir.Operand) ir.Operand {
	record := b.New(timerRecord(b, public))
	timer := b.Field(record, timerPublic)
	if len(args) > 1 {
		b.Store(b.Field(record, timerCallback), args[1], ir.Hidden)
	} else {
		slot := field(b, timer, "C")
		b.Store(slot, b.NewChannel(slot.Type().Elem, b.Number(0)), ir.Hidden)
	}
	b.Store(b.Field(record, timerStop), b.NewChannel(doneType(b), b.Number(0)), ir.Hidden)
	arm(b, record, args[0])
	return timer
}

func channelOf(b repr.Builder, record ir.Operand) ir.Operand {
	return b.Load(field(b, b.Field(record, timerPublic), "C"), ir.Hidden)
}

func isTicker(record ir.Operand) bool {
	return record.Type().Elem.Fields[timerPublic].Type.Name == "time.Ticker"
}

func arm(b repr.Builder, record, duration ir.Operand) {
	ended := b.NewChannel(doneType(b), b.Number(0))
	b.Store(b.Field(record, timerEnded), ended, ir.Hidden)
	schedule(b, channelOf(b, record), duration, isTicker(record))
	args := []ir.Operand{record, ended, duration}
	b.Spawn(b.Static(b.Sample("timer", record.Type(), repr.Routine(runTimer).Taking(args...)), args...))
}

func runTimer(b repr.Builder, params []ir.Operand) ir.Operand {
	record, duration, end := params[0], params[2], func() { b.Emit(&ir.Signal{Kind: ir.Latch, Addr: params[1]}) }
	stop, callback := b.Peek(record, timerStop), b.Peek(record, timerCallback)
	stopped := func() {
		b.Emit(&ir.Send{Chan: stop, Value: ir.Zero(stop.Type().Elem.Elem)})
		end()
		b.Return(nil)
	}
	b.When(b.Primitive(ir.Bool, "time.endless", duration), stopped)
	b.When(b.IsSet(callback), func() {
		awaitTime(b, duration, stopped)
		b.Select(true, stopped, end)
		elapse(b, duration)
		b.Return(b.Call(nil, repr.Dynamic(callback)))
	})
	channel := channelOf(b, record)
	now := b.Unknown(channel.Type().Elem.Elem)
	offer := func() {
		awaitTime(b, duration, stopped)
		b.Select(false, stopped, func() { b.Emit(&ir.Send{Chan: channel, Value: now}) })
	}
	if isTicker(record) {
		forever(b, offer)
	}
	offer()
	end()
	return nil
}

// awaitTime waits out a timer's duration where the explorer keeps time. A further goroutine sleeps, so that the timer can be stopped.
func awaitTime(b repr.Builder, duration ir.Operand, stopped func()) {
	b.When(b.Primitive(ir.Bool, "clock.timed", duration), func() {
		bell := b.NewChannel(doneType(b), b.Number(0))
		ring := repr.Routine(func(b repr.Builder, params []ir.Operand) ir.Operand {
			b.Effect("clock.sleep", params[1])
			b.Emit(&ir.Signal{Kind: ir.Latch, Addr: params[0], Internal: true})
			return nil
		})
		b.Spawn(b.Static(b.Sample("timer.bell", nil, ring.Taking(bell, duration)), bell, duration))
		b.Select(false, stopped, func() { b.Receive(bell) })
	})
}

func forever(b repr.Builder, body func()) {
	b.While(func() ir.Operand { return ir.IntConst(ir.Bool, 1) }, func(ir.Operand) { body() })
}

// stopTimer serves Stop, and Reset if it starts the timer again.
func stopTimer(again bool) Model {
	return func(c *call) ir.Operand {
		b, record, active := c.Builder, recordOf(c.Builder, c.args[0]), c.Slot(ir.Bool)
		exclusively(b, record, func() {
			stop, ended := b.Peek(record, timerStop), b.Peek(record, timerEnded)
			b.Select(false, func() { b.Receive(ended) }, func() {
				b.Receive(stop)
				b.Store(active, ir.IntConst(ir.Bool, 1), ir.Hidden)
			})
			unschedule(b, channelOf(b, record))
			if again {
				arm(b, record, c.args[1])
			}
		})
		return b.Load(active, ir.Hidden)
	}
}
