package models

import (
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// Durations order nothing: to the analyses a timer may fire at any time, even after Stop.
var timeModels = map[string]Model{
	"Sleep":        nothing,
	"After":        sampled("time.After", newClock, startClock("timer", false)),
	"Tick":         sampled("time.Tick", newClock, startClock("ticker", true)),
	"NewTimer":     sampled("time.NewTimer", newTimer, startTimer),
	"NewTicker":    sampled("time.NewTicker", newTimer, startTimer),
	"AfterFunc":    sampled("time.AfterFunc", afterFunc, startTimer),
	"Timer.Reset":  sampled("time.Timer.Reset", resetTimer, stopTimer(true)),
	"Timer.Stop":   sampled("time.Timer.Stop", nothing, stopTimer(false)),
	"Ticker.Reset": sampled("time.Ticker.Reset", nothing, stopTimer(true)),
	"Ticker.Stop":  sampled("time.Ticker.Stop", nothing, stopTimer(false)),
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

// callbackTag marks the boxed function that a timer from AfterFunc keeps in place of its channel.
func callbackTag(b repr.Builder) *ir.Tag {
	return b.ModelTag("time.callback", func(tag *ir.Tag) { tag.Elem = b.Word })
}

func afterFunc(c *call) ir.Operand {
	timer := c.New(c.result.Elem)
	callback := c.Tagged(c.Word, c.Box(c.As(c.Word, c.args[1])), callbackTag(c.Builder))
	c.Store(field(c.Builder, timer, "C"), callback, ir.Hidden)
	c.Spawn(repr.Dynamic(c.args[1]))
	return timer
}

func resetTimer(c *call) ir.Operand {
	held, tag := c.Load(field(c.Builder, c.args[0], "C"), ir.Hidden), callbackTag(c.Builder)
	c.When(c.Value(ir.Bool, &ir.HasTag{X: held, Tag: tag}), func() {
		box := c.Value(c.PointerTo(c.Word), &ir.Untag{X: held, Tag: tag})
		c.Spawn(repr.Dynamic(c.Load(box, ir.Hidden)))
	})
	return nil
}
