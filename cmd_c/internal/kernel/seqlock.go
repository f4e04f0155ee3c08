package kernel

import (
	"slices"

	"github.com/heddle/heddle/cmd_c/internal/lower"
	"github.com/heddle/heddle/internal/ir"
)

// beginsReading starts the section of a seqlock's reader. Its lock says that what it reads
// beside a writer is thrown away. What it writes is not, so each write is also made outside the lock.
//
//	do { start = read_seqbegin(&clock); reads++; } while (read_seqretry(&clock, start));
func beginsReading(mode ir.LockMode) lower.Effect {
	return func(c *lower.Call) {
		lock := internal(mode)
		lock.Addr = c.Pointer(0)
		c.Emit(&lock)
		section := readSection{Unit: c.Unit, lock: &lock, seen: map[*ir.Block]bool{}}
		function := c.Function
		c.Finally(func() {
			for _, block := range function.Blocks {
				if at := slices.Index(block.Instrs, ir.Instr(&lock)); at >= 0 {
					section.first, section.dominators = block, ir.Dominators(function)
					section.exposeWrites(block, at+1)
				}
			}
		})
	}
}

type readSection struct {
	*lower.Unit
	lock       *ir.Lock
	first      *ir.Block
	dominators *ir.DomTree
	seen       map[*ir.Block]bool
}

// exposeWrites walks from an instruction to the end of the section.
func (s readSection) exposeWrites(block *ir.Block, from int) {
	for i := from; i < len(block.Instrs); i++ {
		switch instr := block.Instrs[i].(type) {
		case *ir.Unlock:
			if i > 0 && isRetry(block.Instrs[i-1]) {
				return
			}
		case *ir.Return: // what the caller goes on to do is not thrown away
			block.Instrs = slices.Insert(block.Instrs, i, s.unlock(instr.Pos))
			return
		case *ir.Call:
			if callee := instr.Static(); callee == nil || mayWrite(callee, map[*ir.Function]bool{}) {
				s.Gap(ir.Gap{Pos: instr.Pos, Reason: "heddle does not check what a call writes in a seqlock's read section"})
			}
		default:
			if write := s.writeOf(instr); write != nil {
				write.Pos = instr.Head().Pos
				again := *s.lock
				outside := []ir.Instr{s.unlock(write.Pos), write, &again}
				block.Instrs = slices.Insert(block.Instrs, i, outside...)
				i += len(outside)
			}
		}
	}
	for _, next := range block.Succs {
		if next == s.first || !s.dominators.Dominates(s.first, next) { // a jump out of the section ends it
			last := len(block.Instrs) - 1
			block.Instrs = slices.Insert(block.Instrs, last, s.unlock(s.lock.Pos))
		} else if !s.seen[next] {
			s.seen[next] = true
			s.exposeWrites(next, 0)
		}
	}
}

func (s readSection) unlock(pos ir.Pos) ir.Instr {
	return &ir.Unlock{Header: ir.Header{Pos: pos}, Addr: s.lock.Addr, Mode: s.lock.Mode}
}

// isRetry recognises the use of the lock with which the model of a retry begins.
func isRetry(instr ir.Instr) bool {
	touch, ok := instr.(*ir.Touch)
	return ok && among("read_seqretry read_seqcount_retry", touch.Verb)
}

// writeOf returns a touch of what an instruction writes, or nil.
func (s readSection) writeOf(instr ir.Instr) *ir.Touch {
	if !writes(instr) {
		return nil
	}
	sized := func(addr, value ir.Operand, order ir.Order) *ir.Touch {
		return &ir.Touch{Addr: addr, Size: ir.IntConst(s.SizeT, value.Type().Size), Order: order, Write: true}
	}
	switch instr := instr.(type) {
	case *ir.Store:
		return sized(instr.Addr, instr.Value, instr.Order)
	case *ir.Update:
		return sized(instr.Addr, instr.Value, instr.Order)
	case *ir.Copy:
		if count, known := instr.Count.(*ir.Const); known {
			return &ir.Touch{Addr: instr.To, Size: ir.IntConst(s.SizeT, count.Int*instr.Elem.Size), Write: true}
		}
		return &ir.Touch{Addr: instr.To, Extent: ir.Rest, Write: true}
	case *ir.Fill:
		return &ir.Touch{Addr: instr.Addr, Size: instr.Size, Write: true}
	case *ir.Touch:
		touch := *instr
		return &touch
	}
	return nil
}

func writes(instr ir.Instr) bool {
	switch instr := instr.(type) {
	case *ir.Store:
		return instr.Order != ir.Hidden
	case *ir.Touch:
		return instr.Write && instr.Order != ir.Hidden
	case *ir.Update, *ir.Copy, *ir.Fill:
		return true
	}
	return false
}

func mayWrite(function *ir.Function, seen map[*ir.Function]bool) bool {
	if seen[function] {
		return false
	}
	seen[function] = true
	return ir.Contains(function, writes) || ir.Contains(function, func(call *ir.Call) bool {
		return call.Static() == nil || mayWrite(call.Static(), seen)
	})
}
