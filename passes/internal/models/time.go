package models

import (
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// Durations order nothing: to the analyses a timer may fire at any time, even after Stop.
var timeModels = map[string]Model{
	"Sleep":        func(c *call) ir.Operand { sleep(c.Builder, c.args[0]); return nil },
	"After":        sampled("time.After", newClock, startClock("Timer")),
	"Tick":         ifPositive(sampled("time.Tick", newClock, startClock("Ticker"))),
	"NewTimer":     sampled("time.NewTimer", newTimer, startTimer),
	"NewTicker":    sequence(checkPeriod, sampled("time.NewTicker", newTimer, startTimer)),
	"AfterFunc":    sampled("time.AfterFunc", afterFunc, startTimer),
	"Timer.Reset":  sampled("time.Timer.Reset", resetTimer, stopTimer(true)),
	"Timer.Stop":   sampled("time.Timer.Stop", func(c *call) ir.Operand { return tryToStop(c.Builder, c.args[0]) }, stopTimer(false)),
	"Ticker.Reset": sequence(checkPeriod, sampled("time.Ticker.Reset", resetTicker, stopTimer(true))),
	"Ticker.Stop":  sampled("time.Ticker.Stop", nothing, stopTimer(false)),
}

// ifPositive yields nil for any other duration.
func ifPositive(model Model) Model {
	return func(c *call) ir.Operand {
		return c.OrZero(c.result, c.Compare(ir.Gt, c.args[0], c.Number(0)), func() ir.Operand { return model(c) })
	}
}

// checkPeriod panics, as a ticker does, unless the last argument is positive.
func checkPeriod(c *call) ir.Operand {
	c.Emit(&ir.Check{Cond: c.Compare(ir.Gt, c.args[len(c.args)-1], c.Number(0)), Reason: "panic"})
	return nil
}

func newClock(c *call) ir.Operand { return clockChannel(c.Builder, c.result) }

// clockChannel yields a channel on which a goroutine, which does nothing else, keeps sending.
func clockChannel(b repr.Builder, typ *ir.Type) ir.Operand {
	clock := b.Helper("time.clock", typ, func(b repr.Builder) ir.Operand {
		channel := b.Param("", typ)
		b.Repeat(func() { b.Emit(&ir.Send{Chan: channel, Value: b.Unknown(typ.Elem.Elem)}) })
		return nil
	})
	channel := b.NewChannel(typ, b.Number(1))
	b.Spawn(b.Static(clock, channel))
	return channel
}

func newTimer(c *call) ir.Operand {
	timer := c.New(c.result.Elem)
	slot := field(c.Builder, timer, "C")
	c.Store(slot, clockChannel(c.Builder, slot.Type().Elem), ir.Hidden)
	return timer
}

// callbackTag marks the boxed function that a timer from AfterFunc may keep in place of its nil channel.
func callbackTag(b repr.Builder) *ir.Tag {
	return b.ModelTag("time.callback", func(tag *ir.Tag) { tag.Elem = b.Word })
}

func afterFunc(c *call) ir.Operand {
	timer := c.New(c.result.Elem)
	callback := c.Tagged(c.Word, c.Box(c.As(c.Word, c.args[1])), callbackTag(c.Builder))
	c.Maybe(func() { c.Store(field(c.Builder, timer, "C"), callback, ir.Hidden) })
	startCallback(c.Builder, timer, c.As(c.Word, c.args[1]))
	return timer
}

func startCallback(b repr.Builder, timer, function ir.Operand) {
	run := repr.Routine(func(b repr.Builder, params []ir.Operand) ir.Operand {
		runUnlessStopped(b, params[0], params[1])
		return nil
	})
	b.Spawn(b.Static(b.Helper("time.callback", nil, run.Taking(timer, function)), timer, function))
}

// A callback that was stopped never runs. To the analyses it may have run, but before
// the code that depends on the stop's success, so a race with that is only possible.

func runUnlessStopped(b repr.Builder, owner, function ir.Operand) {
	b.Call(nil, repr.Dynamic(function))
	b.Emit(&ir.Signal{Kind: ir.Handover, Addr: owner, Internal: true})
}

func tryToStop(b repr.Builder, owner ir.Operand) ir.Operand {
	return b.Value(ir.Bool, &ir.Wait{Kind: ir.Handover, Addr: owner, Try: true, Internal: true})
}

// resetTimer starts the callback again, if there is one.
func resetTimer(c *call) ir.Operand {
	held, tag := c.Load(field(c.Builder, c.args[0], "C"), ir.Hidden), callbackTag(c.Builder)
	hasCallback := c.Value(ir.Bool, &ir.HasTag{X: held, Tag: tag})
	return c.Choose(ir.Bool, hasCallback, func() ir.Operand {
		box := c.Value(c.PointerTo(c.Word), &ir.Untag{X: held, Tag: tag})
		startCallback(c.Builder, c.args[0], c.Load(box, ir.Hidden))
		return c.Unknown(ir.Bool)
	}, func() ir.Operand {
		offerTick(c.Builder, held)
		return c.Unknown(ir.Bool)
	})
}

func resetTicker(c *call) ir.Operand {
	offerTick(c.Builder, c.Load(field(c.Builder, c.args[0], "C"), ir.Hidden))
	return nil
}

// offerTick stands for a tick that comes after a Reset, and so after all that led to it.
func offerTick(b repr.Builder, channel ir.Operand) {
	now := b.Unknown(channel.Type().Elem.Elem)
	b.Select(true, func() { b.Emit(&ir.Send{Chan: channel, Value: now}) }, func() {})
}
