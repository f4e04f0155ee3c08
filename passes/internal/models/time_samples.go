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
func startTimer(c *call) ir.Operand {
	record := c.New(timerRecord(c.Builder, c.result.Elem))
	timer := c.Field(record, timerPublic)
	if len(c.args) > 1 {
		c.Store(c.Field(record, timerCallback), c.args[1], ir.Hidden)
	} else {
		slot := field(c.Builder, timer, "C")
		c.Store(slot, c.NewChannel(slot.Type().Elem, c.Number(0)), ir.Hidden)
	}
	c.Store(c.Field(record, timerStop), c.NewChannel(doneType(c.Builder), c.Number(0)), ir.Hidden)
	arm(c.Builder, record)
	return timer
}

func arm(b repr.Builder, record ir.Operand) {
	ended := b.NewChannel(doneType(b), b.Number(0))
	b.Store(b.Field(record, timerEnded), ended, ir.Hidden)
	b.Spawn(b.Static(b.Sample("timer", record.Type(), repr.Routine(runTimer).Taking(record, ended)), record, ended))
}

func runTimer(b repr.Builder, params []ir.Operand) ir.Operand {
	record, end := params[0], func() { b.Emit(&ir.Signal{Kind: ir.Latch, Addr: params[1]}) }
	timer, stop, callback := b.Field(record, timerPublic), b.Peek(record, timerStop), b.Peek(record, timerCallback)
	stopped := func() {
		b.Emit(&ir.Send{Chan: stop, Value: ir.Zero(stop.Type().Elem.Elem)})
		end()
		b.Return(nil)
	}
	b.When(b.IsSet(callback), func() {
		b.Select(true, stopped, end)
		b.Return(b.Call(nil, repr.Dynamic(callback)))
	})
	channel := b.Load(field(b, timer, "C"), ir.Hidden)
	now := b.Unknown(channel.Type().Elem.Elem)
	offer := func() { b.Select(false, stopped, func() { b.Emit(&ir.Send{Chan: channel, Value: now}) }) }
	if timer.Type().Elem.Name == "time.Ticker" {
		forever(b, offer)
	}
	offer()
	end()
	return nil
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
			if again {
				arm(b, record)
			}
		})
		return b.Load(active, ir.Hidden)
	}
}

// startClock serves After and Tick, whose timers cannot be stopped.
func startClock(name string, repeats bool) Model {
	return func(c *call) ir.Operand {
		channel := c.NewChannel(c.result, c.Number(0))
		clock := repr.Routine(func(b repr.Builder, params []ir.Operand) ir.Operand {
			offer := func() { b.Emit(&ir.Send{Chan: params[0], Value: b.Unknown(c.result.Elem.Elem)}) }
			if repeats {
				forever(b, offer)
			}
			offer()
			return nil
		})
		c.Spawn(c.Static(c.Sample(name, nil, clock.Taking(channel)), channel))
		return channel
	}
}
