package lower

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle/heddle/cmd_c/internal/ctypes"
	"github.com/heddle/heddle/cmd_c/internal/tree"
	"github.com/heddle/heddle/internal/ir"
)

// orderedAccess matches Arm's load-acquire and store-release. It captures the mnemonic, the suffix for a
// size, the width of the register, its operand, the bracket before an address, and the memory's operand.
var orderedAccess = regexp.MustCompile(`^(ldar|stlr)([bh]?) %([wx]?)(\d+|\[\w+\]), ?(\[?)%x?(\d+|\[\w+\])\]?$`)

func (a *assembly) asOrderedAccess() (match []string) {
	if len(a.lines) != 1 || len(a.Outputs)+len(a.Inputs) != 2 {
		return nil
	}
	return orderedAccess.FindStringSubmatch(a.lines[0].mnemonic + " " + a.lines[0].operands)
}

// operand finds an operand by its number, or by its name in brackets.
func (a *assembly) operand(name string) (tree.AsmOperand, bool) {
	all := slices.Concat(a.Outputs, a.Inputs)
	index, err := strconv.Atoi(name)
	if err != nil {
		index = slices.IndexFunc(all, func(operand tree.AsmOperand) bool { return "["+operand.Name+"]" == name })
	}
	if index < 0 || index >= len(all) {
		return tree.AsmOperand{}, false
	}
	return all[index], true
}

// orderedAsm lowers code that is just one of Arm's ordered accesses, to the order that compiles to it.
//
//	asm volatile("ldar %w0, %1" : "=r"(v) : "Q"(*p) : "memory");
func (b *body) orderedAsm(a *assembly) bool {
	match := a.asOrderedAccess()
	if match == nil || match[4] == match[6] {
		return false
	}
	register, hasRegister := a.operand(match[4])
	memory, hasMemory := a.operand(match[6])
	if !hasRegister || !hasMemory {
		return false
	}
	loads, indirect, target := match[1] == "ldar", match[5] != "", memory.X.Type()
	if indirect && target.Kind == ctypes.Pointer {
		target = target.Elem
	} else if indirect || !strings.ContainsAny(memory.Constraint, "Qm") {
		return false
	}
	size := map[string]int64{"bw": 1, "hw": 2, "w": 4, "x": 8, "": 8}[match[2]+match[3]]
	isWord := func(typ *ctypes.Type) bool { return typ.Kind == ctypes.Integer || typ.Kind == ctypes.Pointer }
	if !isWord(target) || !isWord(register.X.Type()) || target.Size() != size ||
		loads && (register.X.Type().Size() != size || !strings.HasPrefix(register.Constraint, "=")) {
		return false
	}
	var addr ir.Operand
	if indirect {
		addr = b.value(memory.X)
	} else {
		addr = b.place(memory.X).addr
	}
	if loads {
		result := b.place(register.X)
		b.Pos = a.Pos
		b.store(result, b.Convert(b.Load(b.Type(target), addr, ir.SeqCst), result.typ))
	} else {
		value := b.Convert(b.value(register.X), b.Type(target))
		b.Pos = a.Pos
		b.Store(addr, value, ir.SeqCst)
	}
	return true
}
