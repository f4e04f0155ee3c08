// Package naming calls memory and locks what the user calls them.
package naming

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/heddle/heddle/domain"
	"github.com/heddle/heddle/internal/analysis/engine"
	"github.com/heddle/heddle/internal/ir"
)

// FieldsAt returns the nested fields of an array of typ that hold all of a span,
// outermost first. It stops at a value whose parts the user does not name.
func FieldsAt(typ *ir.Type, span domain.Span) []*ir.Field {
	var path []*ir.Field
	for offset := span.Base; typ != nil && typ.Size > 0; {
		offset = (offset%typ.Size + typ.Size) % typ.Size
		if typ.Kind == ir.Array {
			typ = typ.Elem
			continue
		}
		var inner *ir.Field
		for _, field := range typ.Fields {
			open := field.Type.Kind == ir.Array && span.Size > field.Type.Size && span.Size < domain.Endless && field.Type.Len <= 1
			if inner == nil && offset >= field.Offset && (offset+span.Size <= field.Offset+field.Type.Size || open) {
				inner = field
			}
		}
		if inner == nil || typ.Union || typ.Sealed {
			break
		}
		path, typ, offset = append(path, inner), inner.Type, offset-inner.Offset
	}
	return path
}

// Memory names a span of an object: by its variable, else by its type's field, else
// as one of the instructions that access it spells it.
func Memory(o *engine.Object, span domain.Span, instrs ...ir.Instr) string {
	path := FieldsAt(o.Type, span)
	if name := Variable(o); name != "" {
		if o.Type.Kind == ir.Array && span.Size < o.Type.Size {
			name += "[...]"
		}
		return name + dotted(path)
	}
	if len(path) > 0 && Type(o.Type) != "" {
		return Type(o.Type) + dotted(path)
	}
	for _, instr := range instrs {
		if name := (speller{byType: true}).accessed(instr); name != "" {
			return name
		}
	}
	if o.Type != nil && Type(o.Type) != "" {
		return "a shared " + Type(o.Type)
	}
	return "shared memory"
}

// Spelling names a value, such as a channel, by the variable, field or method that gives it. It may be empty.
func Spelling(value ir.Operand) string {
	name := speller{byType: true}.value(value)
	if call := ir.Definition[*ir.Call](value); name == "" && call != nil && call.Method != "" {
		return suffixed("", Spelling(call.Callee), "."+call.Method[strings.LastIndexByte(call.Method, '.')+1:]+"()")
	}
	return name
}

// Lock names a lock as it is spelt where it is taken. A lock that only stands for an
// assumption has no name.
func Lock(result *engine.Result, lock *engine.Lock) string {
	a := lock.Addrs[0]
	o := result.Objects[a.Object]
	if instr, ok := lock.Instr.(*ir.Lock); lock.IsAssumed(result) || ok && instr.Internal {
		return ""
	}
	if instr, ok := lock.Instr.(*ir.Lock); ok && Taken(instr) != "" {
		return Taken(instr)
	}
	path := FieldsAt(o.Type, domain.Span{Offset: a.Offset, Size: 1})
	if o.Type == nil {
		return "a lock"
	}
	return cmp.Or(Variable(o), Type(o.Type), "a lock") + dotted(path)
}

// Taken spells a lock as an instruction does, or returns "" if there is none that the user wrote.
func Taken(instr *ir.Lock) string {
	if instr == nil || instr.Pos == ir.NoPos {
		return ""
	}
	return strings.TrimPrefix(speller{}.target(instr.Addr), "*")
}

// Variable returns the name of the variable that an object is, or "".
func Variable(o *engine.Object) string {
	switch {
	case o.Global != nil:
		return o.Global.Name
	case o.Alloc != nil:
		return o.Alloc.Name
	}
	return ""
}

// Function leaves out the folders of a function's qualified name.
func Function(f *ir.Function) string { return folders.ReplaceAllString(f.Name, "") }

var folders = regexp.MustCompile(`[\w.~/-]+/`)

// Type names a struct without C's keyword.
func Type(typ *ir.Type) string { return strings.TrimPrefix(typ.Name, "struct ") }

func dotted(path []*ir.Field) string {
	var text strings.Builder
	for _, field := range path {
		if field.Name != "" {
			text.WriteString("." + field.Name)
		}
	}
	return text.String()
}

// A speller rebuilds a source expression from the instructions that compute it.
type speller struct {
	byType bool // spell a field of a named struct as Type.field
	depth  int
}

const maxSpellingDepth = 12

func (s speller) accessed(instr ir.Instr) string {
	switch instr := instr.(type) {
	case *ir.Load, *ir.Store, *ir.Update:
		return s.target(ir.FirstOperand(instr))
	case *ir.Fill, *ir.Touch:
		return s.contents(ir.FirstOperand(instr))
	case *ir.Copy:
		return cmp.Or(s.contents(instr.To), s.contents(instr.From))
	case *ir.Table:
		return s.value(instr.Map)
	}
	return ""
}

// contents spells what a pointer leads to, where that may be a whole array or channel.
func (s speller) contents(pointer ir.Operand) string {
	return strings.TrimPrefix(s.target(pointer), "*")
}

// target spells the memory at an address.
func (s speller) target(address ir.Operand) string {
	if s.depth++; s.depth > maxSpellingDepth {
		return ""
	}
	switch address := address.(type) {
	case *ir.Address:
		return address.Global.Name + dotted(FieldsAt(address.Global.Typ, domain.Span{Offset: domain.At(address.Offset), Size: pointeeSize(address)}))
	case *ir.Reg:
		if address.AddressOf {
			return address.Name
		}
		switch def := address.Def.(type) {
		case *ir.Alloc:
			return cmp.Or(def.Name, suffixed("*", address.Name, ""))
		case *ir.FieldAddr:
			return s.field(s.contents(def.X), def.Field)
		case *ir.IndexAddr:
			return suffixed("", s.contents(def.X), "["+index(def.Index)+"]")
		}
	}
	return suffixed("*", s.value(address), "")
}

func index(operand ir.Operand) string {
	if c, ok := operand.(*ir.Const); ok {
		return strconv.FormatInt(c.Int, 10)
	}
	if reg, ok := operand.(*ir.Reg); ok && reg.Name != "" && !reg.AddressOf {
		return reg.Name
	}
	return "..."
}

func pointeeSize(address *ir.Address) int64 {
	if address.Typ.Elem == nil {
		return address.Global.Typ.Size
	}
	return address.Typ.Elem.Size
}

func (s speller) field(base string, field *ir.Field) string {
	switch {
	case field.Owner.Sealed || field.Name == "":
		return base
	case (s.byType || base == "") && Type(field.Owner) != "":
		return Type(field.Owner) + "." + field.Name
	}
	return suffixed("", base, "."+field.Name)
}

func (s speller) value(operand ir.Operand) string {
	reg, ok := operand.(*ir.Reg)
	if s.depth++; !ok || s.depth > maxSpellingDepth {
		return ""
	}
	if reg.Name != "" && !reg.AddressOf {
		return reg.Name
	}
	switch def := reg.Def.(type) {
	case *ir.Load:
		return s.target(def.Addr)
	case *ir.Extract:
		return s.field(s.value(def.X), def.Field)
	case *ir.Convert:
		return s.value(def.X)
	case *ir.Untag:
		return s.value(def.X)
	}
	return ""
}

func suffixed(prefix, name, suffix string) string {
	if name == "" {
		return ""
	}
	return prefix + name + suffix
}
