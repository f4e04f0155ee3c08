package rewrite

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/source"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// orders has the names of the orders in C, and the numbers that they stand for.
var orders = map[ir.Order]struct {
	name   string
	number int
}{ir.Relaxed: {"relaxed", 0}, ir.Acquire: {"acquire", 2}, ir.Release: {"release", 3}, ir.AcquireRelease: {"acq_rel", 4}, ir.SeqCst: {"seq_cst", 5}}

// lighterOrders are those between relaxed and sequentially consistent, the lightest first.
var lighterOrders = []ir.Order{ir.Acquire, ir.Release, ir.AcquireRelease}

const standardPrefix, builtinPrefix = "memory_order_", "__ATOMIC_"

func spellOrder(prefix string, order ir.Order) string {
	if prefix == builtinPrefix {
		return prefix + strings.ToUpper(orders[order].name)
	}
	return prefix + orders[order].name
}

// An orderName is a place where the file names an order that could be stronger.
type orderName struct {
	start, end int // offsets
	prefix     string
	order      ir.Order
}

var definition = regexp.MustCompile(`^#\s*define\b`)

// orderNames lists those among some tokens and in their macros, but not the constants' own definitions.
func orderNames(tokens []source.Written, offset int) (names []orderName) {
	for i, token := range tokens {
		if token.Directive && definition.MatchString(token.Text) {
			if body := source.ScanWritten(token.Text[1:]); len(body) > 2 {
				names = append(names, orderNames(body[2:], offset+token.Start+1)...)
			}
		}
		if i+1 < len(tokens) && tokens[i+1].Text == "=" {
			continue
		}
		for _, prefix := range []string{standardPrefix, builtinPrefix} {
			for order := ir.Relaxed; order < ir.SeqCst; order++ {
				if token.Text == spellOrder(prefix, order) {
					names = append(names, orderName{offset + token.Start, offset + token.End, prefix, order})
				}
			}
		}
	}
	return names
}

// A strengthener looks for the weakest orders with which a program is right in C11, and so on any processor.
//
//	data = 1; atomic_store_explicit(&ready, 1, memory_order_relaxed);  // becomes memory_order_release
type strengthener struct {
	*repairer
	names  []orderName
	chosen []ir.Order // by name; they serve
}

// strengthen returns the file with stronger orders, or false if none serve.
func (r *repairer) strengthen(ctx context.Context) (string, bool) {
	s := &strengthener{repairer: r, names: orderNames(r.written, 0)}
	if len(s.names) == 0 || !s.try(ctx, slices.Repeat([]ir.Order{ir.SeqCst}, len(s.names))) {
		return "", false
	}
	s.restore(ctx, 0, len(s.names))
	for i, name := range slices.Backward(s.names) {
		for _, order := range lighterOrders {
			trial := slices.Clone(s.chosen)
			if trial[i] = order; s.chosen[i] == ir.SeqCst && isStronger(order, name.order) && s.try(ctx, trial) {
				break
			}
		}
	}
	return s.text(s.chosen), true
}

func isStronger(a, b ir.Order) bool {
	return a != b && (a.Acquires() || !b.Acquires()) && (a.Releases() || !b.Releases())
}

// restore gives as many names as it can the orders that they had. It goes from the end, since a
// compare-and-exchange names its order for failure last, and that cannot be the stronger.
func (s *strengthener) restore(ctx context.Context, from, to int) {
	trial := slices.Clone(s.chosen)
	for i := from; i < to; i++ {
		trial[i] = s.names[i].order
	}
	if !s.try(ctx, trial) && to-from > 1 {
		s.restore(ctx, (from+to)/2, to)
		s.restore(ctx, from, (from+to)/2)
	}
}

// try takes some orders if they serve.
func (s *strengthener) try(ctx context.Context, trial []ir.Order) bool {
	if ctx.Err() != nil {
		return false
	}
	f, err := s.reread(ctx, s.text(trial))
	if err != nil || misorders(f.program) > misorders(s.program) ||
		!s.serves(ctx, f, memmodel.C11) || s.Model != memmodel.C11 && !s.serves(ctx, f, s.Model) {
		return false
	}
	s.chosen = trial
	return true
}

func (s *strengthener) text(chosen []ir.Order) string {
	var text strings.Builder
	done := 0
	for i, name := range s.names {
		text.WriteString(s.Text[done:name.start] + spellOrder(name.prefix, chosen[i]))
		done = name.end
	}
	return text.String() + s.Text[done:]
}

// misorders counts the operations whose order C does not allow, such as a load that releases.
func misorders(program *ir.Program) (count int) {
	loadMay := func(order ir.Order) bool { return order == ir.SeqCst || !order.Releases() }
	for _, function := range program.Functions {
		ir.Contains(function, func(instr ir.Instr) bool {
			switch instr := instr.(type) {
			case *ir.Load:
				count += ir.Bit(!loadMay(instr.Order))
			case *ir.Store:
				count += ir.Bit(instr.Order != ir.SeqCst && instr.Order.Acquires())
			case *ir.Update:
				count += ir.Bit(!loadMay(instr.Failure) || instr.Failure == ir.SeqCst && instr.Order != ir.SeqCst || instr.Failure.Acquires() && !instr.Order.Acquires())
			}
			return false
		})
	}
	return count
}
