package models

import (
	"go/types"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// A goroutine may be held up for any time, so a timer may fire early in the eyes of others, and
// a callback late. But time.Now must show that a sleep has passed, and a timer's channel is
// ready as soon as its time has come:
//
//	timer := time.NewTimer(time.Millisecond)
//	time.Sleep(time.Second)
//	select { case <-timer.C: default: /* never */ }
//
// So the machine keeps a clock, which moves on at each sleep, tick and callback.

// The fields of an alarm, which the channel of a running timer has.
const (
	alarmDeadline = iota
	alarmDuration
	alarmRepeats
)

// clockStep emits a call that does nothing in the eyes of the analyses.
func clockStep(b repr.Builder, name string, step func(b repr.Builder, param ir.Operand), arg ir.Operand) {
	code := b.Helper(name, nil, repr.Routine(func(repr.Builder, []ir.Operand) ir.Operand { return nil }).Taking(arg))
	actual := b.Sample(name, nil, func(b repr.Builder) ir.Operand {
		step(b, b.Param("", arg.Type()))
		return nil
	})
	code.Actual = func() *ir.Function { return actual }
	b.Call(nil, b.Static(code, arg))
}

func elapse(b repr.Builder, duration ir.Operand) {
	clockStep(b, "time.elapse", func(b repr.Builder, duration ir.Operand) { b.Effect("clock.advance", duration) }, b.As(ir.Int64, duration))
}

func sleep(b repr.Builder, duration ir.Operand) {
	clockStep(b, "time.sleep", func(b repr.Builder, duration ir.Operand) { b.Effect("clock.sleep", duration) }, b.As(ir.Int64, duration))
}

func alarmType(b repr.Builder) *ir.Type { return b.Tuple(ir.Int64, ir.Int64, ir.Bool) }

func onAlarms(b repr.Builder, op ir.TableOp, channel, alarm ir.Operand) *ir.Table {
	alarms := b.State("the timers", &ir.Type{Kind: ir.Map, Size: 1, Key: b.Word, Elem: alarmType(b)})
	return &ir.Table{Op: op, Map: alarms, Key: b.As(b.Word, channel), Value: alarm, Order: ir.Hidden}
}

func withAlarm(b repr.Builder, channel ir.Operand, use func(alarm ir.Operand)) {
	entry := b.Value(b.Tuple(alarmType(b), ir.Bool), onAlarms(b, ir.TableGet, channel, nil))
	b.When(b.Part(entry, 1), func() { use(b.Part(entry, 0)) })
}

// schedule does nothing for the nil channel of a timer that has a callback.
func schedule(b repr.Builder, channel, duration ir.Operand, repeats bool) {
	b.When(b.IsSet(channel), func() {
		duration := b.As(ir.Int64, duration)
		b.Emit(onAlarms(b, ir.TableSet, channel, b.Pack(alarmType(b), b.Primitive(ir.Int64, "clock.after", duration), duration, b.Truth(repeats))))
	})
}

func unschedule(b repr.Builder, channel ir.Operand) {
	b.When(b.IsSet(channel), func() { b.Emit(onAlarms(b, ir.TableDelete, channel, nil)) })
}

// Ticked follows a receive from a channel of times. A ticker gets its next deadline only in code that
// polls, since each is a new state, and a loop that only waits for ticks would never be seen to repeat.
func Ticked(b repr.Builder, channel ir.Operand) {
	clockStep(b, "time.ticked", func(b repr.Builder, channel ir.Operand) {
		withAlarm(b, channel, func(alarm ir.Operand) {
			elapse(b, b.Part(alarm, alarmDuration))
			b.When(b.Compare(ir.Eq, b.Part(alarm, alarmRepeats), ir.Zero(ir.Bool)), func() {
				unschedule(b, channel)
				b.Return(nil)
			})
			b.When(b.Load(polled(b), ir.Hidden), func() { schedule(b, channel, b.Part(alarm, alarmDuration), true) })
		})
	}, b.As(b.Word, channel))
}

// TickedAt is [Ticked] where the value is used. A timer offers an opaque one, which this replaces in the pair {value, ok}.
func TickedAt(b repr.Builder, channel, pair ir.Operand, now *ir.Function) ir.Operand {
	code := repr.Routine(func(b repr.Builder, params []ir.Operand) ir.Operand {
		channel, pair := params[0], params[1]
		withAlarm(b, channel, func(ir.Operand) {
			Ticked(b, channel)
			b.Return(b.Pack(pair.Type(), b.Call(pair.Type().Fields[0].Type, b.Static(now)), b.Part(pair, 1)))
		})
		return pair
	})
	return b.Call(pair.Type(), b.Static(b.Sample("time.tickedAt", nil, code.Taking(channel, pair)), channel, pair))
}

func polled(b repr.Builder) *ir.Address { return b.State("the polling of timers", ir.Bool) }

// IsTimeChannel reports whether a channel type may be that of a timer.
func IsTimeChannel(typ types.Type) bool {
	channel, ok := typ.Underlying().(*types.Chan)
	return ok && types.TypeString(types.Unalias(channel.Elem()), nil) == "time.Time"
}

// NotDue starts the default case of a select that would receive from a channel of times.
func NotDue(b repr.Builder, channel ir.Operand) {
	polled(b).Global.Init = []ir.Initial{{Value: ir.IntConst(ir.Bool, 1)}} // too late for an execution that has begun
	clockStep(b, "time.poll", func(b repr.Builder, channel ir.Operand) {
		withAlarm(b, channel, func(alarm ir.Operand) {
			b.Store(polled(b), ir.IntConst(ir.Bool, 1), ir.Hidden)
			left := b.Arithmetic(ir.Sub, b.Part(alarm, alarmDeadline), b.Primitive(ir.Int64, "clock.after", ir.Zero(ir.Int64)))
			b.Emit(&ir.Assume{Cond: b.Compare(ir.Gt, left, ir.Zero(ir.Int64))})
		})
	}, b.As(b.Word, channel))
}
