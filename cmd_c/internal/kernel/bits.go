package kernel

import (
	"fmt"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// A variable that is only ever used a bit at a time is as many flags. The analysis knows which of those are locks:
//
//	if (test_and_set_bit(BUSY, &state))
//		return -EBUSY;
//	...
//	clear_bit_unlock(BUSY, &state);

const flagFunctions = "set_bit clear_bit clear_bit_unlock test_and_set_bit test_and_set_bit_lock test_and_clear_bit test_bit constant_test_bit variable_test_bit"

// isFlags reports whether a variable starts as zero, and is named only by calls of those with a constant bit.
func isFlags(u *lower.Unit, word *tree.Symbol) bool {
	calls := 0
	for _, function := range u.Tree.Symbols {
		if len(function.Calls) == 0 || !among(flagFunctions, function.Name) || function.Body != nil && !u.Dialect().Supplies(function) {
			continue
		}
		for _, call := range function.Calls {
			if _, ok := flagOf(call); ok && named(call.Args[1]) == word {
				calls++
			}
		}
	}
	return word.Defined && !word.Public && word.Storage != tree.PerThread && !isPerCPU(word) && len(word.Init) == 0 && calls == word.Mentions
}

// flagOf returns the bit of a call that is given a constant and the address of a variable.
func flagOf(call *tree.Call) (bit int64, ok bool) {
	if call == nil || len(call.Args) != 2 {
		return 0, false
	}
	word := named(call.Args[1])
	number, isConstant := call.Args[0].(*tree.Int)
	if !isConstant || word == nil || pointee(word.Type) != nil {
		return 0, false
	}
	return number.Value, true
}

// onFlag has one effect on a bit that is a flag, and the others on any other.
func onFlag(exact func(*lower.Call, ir.Operand), others ...lower.Effect) lower.Effect {
	return func(c *lower.Call) {
		bit, ok := flagOf(c.Syntax)
		if _, isStatic := c.Arg(1).(*ir.Address); !ok || !isStatic || !isFlags(c.Unit, named(c.Syntax.Args[1])) {
			for _, effect := range others {
				effect(c)
			}
			return
		}
		word := named(c.Syntax.Args[1])
		exact(c, c.Shared(fmt.Sprintf("bit %d of %s (%d)", bit, word.Name, word.Pos), c.Int))
	}
}

func storesFlag(value int64, order ir.Order) func(*lower.Call, ir.Operand) {
	return func(c *lower.Call, flag ir.Operand) { c.Store(flag, ir.IntConst(c.Int, value), order) }
}

// flipsFlag orders nothing if the flag has the value already, as Documentation/atomic_bitops.txt allows.
func flipsFlag(to int64, order ir.Order) func(*lower.Call, ir.Operand) {
	return func(c *lower.Call, flag ir.Operand) {
		c.Result = c.Value(c.Int, &ir.Update{
			Op: ir.CompareExchange, Addr: flag, Expected: ir.IntConst(c.Int, 1-to), Value: ir.IntConst(c.Int, to), Order: order, Failure: ir.Relaxed,
		})
	}
}

func loadsFlag(c *lower.Call, flag ir.Operand) { c.Result = c.Load(c.Int, flag, ir.Relaxed) }
