package models

import (
	"go/types"

	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/passes/internal/lower/repr"
)

// A goroutine may be held up for any time, so a timer may fire early in the eyes of others, and
// a callback late. But a timer's channel is ready as soon as its time has come:
//
//	timer := time.NewTimer(time.Millisecond)
//	time.Sleep(time.Second)
//	select { case <-timer.C: default: /* never */ }
//
// So an execution keeps a clock, which moves on at each sleep, tick and callback. Only a package
// that has such a select pays for it: the steps below do nothing until [NotDue] gives them samples.

func clockStep(b repr.Builder, name string, params ...ir.Operand) *ir.Function {
	return b.Helper(name, nil, repr.Routine(func(repr.Builder, []ir.Operand) ir.Operand { return nil }).Taking(params...))
}

func callClockStep(b repr.Builder, name string, args ...ir.Operand) {
	b.Call(nil, b.Static(clockStep(b, name, args...), args...))
}

func elapse(b repr.Builder, duration ir.Operand) {
	callClockStep(b, "time.elapse", b.As(ir.Int64, duration))
}

func schedule(b repr.Builder, channel, duration ir.Operand, repeats bool) {
	again := ir.Zero(ir.Bool)
	if repeats {
		again = ir.IntConst(ir.Bool, 1)
	}
	callClockStep(b, "time.schedule", b.As(b.Word, channel), b.As(ir.Int64, duration), again)
}

// Ticked follows a receive from a channel of times.
func Ticked(b repr.Builder, channel ir.Operand) {
	callClockStep(b, "time.ticked", b.As(b.Word, channel))
}

func unschedule(b repr.Builder, channel ir.Operand) {
	callClockStep(b, "time.unschedule", b.As(b.Word, channel))
}

// IsTimeChannel reports whether a channel type may be that of a timer.
func IsTimeChannel(typ types.Type) bool {
	channel, ok := typ.Underlying().(*types.Chan)
	return ok && types.TypeString(types.Unalias(channel.Elem()), nil) == "time.Time"
}

// The fields of what the clock keeps for a timer's channel.
const (
	alarmDeadline = iota
	alarmDuration
	alarmRepeats
)

// NotDue starts the default case of a select that would receive from a channel of times.
func NotDue(b repr.Builder, channel ir.Operand) {
	alarm := b.Tuple(ir.Int64, ir.Int64, ir.Bool)
	now, alarms := b.State("the time", ir.Int64), b.State("the timers", &ir.Type{Kind: ir.Map, Size: 1, Key: b.Word, Elem: alarm})
	table := func(op ir.TableOp, key, value ir.Operand) *ir.Table {
		return &ir.Table{Op: op, Map: alarms, Key: key, Value: value, Order: ir.Hidden}
	}
	withAlarm := func(b repr.Builder, key ir.Operand, use func(alarm ir.Operand)) {
		entry := b.Value(b.Tuple(alarm, ir.Bool), table(ir.TableGet, key, nil))
		b.When(b.Part(entry, 1), func() { use(b.Part(entry, 0)) })
	}
	execute := func(name string, sample func(b repr.Builder, params []ir.Operand), params ...ir.Operand) {
		routine := repr.Routine(func(b repr.Builder, params []ir.Operand) ir.Operand { sample(b, params); return nil })
		clockStep(b, name, params...).Sample = b.Sample(name, nil, routine.Taking(params...))
	}
	key, duration := b.As(b.Word, channel), ir.Zero(ir.Int64)
	execute("time.elapse", func(b repr.Builder, params []ir.Operand) {
		b.Value(ir.Int64, &ir.Update{Op: ir.Add, Addr: now, Value: params[0], Order: ir.Relaxed})
	}, duration)
	execute("time.schedule", func(b repr.Builder, params []ir.Operand) {
		b.Emit(table(ir.TableSet, params[0], b.Pack(alarm, b.Arithmetic(ir.Add, b.Load(now, ir.Relaxed), params[1]), params[1], params[2])))
	}, key, duration, ir.Zero(ir.Bool))
	execute("time.unschedule", func(b repr.Builder, params []ir.Operand) { b.Emit(table(ir.TableDelete, params[0], nil)) }, key)
	execute("time.ticked", func(b repr.Builder, params []ir.Operand) {
		withAlarm(b, params[0], func(alarm ir.Operand) {
			unschedule(b, params[0])
			elapse(b, b.Part(alarm, alarmDuration))
			b.When(b.Part(alarm, alarmRepeats), func() { schedule(b, params[0], b.Part(alarm, alarmDuration), true) })
		})
	}, key)
	execute("time.poll", func(b repr.Builder, params []ir.Operand) {
		withAlarm(b, params[0], func(alarm ir.Operand) {
			left := b.Arithmetic(ir.Sub, b.Part(alarm, alarmDeadline), b.Load(now, ir.Relaxed))
			b.Emit(&ir.Assume{Cond: b.Compare(ir.Gt, left, ir.Zero(ir.Int64))})
		})
	}, key)
	callClockStep(b, "time.poll", key)
}
