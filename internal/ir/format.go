package ir

import (
	"fmt"
	"strconv"
	"strings"
)

// Format prints an instruction in the form that its type documents. It leaves out
// a terminator's successors, which belong to the block.
func Format(instr Instr) string {
	if dst := instr.Head().Dst; dst != nil {
		return dst.String() + " = " + formatOperation(instr)
	}
	return formatOperation(instr)
}

func formatOperation(instr Instr) string {
	switch i := instr.(type) {
	case *Binary:
		return words(i.Op.String(), when(i.NoOverflow, "nooverflow"), operands(i))
	case *Primitive:
		return string(i.Op) + "(" + operands(i) + ")"
	case *Unknown:
		return words("unknown", enumName(i.Source, "", "input", "uninitialised", "optional", "self", "elected", "guarded", "unspecified"))
	case *Phi:
		return "phi [" + i.formatEdges() + "]"
	case *Extract:
		return "extract " + operand(i.X) + "." + i.Field.label()
	case *FieldAddr:
		return "field " + operand(i.X) + "." + i.Field.label()
	case *IndexAddr:
		text := fmt.Sprintf("index %s[%s] stride %d", operand(i.X), operand(i.Index), i.Stride)
		return words(text, when(i.Len != 0, fmt.Sprint("len ", i.Len)))
	case *Tagged:
		return words("tag", operands(i), "as", i.Tag.label())
	case *Untag:
		return words("untag", operands(i), when(i.Tag != nil, "as "+i.Tag.label()))
	case *HasTag:
		if i.Tag == nil {
			return words("hastag", operands(i), "{"+strings.Join(i.Methods, ", ")+"}")
		}
		return words("hastag", operands(i), i.Tag.label())
	case *Alloc:
		return words("alloc", when(i.Heap, "heap"), when(i.Zeroed, "zeroed"), when(i.Constant, "constant"),
			i.Elem.String(), when(i.Count != nil, "count"), operands(i), quoted(i.Name))
	case *Load:
		return words("load", when(i.Anytime, "anytime"), i.Order.label(), operands(i))
	case *Store:
		return words("store", i.Order.label(), operands(i))
	case *Update:
		text := words("update", i.Op.String(), i.Order.label(), when(i.Barrier, "barrier"), operand(i.Addr)+",", operand(i.Value))
		return words(text, when(i.Op == CompareExchange, words("expect", operand(i.Expected), "else", i.Failure.String())))
	case *Copy:
		return words("copy", operands(i), "of", i.Elem.String())
	case *Touch:
		return words("touch", when(i.Guess, "guess"), when(i.Entrusted, "entrusted"), when(i.Write, "write"), when(!i.Write, "read"), when(i.Clobber, "clobber"),
			when(i.Numbers, "numbers"), i.Order.label(), enumName(i.Extent, "bytes", "rest", "whole", "reachable"),
			operands(i), quoted(i.Verb))
	case *Table:
		return words("table", enumName(i.Op, "get", "set", "delete", "clear", "len", "next"), i.Order.label(), operands(i))
	case *Spawn:
		return words("spawn", when(i.Assumed, "assumed"), when(i.Remote, "remote"), i.format())
	case *Lock:
		return words("lock", when(i.Internal, "internal"), when(i.Try, "try"), i.Mode.label(), operand(i.Addr), when(i.Relock != nil, "relock "+operand(i.Relock)))
	case *Unlock:
		return words("unlock", when(i.AnyOwner, "anyowner"), i.Mode.label(), operands(i))
	case *Prepare:
		return words("prepare", i.Kind.String(), operands(i))
	case *Signal:
		return words("signal", i.Kind.String(), operands(i))
	case *Wait:
		return words("wait", when(i.Try, "try"), i.Kind.String(), operands(i))
	case *Buffered:
		return words("buffered", when(i.Capacity, "capacity"), operands(i))
	case *Fence:
		return words("fence", i.Order.label(), formatPairs(i.Pairs))
	case *Call:
		return words("call", when(i.Deferred, "deferred"), i.format())
	case *Unwinding:
		return words("unwinding", when(i.ByExit, "by exit"))
	case *Check:
		return words("check", operands(i), quoted(i.Reason))
	case *Select:
		return words("select", when(i.Default, "default"))
	case *Raise:
		return words("raise", enumName(i.Kind, "panic", "exitthread", "resume"), operands(i))
	}
	// The others have only their operands, after the name of their type.
	return words(strings.ToLower(strings.TrimPrefix(fmt.Sprintf("%T", instr), "*ir.")), operands(instr))
}

func (t *Target) format() string {
	return operand(t.Callee) + when(t.Method != "", "."+t.Method) + "(" + listed(t.Args, operand) + ")"
}

func (p *Phi) formatEdges() string {
	edges := make([]string, len(p.Edges))
	for i, value := range p.Edges {
		edges[i] = operand(value)
		if i < len(p.from) {
			edges[i] = fmt.Sprint(p.from[i]) + ": " + edges[i]
		}
	}
	return strings.Join(edges, ", ")
}

func operand(value Operand) string {
	if value == nil {
		return "?"
	}
	return fmt.Sprint(value)
}

func operands(instr Instr) string {
	var list []string
	instr.Operands(func(value *Operand) { list = append(list, operand(*value)) })
	return strings.Join(list, ", ")
}

func quoted(text string) string { return when(text != "", strconv.Quote(text)) }

func (f *Field) label() string {
	switch {
	case f == nil:
		return "?"
	case f.Name == "":
		return strconv.Itoa(f.Index)
	}
	return f.Name
}

func (t *Tag) label() string {
	if t == nil {
		return "?"
	}
	return t.Name
}

func enumName[E ~uint8](value E, names ...string) string {
	if int(value) < len(names) {
		return names[value]
	}
	return "#" + strconv.Itoa(int(value))
}

func (op Op) String() string {
	return enumName(op, "add", "sub", "mul", "div", "rem", "and", "or", "xor", "shl", "shr",
		"eq", "ne", "lt", "le", "gt", "ge", "exchange", "compareexchange", "nand")
}

func (o Order) String() string {
	return enumName(o, "plain", "hidden", "relaxed", "acquire", "release", "acqrel", "seqcst")
}

func (o Order) label() string { return when(o != Plain, o.String()) }

func (m LockMode) label() string { return enumName(m, "", "shared", "once") }

func (k SyncKind) String() string {
	return enumName(k, "latch", "counter", "semaphore", "barrier", "condition", "handover", "queue")
}

func formatPairs(p Pairs) string {
	return words(when(p&LoadLoad != 0, "load-load"), when(p&LoadStore != 0, "load-store"),
		when(p&StoreLoad != 0, "store-load"), when(p&StoreStore != 0, "store-store"))
}
