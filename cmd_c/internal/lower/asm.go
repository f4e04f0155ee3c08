package lower

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// An assembly is what can be told from the words of an asm template.
type assembly struct {
	*tree.Asm
	words []string
	order ir.Order // of its memory operands
}

func (a *assembly) has(words ...string) bool {
	return slices.ContainsFunc(a.words, func(word string) bool { return slices.Contains(words, word) })
}

func readAssembly(s *tree.Asm) *assembly {
	a := &assembly{Asm: s}
	a.words = strings.FieldsFunc(strings.ToLower(s.Template), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' })
	if a.has("lock", "xchg", "xchgb", "xchgw", "xchgl", "xchgq") {
		a.order = ir.SeqCst
	}
	return a
}

var membarMasks = map[string]ir.Pairs{"loadload": ir.LoadLoad, "loadstore": ir.LoadStore, "storeload": ir.StoreLoad, "storestore": ir.StoreStore}

// fence returns the pairs of accesses that the code keeps in order.
func (a *assembly) fence() ir.Pairs {
	var pairs ir.Pairs
	switch barrier := a.has("dmb", "dsb"); {
	case a.has("lwsync"):
		return ir.AllPairs &^ ir.StoreLoad
	case a.has("sfence", "eieio") || barrier && a.has("st", "ishst", "oshst"):
		return ir.StoreStore
	case a.has("lfence"):
		return ir.LoadLoad
	case barrier && a.has("ld", "ishld", "oshld"):
		return ir.LoadLoad | ir.LoadStore
	case barrier || a.has("mfence", "sync", "hwsync") || a.has("lock") && len(a.Outputs)+len(a.Inputs) == 0:
		return ir.AllPairs
	case a.has("membar"):
		for _, word := range a.words {
			pairs |= membarMasks[word]
		}
	}
	return pairs
}

// mayWriteAnywhere reports whether the code may go through the pointers that it is given.
func (a *assembly) mayWriteAnywhere() bool {
	return len(a.words) > 0 && slices.Contains(a.Clobbers, "memory")
}

func inMemory(operand tree.AsmOperand) bool {
	return strings.ContainsAny(operand.Constraint, "moV") && !strings.ContainsAny(operand.Constraint, "rqg") || operand.Constraint == "+Q"
}

// asm reads the inputs and writes the outputs. Code that is empty passes values through unchanged.
func (b *body) asm(s *tree.Asm) {
	a := readAssembly(s)
	tied := map[int]ir.Operand{}
	for _, input := range s.Inputs {
		value := b.asmInput(a, input)
		if output, err := strconv.Atoi(input.Constraint); err == nil {
			tied[output] = value
		}
	}
	b.Pos = s.Pos
	if pairs := a.fence(); pairs != 0 {
		b.Emit(&ir.Fence{Pairs: pairs})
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

func (b *body) asmInput(a *assembly, input tree.AsmOperand) ir.Operand {
	if inMemory(input) || !input.X.Type().IsScalar() {
		p := b.place(input.X)
		b.touchOperand(p, ir.Touch{Order: a.order})
		if a.mayWriteAnywhere() {
			b.touchOperand(p, ir.Touch{Order: a.order, Write: true, Clobber: true, Guess: true})
		}
		return nil
	}
	value := b.value(input.X)
	b.asmPointer(a, value)
	return value
}

func (b *body) asmPointer(a *assembly, value ir.Operand) {
	if _, isCode := value.(*ir.FuncValue); value.Type().Kind == ir.Pointer && !isCode && a.mayWriteAnywhere() {
		b.Pos = a.Pos
		b.Emit(&ir.Touch{Addr: value, Extent: ir.Rest, Order: a.order, Write: true, Clobber: true, Guess: true})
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
	if len(a.words) == 0 && tied != nil {
		b.store(p, b.Convert(tied, p.typ))
	} else {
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
