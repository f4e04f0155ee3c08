package models

import (
	"math"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

func addBuiltins(t *Table) {
	t.Add("alloca __builtin_alloca_with_align", Allocates(ir.Alloc{}, 0))
	t.Add("memcpy memmove __memcpy_chk __memmove_chk", Copies(0, 1, 2), Returns(0))
	t.Add("memset __memset_chk", Repeats(0, 1, 2), Returns(0))
	t.Add("memcmp bcmp", ReadsBytes(0, 2), ReadsBytes(1, 2), Pure)
	t.Add("__builtin_unreachable __builtin_trap", Halts)
	t.Add("__builtin_assume_aligned __builtin_extract_return_addr __builtin_frob_return_addr", Returns(0))
	t.Add("__builtin_prefetch __builtin_ia32_pause __builtin_cpu_init __builtin_ia32_clflush __builtin___clear_cache")
	// These results are not free to choose: addresses differ between frames, the counter rises, and the processor stays the same.
	t.Add("__builtin_return_address __builtin_frame_address __builtin_thread_pointer __builtin_ia32_rdtsc")
	t.Add("__builtin_ia32_rdtscp", Sets(0))
	t.Add("__builtin_cpu_supports __builtin_cpu_is", Between(ir.Unseen, 0, math.MaxInt32))
	t.Add("__builtin_ia32_mfence", Fences(ir.AllPairs))
	t.Add("__builtin_ia32_lfence", Fences(ir.LoadLoad))
	t.Add("__builtin_ia32_sfence", Fences(ir.StoreStore))
	t.Add("__builtin_bswap16 __builtin_bswap32 __builtin_bswap64", Pure)
	t.Add("__builtin_powi __builtin_powif __builtin_powil __builtin_clzg __builtin_ctzg __builtin_clrsbg __builtin_ffsg __builtin_parityg __builtin_popcountg", Pure)
	// The count for zero is undefined, and is 32 or 64 on some processors.
	for suffix, width := range map[string]int64{"-": 32, "l": 64, "ll": 64} {
		t.Add(Variants("-", "ffs __builtin_clz __builtin_ctz __builtin_clrsb __builtin_popcount", suffix), Pure, resultWithin(0, width))
		t.Add(Variants("-", "__builtin_parity", suffix), Pure, resultWithin(0, 1))
	}
	for name, op := range map[string]ir.Op{"add": ir.Add, "sub": ir.Sub, "mul": ir.Mul} {
		t.Add("__builtin_"+name+"_overflow "+Variants("__builtin_s __builtin_u", name, "_overflow l_overflow ll_overflow"), overflows(op))
		t.Add("__builtin_"+name+"_overflow_p", Between(ir.Unseen, 0, 1))
	}
}

// Halts ends the program.
func Halts(c *lower.Call) { c.End(&ir.Halt{}) }

// Fences keeps some pairs of accesses in order.
func Fences(pairs ir.Pairs) lower.Effect {
	return func(c *lower.Call) { c.Emit(&ir.Fence{Pairs: pairs}) }
}

// Pure yields a number that depends only on the arguments, and on what the effects before it read.
func Pure(c *lower.Call) {
	if c.ResultType != nil && c.ResultType.Kind != ir.Pointer {
		c.Result = c.Value(c.ResultType, &ir.Primitive{Op: ir.PrimitiveOp(c.Name), Args: c.Args})
	}
}

// resultWithin narrows the result so far.
func resultWithin(low, high int64) lower.Effect {
	return func(c *lower.Call) {
		if c.Result != nil && c.Result.Type().Kind == ir.Int {
			c.Emit(&ir.Assume{Cond: c.BinaryConst(ir.Ge, c.Result, low)})
			c.Emit(&ir.Assume{Cond: c.BinaryConst(ir.Le, c.Result, high)})
		}
	}
}

// overflows stores the wrapped result. Whether it overflowed is not followed.
func overflows(op ir.Op) lower.Effect {
	return func(c *lower.Call) {
		if typ := c.Pointee(2); typ != nil && typ.Kind == ir.Int {
			c.Store(c.Arg(2), c.Binary(op, c.Convert(c.Arg(0), typ), c.Convert(c.Arg(1), typ)), ir.Plain)
		}
		c.Result = c.Unknown(ir.Bool, ir.Unseen)
	}
}

// absolute is abs, exactly.
func absolute(c *lower.Call) {
	x := c.Integer(0)
	c.Result = c.Choose(x.Type(), c.BinaryConst(ir.Lt, x, 0),
		func() ir.Operand { return c.Binary(ir.Sub, ir.Zero(x.Type()), x) },
		func() ir.Operand { return x })
}
