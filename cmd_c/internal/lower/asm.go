package lower

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
	"github.com/heddle/heddle/memmodel"
)

// An assembly is what can be told from the words of an asm template.
type assembly struct {
	*tree.Asm
	words []string
	lines []asmLine
	order ir.Order // of its memory operands
}

func (a *assembly) has(words ...string) bool {
	return slices.ContainsFunc(a.words, func(word string) bool { return slices.Contains(words, word) })
}

func readAssembly(s *tree.Asm) *assembly {
	a := &assembly{Asm: s, lines: splitAssembly(s.Template)}
	a.words = strings.FieldsFunc(strings.ToLower(s.Template), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' })
	if a.has("lock", "xchg", "xchgb", "xchgw", "xchgl", "xchgq") {
		a.order = ir.SeqCst
	} else if a.isPerCPU() {
		a.order = ir.Relaxed
	}
	return a
}

// isPerCPU reports whether the memory operands are in the segment that x86 kernels give each processor.
func (a *assembly) isPerCPU() bool { return strings.Contains(a.Template, "%%gs:") }

// fence returns the pairs of accesses that the code keeps in order, and whether it certainly keeps no more.
func (a *assembly) fence() (pairs ir.Pairs, exact bool) {
	if a.has("lock") && len(a.Outputs)+len(a.Inputs) == 0 {
		return ir.AllPairs, true
	}
	exact = true
	for _, line := range a.lines {
		own, known := memmodel.ReadFence(line.mnemonic, line.operands)
		pairs, exact = pairs|own, exact && known
	}
	return pairs, exact || pairs == ir.AllPairs
}

// isCompilerBarrier reports whether the code only keeps the compiler from moving accesses. That is
// all that x86 needs to release or acquire through a volatile access, so it is a fence of no pairs.
func (a *assembly) isCompilerBarrier() bool {
	return len(a.words) == 0 && slices.Contains(a.Clobbers, "memory")
}

// mayWriteAnywhere reports whether the code may go through the pointers that it is given.
func (a *assembly) mayWriteAnywhere() bool {
	return len(a.words) > 0 && slices.Contains(a.Clobbers, "memory") || a.dereferences()
}

// mayPassOn reports whether an input of some type may be an address that comes out in an output.
func (a *assembly) mayPassOn(input *ir.Type, word int64) bool {
	return len(a.words) > 0 && !a.isPerCPU() && slices.ContainsFunc(a.Outputs, func(output tree.AsmOperand) bool {
		typ := output.X.Type()
		return input.Size == word && typ.Kind == ctypes.Pointer || input.Kind == ir.Pointer && typ.Size() >= word && !inMemory(output)
	})
}

func inMemory(operand tree.AsmOperand) bool {
	return strings.ContainsAny(operand.Constraint, "moV") && !strings.ContainsAny(operand.Constraint, "rqg") || operand.Constraint == "+Q"
}

// asm reads the inputs and writes the outputs. Code that is empty passes values through unchanged.
func (b *body) asm(s *tree.Asm) {
	a := readAssembly(s)
	b.skipHidden(a)
	if b.atomicAsm(a) || b.orderedAsm(a) {
		return
	}
	tied := map[int]ir.Operand{}
	for i, input := range s.Inputs {
		value := b.asmInput(a, input, a.storesTo(len(s.Outputs)+i))
		if output, err := strconv.Atoi(input.Constraint); err == nil {
			tied[output] = value
		}
	}
	b.Pos = s.Pos
	pairs, exact := a.fence()
	if pairs != 0 || b.dialect.VolatileIsAtomic && a.isCompilerBarrier() {
		b.Emit(&ir.Fence{Pairs: pairs})
	}
	if a.jumps() || !exact { // it may spin, as a lock does, or give an order that is not known, so no execution can be sure to get past it
		b.When(b.Unknown(ir.Bool, ir.Unseen), func() { b.End(&ir.Halt{}) })
	}
	for i, output := range s.Outputs {
		b.asmOutput(a, output, tied[i])
	}
	b.Pos = s.Pos
	for _, label := range s.Labels {
		next := b.NewBlock()
		b.Branch(b.Unknown(ir.Bool, ir.Unseen), b.label(label), next)
		b.Block = next
	}
}

func (b *body) asmInput(a *assembly, input tree.AsmOperand, isDestination bool) ir.Operand {
	if inMemory(input) || !input.X.Type().IsScalar() {
		p := b.place(input.X)
		b.touchOperand(p, ir.Touch{Order: a.order})
		if p.typ != nil && p.typ.Kind == ir.Pointer && !a.isPerCPU() {
			b.asmPointer(a, b.Load(p.typ, p.addr, ir.Hidden))
		}
		if isDestination || a.mayWriteAnywhere() {
			b.touchOperand(p, ir.Touch{Order: a.order, Write: true, Clobber: true, Guess: true})
		}
		return nil
	}
	if cast, ok := input.X.(*tree.Cast); ok && cast.X.Type().Kind == ctypes.Pointer { // "D"((long)p)
		pointer := b.value(cast.X)
		b.asmPointer(a, pointer)
		return b.Convert(pointer, b.Type(cast.Type()))
	}
	value := b.value(input.X)
	b.asmPointer(a, value)
	return value
}

func (b *body) asmPointer(a *assembly, value ir.Operand) {
	b.Pos = a.Pos
	if a.mayPassOn(value.Type(), b.Word.Size) { // an output is a pointer from unseen code, which must be able to equal this one
		b.Store(b.Unknown(b.Opaque, ir.Unseen), value, ir.Hidden)
	}
	if _, isConstant := value.(*ir.Const); !isConstant && value.Type().Kind == ir.Int && value.Type().Size == b.Word.Size && b.isHosted() && a.dereferences() {
		b.Emit(&ir.Touch{Addr: value, Extent: ir.Reachable, Order: a.order, Write: true, Clobber: true, Guess: true}) // if it holds an address
	}
	extent := ir.Rest
	if b.isHosted() && a.strays() {
		extent = ir.Reachable
	}
	if _, isCode := value.(*ir.FuncValue); value.Type().Kind == ir.Pointer && !isCode && a.mayWriteAnywhere() {
		b.Emit(&ir.Touch{Addr: value, Extent: extent, Order: a.order, Write: true, Clobber: true, Guess: true})
	}
}

func (b *body) asmOutput(a *assembly, output tree.AsmOperand, tied ir.Operand) {
	p := b.place(output.X)
	if inMemory(output) || p.typ == nil {
		if len(a.words) > 0 {
			b.touchOperand(p, ir.Touch{Order: a.order, Write: true, Clobber: true})
		}
		return
	}
	if strings.Contains(output.Constraint, "+") {
		tied = b.load(p)
		b.asmPointer(a, tied)
	}
	switch {
	case a.isPerCPU() && tied != nil && tied.Type().Kind == ir.Pointer:
		// This adds the segment's base, giving a copy that earlier threads have used.
		b.Emit(&ir.Touch{Addr: tied, Extent: ir.Whole, Order: ir.Hidden, Write: true, Clobber: true, Numbers: true})
		b.store(p, b.Convert(tied, p.typ))
	case len(a.words) == 0 && tied != nil:
		b.store(p, b.Convert(tied, p.typ))
	default:
		b.store(p, b.Unknown(p.typ, ir.Unseen))
	}
}

func (b *body) touchOperand(p place, touch ir.Touch) {
	b.Pos = p.pos
	touch.Addr, touch.Extent = p.addr, ir.Rest
	if p.typ != nil && p.typ.Size > 0 {
		touch.Extent, touch.Size = ir.Bytes, ir.IntConst(b.SizeT, p.typ.Size)
	}
	b.Emit(&touch)
}

var atomicMnemonics = map[string]ir.Op{"xchg": ir.Exchange, "xadd": ir.Add, "cmpxchg": ir.CompareExchange}

// update returns the operator if the code is just one of x86's atomic exchanges.
func (a *assembly) update() (op ir.Op, ok bool) {
	for _, line := range a.lines {
		if line.isDirective() {
			continue
		}
		found, known := atomicMnemonics[strings.TrimRight(line.mnemonic, "bwlq")]
		if !known || ok {
			return 0, false
		}
		op, ok = found, true
	}
	return op, ok && a.order == ir.SeqCst && len(a.Outputs) == 2 && !inMemory(a.Outputs[0]) && a.Outputs[1].Constraint == "+m"
}

// atomicAsm lowers an exchange exactly, so that the pointers that pass through it are followed.
func (b *body) atomicAsm(a *assembly) bool {
	op, ok := a.update()
	if !ok || !a.Outputs[1].X.Type().IsScalar() || a.Outputs[0].X.Type().Size() != a.Outputs[1].X.Type().Size() {
		return false
	}
	swaps := op != ir.CompareExchange && len(a.Inputs) == 0 && strings.HasPrefix(a.Outputs[0].Constraint, "+")
	compares := op == ir.CompareExchange && len(a.Inputs) == 2 && a.Outputs[0].Constraint == "=a" && a.Inputs[1].Constraint == "0"
	if !swaps && !compares {
		return false
	}
	result, target := b.place(a.Outputs[0].X), b.place(a.Outputs[1].X)
	update := &ir.Update{Op: op, Addr: target.addr, Order: ir.SeqCst, Barrier: true}
	if swaps {
		update.Value = b.Convert(b.load(result), target.typ)
	} else {
		update.Value, update.Expected = b.Convert(b.value(a.Inputs[0].X), target.typ), b.Convert(b.value(a.Inputs[1].X), target.typ)
		update.Failure = ir.SeqCst
	}
	b.Pos = a.Pos
	b.store(result, b.Convert(b.Value(target.typ, update), result.typ))
	b.wroteAtomically(target.typ)
	return true
}
