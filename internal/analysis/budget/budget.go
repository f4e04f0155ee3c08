// Package budget bounds the work of an analysis, and holds every limit that heddle has.
//
// Work is counted in steps and not in time, so that no result depends on the machine.
// Only the user's time limit can end a run at a place that varies.
package budget

import (
	"context"

	"github.com/heddle/heddle/internal/ir"
)

// A Stop says why some work has ended early. The zero Stop says that it has not.
type Stop uint8

// The reasons to stop.
const (
	OutOfSteps Stop = iota + 1
	OutOfTime
)

// Gap returns the gap that is left by some work, such as "following locks", which has stopped at a place.
func (s Stop) Gap(pos ir.Pos, work string) ir.Gap {
	if s == OutOfTime {
		return ir.Gap{Pos: pos, Kind: ir.OutOfTime, Work: work}
	}
	return ir.Gap{Pos: pos, Kind: ir.OutOfSteps, Work: work}
}

// A Budget counts the steps of one analysis.
type Budget struct {
	done         <-chan struct{}
	limit, spent int
	polls        int
	stop         Stop
}

// New returns a budget of so many steps, which also ends when ctx does.
func New(ctx context.Context, steps int) *Budget { return &Budget{done: ctx.Done(), limit: steps} }

// Part returns a budget of at most so many of the steps that are left. It may be used beside
// other parts, so what it spends is not counted here until the caller says so.
func (b *Budget) Part(steps int) *Budget { return &Budget{done: b.done, limit: min(steps, b.Left())} }

// Spend counts some steps, and reports whether the work may go on.
func (b *Budget) Spend(steps int) bool {
	b.spent += steps
	return b.Stopped() == 0
}

// Spent returns the steps that have been counted.
func (b *Budget) Spent() int { return b.spent }

// Left returns the steps that remain.
func (b *Budget) Left() int { return max(b.limit-b.spent, 0) }

// Stopped says whether the work must end, and why. Once it has said so, it always does.
func (b *Budget) Stopped() Stop {
	if b.polls++; b.stop == 0 && b.polls%callsPerPoll == 1 {
		select {
		case <-b.done:
			b.stop = OutOfTime
		default:
		}
	}
	if b.stop == 0 && b.spent > b.limit {
		b.stop = OutOfSteps
	}
	return b.stop
}
